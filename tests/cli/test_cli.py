"""The command line as users meet it: output, files, exit codes, and every way of being stopped."""

import json
import os
import pty
import random
import signal
import subprocess
import sys

import psutil
import pytest

from verify._cli.commands import SUMMARIES

COMMAND = [sys.executable, "-m", "verify"]


@pytest.fixture
def joint(examples):
    return examples / "joint.toml"


@pytest.fixture
def slow(tmp_path):
    """A problem that takes far longer than any test waits."""
    rng = random.Random(0)
    sets = [[[rng.randint(-50, 50) for _ in range(2)] for _ in range(10)] for _ in range(300)]
    (tmp_path / "slow.json").write_text(json.dumps({"point_sets": sets}))
    return tmp_path / "slow.json"


def test_bound_as_json(cli, joint):
    result = cli("bound", joint, "--json").json
    assert (result["status"], result["bound_squared"], result["lower_bound_squared"]) == (
        "exact",
        "85/4",
        "85/4",
    )
    assert result["ranges"] == [["-3", "1"], ["-9/2", "1"]]
    assert result["bound"] ** 2 >= 21.25 and result["pieces"] == [result["vertices"]]


def test_one_dimension_keeps_points_as_lists(cli):
    assert cli("bound", "-", "--json", input="0\n3\n").json["vertices"] == [["-3/2"], ["3/2"]]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("flag", "name"), [("--ine", "set.ine"), ("--ext", "set.ext"), ("--json", "set.json")]
)
def test_what_bound_writes_certify_reads(cli, joint, tmp_path, flag, name):
    written = cli("bound", joint, flag, *[name] * (flag != "--json"))
    if flag == "--json":
        (tmp_path / name).write_text(written.stdout)
    done = cli("certify", joint, "--set", name, "--certificate", "c.json", "--smtlib", "q.smt2", "--json")
    assert (done.returncode, done.json["verdict"]) == (0, "proved")
    assert "85/4" in cli("check", "c.json").stdout
    assert "(check-sat)" in (tmp_path / "q.smt2").read_text()


@pytest.mark.slow
def test_refutation(cli, joint, tmp_path):
    done = cli("certify", joint, "--bound", "4.6", "--certificate", "c.json", "--plot", "run.svg")
    assert done.returncode == 1
    assert "times, these 2 steps in turn" in done.stdout and "in set 'two-out', request" in done.stdout
    assert cli("check", "c.json").returncode == 0
    assert (tmp_path / "run.svg").stat().st_size
    block = cli("certify", joint, "--limit", "3", "--limit", "-4:1", "--json").json["trajectory"][0]
    assert set(block) == {"steps", "repeat"} and set(block["steps"][0]) == {"set", "x", "y"}


