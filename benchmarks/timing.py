"""Times whole processes, start-up included."""

import compileall
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import verify

DRIFTPROOF = str(Path(sys.executable).with_name("driftproof"))
_BRACKET = b", between "
"""The progress line holds this once there is a checked upper bound."""


class Timing(NamedTuple):
    code: int | None
    """None when the process was stopped at the limit."""
    seconds: float
    megabytes: float
    """The peak resident size of the largest process."""
    output: bytes
    first_bound: float
    """Seconds until the progress line showed an upper bound; infinite if it never did."""

    @property
    def result(self) -> dict[str, Any]:
        parsed: dict[str, Any] = json.loads(self.output or "{}")
        return parsed


def compile_package() -> None:
    """An installation holds bytecode, and a working copy may not."""
    compileall.compile_dir(Path(verify.__file__).parent, quiet=1)


def _first_bracket(screen: int) -> float:
    """Reads a terminal until the process has closed it. Returns the clock at the first bracket on it."""
    seen, text = math.inf, b""
    with open(screen, "rb", buffering=0) as lines, suppress(OSError):  # Linux's way to say "closed"
        while chunk := lines.read(4096):
            text = text[-len(_BRACKET) :] + chunk
            if _BRACKET in text:
                seen = min(seen, time.perf_counter())
    return seen


def _once(command: Sequence[str], limit: float) -> Timing:
    screen, terminal = os.openpty()  # progress is shown on a terminal alone
    with tempfile.TemporaryFile() as output:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=terminal)
        os.close(terminal)
        timer = threading.Timer(limit, process.kill)
        timer.start()
        first_bound = _first_bracket(screen) - began
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        code = None if seconds >= limit else process.returncode
        output.seek(0)
        return Timing(code, seconds, usage.ru_maxrss / 1024, output.read(), first_bound)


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


def gap_size(text: str) -> float:
    """Of what `gap` has written."""
    return math.inf if text in {"no bound", "∞"} else float(text)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    row(*cells)
    row(*["---"] * len(cells))
