"""Times `driftproof audit` on pictures of 800 by 480 and on logs of a million steps.

    python benchmarks/audit.py [--only WORD] [--steps N]

Pillow dithers the pictures, or else a ditherer in floats. Exits with 1 if a target or a verdict is missed.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, product
from multiprocessing import get_context
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from timing import compile_package, heading, row, timed

_WIDTH, _HEIGHT = 800, 480
_PICTURE_SECONDS, _LOG_SECONDS, _MEGABYTES = 10, 30, 200
_LIMIT_SECONDS = 600
_LEVEL = 51
_WEB = {"sets": {"web": list(product(range(0, 256, _LEVEL), repeat=3))}, "kernel": "floyd-steinberg"}
_PILLOW = {"clamp": {"input": [[0, 255]] * 3}, "rounding": "zero", "choice": {"noise": [[-3, 0]] * 3}}
_ONE_BIT = {"sets": {"ink": [0, 255]}, "kernel": "floyd-steinberg"}
_RELAY = {"sets": {"relay": [0, 60]}}

Steps = Iterator[tuple[float, float]]


class Case(NamedTuple):
    name: str
    problem: dict[str, Any]
    write: Callable[[list[Path]], None]
    is_picture: bool
    verdicts: tuple[str, ...]


def _in_floats(channel: list[list[float]]) -> list[list[int]]:
    """Floyd–Steinberg to six levels. Error for the column past the last is lost."""
    result, below = [], [0.0] * (_WIDTH + 1)
    for requests in channel:
        received, below, levels = below, [0.0] * (_WIDTH + 1), []
        for column, request in enumerate(requests):
            z = request + received[column]
            levels.append(min(max(round(z / _LEVEL) * _LEVEL, 0), 255))
            error = (z - levels[-1]) / 16
            received[column + 1] += 7 * error
            below[column - 1] += 3 * error
            below[column] += 5 * error
            below[column + 1] += error
        result.append(levels)
    return result


def _write_pictures(mode: str, paths: list[Path]) -> None:
    import numpy as np
    from PIL import Image

    rows, columns, phase = np.mgrid[:_HEIGHT, :_WIDTH, :3]
    waves = 128 + 150 * np.sin(columns / (70 + 9 * phase) + 2 * phase) * np.cos(rows / (50 + 9 * phase))
    values = (waves + np.random.default_rng(0).integers(-9, 10, waves.shape)).clip(0, 255).astype(np.uint8)
    before = Image.fromarray(values[..., 0] if mode == "1" else values)
    before.save(paths[0])
    if mode == "floats":
        channels = [_in_floats(values[..., axis].tolist()) for axis in range(3)]
        Image.fromarray(np.dstack(channels).astype(np.uint8)).save(paths[1])
    else:
        before.convert(mode).save(paths[1])


def _relay(carry: float = 1, hysteresis: float = 0, digits: int = 3) -> Steps:
    chance, error, setpoint = Random(0), 0.0, None
    while True:
        request = round(chance.uniform(0, 60), digits)
        z = carry * error + request
        if setpoint is None or abs(z - 30) > hysteresis:
            setpoint = 60 * (z > 30)
        error = round(z - setpoint, digits) if carry == 1 else z - setpoint
        yield request, setpoint


def _charger() -> Steps:
    """Off, or from 3 to 10."""
    chance, error = Random(0), 0.0
    while True:
        request = round(chance.uniform(0, 10), 3)
        z = round(error + request, 3)
        setpoint = 0 if z < 1.5 else min(max(z, 3), 10)
        error = z - setpoint
        yield request, setpoint


def _write_log(steps: Callable[[], Steps], count: int, paths: list[Path]) -> None:
    with paths[0].open("w") as log:
        log.write("request,setpoint\n")
        log.writelines(f"{x},{y}\n" for x, y in islice(steps(), count))


def _cases(count: int) -> Iterator[Case]:
    good: tuple[str, ...] = ("conforms",)
    bad: tuple[str, ...] = ("deviates",)
    for name, problem, mode, verdicts in (
        ("216 colours, no rounding", _WEB, "floats", good),
        ("216 colours with noise, Pillow's", _WEB | _PILLOW, "P", good + bad),  # it has a fault at one edge
        ("216 colours, Pillow's against the plain problem", _WEB, "P", bad),
        ("one bit, Pillow's against the plain problem", _ONE_BIT, "1", bad),
    ):
        yield Case(name, problem, partial(_write_pictures, mode), True, verdicts)
    charger = {"sets": {"charger": {"union": [{"points": [0]}, {"polytope": [3, 10]}]}}}
    logs: list[tuple[str, dict[str, Any], Callable[[], Steps], tuple[str, ...]]] = [
        ("a relay", _RELAY, _relay, good),
        ("a relay with a leak, 17 digits", _RELAY | {"carry": 0.9}, partial(_relay, 0.9, digits=17), good),
        ("a relay with hysteresis, against one without", _RELAY, partial(_relay, hysteresis=360), bad),
        ("a charger that is off or in a range", charger, _charger, good),
    ]
    for name, problem, steps, verdicts in logs:
        yield Case(name, problem, partial(_write_log, steps, count), False, verdicts)


def _run(case: Case, folder: Path) -> bool:
    problem = folder / "problem.json"
    problem.write_text(json.dumps(case.problem))
    paths = [folder / "before.png", folder / "after.png"] if case.is_picture else [folder / "log.csv"]
    writer = get_context("fork").Process(target=case.write, args=[paths])  # or a child would inherit its peak
    writer.start()
    writer.join()
    run = timed(
        [sys.executable, "-m", "verify", "audit", str(problem), *map(str, paths), "--json"], _LIMIT_SECONDS
    )
    verdict, seconds = run.result.get("verdict"), _PICTURE_SECONDS if case.is_picture else _LOG_SECONDS
    met = verdict in case.verdicts and run.seconds <= seconds and run.megabytes <= _MEGABYTES
    figures = len(run.result.get("suggestions", ())), f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB"
    row(case.name, verdict, *figures, "met" if met else "MISSED")
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="the cases whose names hold this")
    parser.add_argument("--steps", type=int, default=1_000_000, help="of each log")
    arguments = parser.parse_args()
    compile_package()
    heading("record", "verdict", "suggestions", "time", "memory", "target")
    with tempfile.TemporaryDirectory() as folder:
        met = [_run(case, Path(folder)) for case in _cases(arguments.steps) if arguments.only in case.name]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