def test_iterate(cli, joint):
    done = cli("iterate", joint, "--max-iterations", 3, "--json")
    assert (done.returncode, done.json["converged"], done.json["iterations"]) == (3, False, 3)
    assert "may not be minimal" in cli("iterate", joint).stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["bound", "missing.json"], "missing.json"),
        (["bound", {"point_set": [[0]]}], "point_sets"),
        (["bound", "JOINT", "--tolerance", "-1"], "tolerance"),
        (["bound", "JOINT", "--time-limit", "nan"], "not a positive number"),
        (["bound", "JOINT", "--plot", "a.gif"], ".png"),
        (["bound", "JOINT", "--certificate", "no/folder.json"], "no/folder.json"),
        (["bound", "JOINT", "--certificate", "JOINT"], "overwrite an input"),
        (["bound", "JOINT", "--ine", "a", "--ext", "a"], "overwrite the file of --ine"),
        (["bound", "JOINT", "--json", "--certificate", "-"], "standard output"),
        (["bound", "JOINT", "--certficate", "c.json"], "did you mean --certificate?"),
        (["check", "JOINT"], "it is not JSON"),
        (["certify", "JOINT"], "--bound"),
        (["certify", "JOINT", "--bound", "5", "--set", "a.json"], "or else --set"),
        (["certify", "JOINT", "--bound", "5", "--smtlib", "q"], "goes with --set"),
        (["certify", "JOINT", "--bound", "__import__('os')"], "bound"),
        ([], "COMMAND"),
    ],
)
def test_bad_usage(cli, joint, tmp_path, arguments, cause):
    (tmp_path / "JOINT").write_text(joint.read_text())
    done = cli(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr
    assert (tmp_path / "JOINT").read_text() == joint.read_text()


@pytest.mark.parametrize("command", SUMMARIES)
def test_help_has_an_example(cli, command):
    assert f"\n  driftproof {command}" in cli(command, "--help").stdout.partition("\nexample:")[2]


def test_names_cannot_drive_the_terminal(cli):
    done = cli(
        "certify",
        {"sets": {"\x1b[2Jé": [0, 4]}},
        "--bound",
        1,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert done.returncode == 1 and "\x1b" not in done.stdout


@pytest.mark.slow
def test_time_limit(cli, slow):
    done = cli("bound", slow, "--time-limit", 1, "--json")
    assert (done.returncode, done.json["status"], done.json["timed_out"]) == (3, "unknown", True)
    assert done.json["bound_squared"] is None and "lower_bound_squared" in done.json
    assert cli("certify", slow, "--bound", "1e9", "--time-limit", 0.5, "--json").json["verdict"] == "unknown"


def started(slow, *flags):
    """The command and its worker, once a terminal has shown progress."""
    terminal, end = pty.openpty()
    process = subprocess.Popen([*COMMAND, "bound", slow, *flags], stdout=subprocess.PIPE, stderr=end)
    os.close(end)
    shown = os.read(terminal, 1000)
    assert b"starting" in shown and b"\x1b" not in shown
    (worker,) = psutil.Process(process.pid).children()
    return process, worker, terminal


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "code"),
    [(signal.SIGINT, 130), (signal.SIGHUP, 129), (signal.SIGTERM, 143), (signal.SIGKILL, -9)],
)
def test_signals_leave_nothing_behind(slow, tmp_path, number, code):
    (tmp_path / "old.json").write_text("good")
    process, worker, terminal = started(slow, "--certificate", tmp_path / "old.json")
    process.send_signal(number)
    assert process.communicate()[0] == b""  # the pipe closes only when the worker is gone too
    os.close(terminal)
    assert process.returncode == code
    assert not worker.is_running() or number == signal.SIGKILL
    assert (tmp_path / "old.json").read_text() == "good"


def test_killed_worker(slow):
    process, worker, terminal = started(slow)
    worker.kill()
    assert (process.communicate()[0], process.returncode) == (b"", 4)
    os.close(terminal)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("arguments", [["bound", "JOINT"], ["certify", "JOINT", "--bound", "1"], ["--help"]])
def test_full_disk_and_closed_pipe(joint, arguments):
    command = [*COMMAND, *(joint if word == "JOINT" else word for word in arguments)]
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 4 and "No space left" in done.stderr and "Traceback" not in done.stderr
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")


def test_certificate_on_a_full_disk(cli, joint):
    assert cli("bound", joint, "--certificate", "/dev/full").returncode in (2, 4)


@pytest.mark.slow
def test_import_is_light_and_the_api_is_whole():
    script = (
        "import sys, verify\n"
        "assert not {'ppl', 'z3', 'sympy', 'numpy', 'networkx', 'matplotlib', 'gmpy2'} & set(sys.modules)\n"
        "import threading\n"
        "found = []\n"
        "thread = threading.Thread(target=lambda: found.append(verify.bound([0, 3]).bound))\n"
        "thread.start(), thread.join()\n"
        "assert found == [1.5]\n"
        "assert all(getattr(verify, name).__doc__ for name in verify.__all__)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
