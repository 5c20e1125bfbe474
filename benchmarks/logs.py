"""Times `driftproof simulate --requests` on long logs of a device on a line, and takes its peak memory.

    python benchmarks/logs.py [--rows N]

Each figure is that of the whole command, which also finds the bound. The target is for the logs without a
leak, whose numbers stay short. Exits with 1 if it is missed.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

_TARGET_SECONDS, _TARGET_MB = 30, 200  # for a million rows
_START = datetime(2025, 1, 1)


class LogCase(NamedTuple):
    name: str
    keys: dict[str, Any]
    header: str
    row: Callable[[int, Random], str]


def _whole(_: int, chance: Random) -> str:
    return str(chance.randint(0, 255))


def _stamped(step: int, chance: Random) -> str:
    return f"{(_START + timedelta(seconds=step)).isoformat()},{chance.uniform(0, 255):.3f}"


CASES = [
    LogCase("whole numbers", {}, "request", _whole),
    LogCase("ISO times, three decimals", {}, "time,request", _stamped),
    LogCase("rounding and hysteresis", {"rounding": "zero", "choice": {"hysteresis": 9}}, "request", _whole),
    LogCase("a leak", {"carry": "15/16"}, "request", _whole),
]


def replay(case: LogCase, rows: int, folder: Path) -> bool:
    problem, log, chance = folder / "problem.json", folder / "log.csv", Random(0)
    problem.write_text(json.dumps({"sets": {"greys": [0, 85, 170, 255]}, **case.keys}))
    with log.open("w") as stream:
        stream.write(f"{case.header}\n")
        stream.writelines(f"{case.row(step, chance)}\n" for step in range(rows))
    command = [sys.executable, "-m", "verify", "simulate", str(problem), "--requests", str(log), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        assert child.stdout
        printed = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status or json.loads(printed)["steps"] != rows:
        sys.exit(f"{case.name}: the log was not replayed within its bound")
    seconds = usage.ru_utime + usage.ru_stime
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    has_target = "carry" not in case.keys and rows >= 10**6
    met = seconds <= _TARGET_SECONDS * rows / 10**6 and peak <= _TARGET_MB
    verdict = ("met" if met else "MISSED") if has_target else ""
    print(f"{case.name:28}{rows:11,}{seconds:14.1f}{peak:9.1f}  {verdict}", flush=True)
    return met or not has_target


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000, help="of each log")
    rows = max(parser.parse_args().rows, 100)
    print(f"{'log':28}{'rows':>11}{'processor s':>14}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as folder:
        met = [replay(case, rows, Path(folder)) for case in CASES]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
