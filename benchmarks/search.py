"""Times the conjecture search, as a whole process, with one worker and with more.

    python benchmarks/search.py [--problems N] [--jobs N]

Exits with 1 if the results differ, or if two workers are not 1.7 times as fast as one.
"""

import argparse
import json
import subprocess
import sys
import time
from typing import Any

_TARGET = 1.7


def timed(problems: int, jobs: int) -> tuple[float, dict[str, Any]]:
    search = f"conjecture --search {problems} --points 5 --size 3 --reading cover --reading extended"
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "verify", *search.split(), "--jobs", str(jobs), "--json"],
        stdout=subprocess.PIPE,
        check=False,
    )
    seconds = time.perf_counter() - began
    if not done.stdout:
        sys.exit(f"the search failed with exit code {done.returncode}")
    result: dict[str, Any] = json.loads(done.stdout)
    del result["timing"]
    print(f"--jobs {jobs}: {problems} problems in {seconds:.1f} s, {problems / seconds:.1f} a second")
    return seconds, result


def main() -> int:
    parser = argparse.ArgumentParser(description="Times the conjecture search.")
    parser.add_argument("--problems", type=int, default=500)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    (alone, expected), (together, found) = (timed(arguments.problems, jobs) for jobs in (1, arguments.jobs))
    print(f"speed-up {alone / together:.2f}; the results {'are the same' if found == expected else 'DIFFER'}")
    return int(found != expected or alone / together < _TARGET)


if __name__ == "__main__":
    sys.exit(main())
