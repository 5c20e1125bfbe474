"""Times whole processes, start-up included."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

DRIFTPROOF = str(Path(sys.executable).with_name("driftproof"))


class Timing(NamedTuple):
    code: int | None
    """None when the process was stopped at the limit."""
    seconds: float
    megabytes: float
    """The peak resident size of the largest process."""
    output: bytes

    @property
    def result(self) -> dict[str, Any]:
        parsed: dict[str, Any] = json.loads(self.output or "{}")
        return parsed


def _once(command: Sequence[str], limit: float) -> Timing:
    with tempfile.TemporaryFile() as output:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        timer = threading.Timer(limit, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        timer.cancel()
        process.returncode = code = os.waitstatus_to_exitcode(status)
        output.seek(0)
        return Timing(None if seconds >= limit else code, seconds, usage.ru_maxrss / 1024, output.read())


def timed(command: Sequence[str], limit: float, repeat: int = 1) -> Timing:
    """The median of `repeat` runs. One that fails or takes over three seconds is not repeated."""
    runs = [_once(command, limit)]
    while len(runs) < repeat and runs[0].code == 0 and runs[0].seconds < 3:
        runs.append(_once(command, limit))
    return runs[0]._replace(seconds=statistics.median(run.seconds for run in runs))


def gap(result: dict[str, Any]) -> str:
    """How far the upper bound is above the lower one, relatively."""
    if result.get("bound_squared") is None:
        return "no bound"
    upper, lower = Fraction(result["bound_squared"]), Fraction(result["lower_bound_squared"])
    return "0" if upper == lower else f"{float(upper / lower) ** 0.5 - 1:.1e}" if lower else "∞"


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    row(*cells)
    row(*["---"] * len(cells))
