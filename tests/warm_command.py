"""Runs the command line in forks of an interpreter that has loaded its libraries, which saves most of a run.

Each fork is a process of its own that goes through `main`. The interpreter is not pytest's, so nothing that
a test has patched reaches it.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

STREAMS = {1: "stdout", 2: "stderr"}


class WarmCommand:
    def __init__(self):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._server = subprocess.Popen([sys.executable, __file__], text=True, **pipes)

    def run(self, words, folder):
        with tempfile.TemporaryDirectory() as captured:
            print(json.dumps([words, str(folder), captured]), file=self._server.stdin, flush=True)
            code = int(self._server.stdout.readline())
            printed = [Path(captured, name).read_text() for name in STREAMS.values()]
        return subprocess.CompletedProcess(words, code, *printed)

    def close(self):
        self._server.kill()
        self._server.communicate()


def _serve():
    """Returns only in a fork, which is then set up to run one command."""
    for line in sys.stdin:
        words, folder, captured = json.loads(line)
        if child := os.fork():
            os.write(1, b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
            continue
        os.chdir(folder)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for descriptor, name in STREAMS.items():
            os.dup2(os.open(Path(captured, name), os.O_WRONLY | os.O_CREAT | os.O_APPEND), descriptor)
        sys.argv[1:] = words
        return
    sys.exit()


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as `main` does before NumPy loads
    from verify._api import public  # noqa: F401 (it loads the libraries)
    from verify._cli.main import main

    _serve()
    try:
        main()
    except SystemExit as end:
        sys.stdout.flush()
        os._exit(end.code)  # unloading the libraries would take longer than most commands
