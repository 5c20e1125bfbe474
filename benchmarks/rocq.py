"""Times `driftproof export` and Rocq's compiler on the bounds of the paper's example and of palettes.

    python benchmarks/rocq.py [--only WORD]

Exits with 1 if Rocq rejects a file or misses a target.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

from suites import JOINT, PALETTES, Points
from timing import DRIFTPROOF, compile_package, heading, row, timed

_LIMIT_SECONDS = 900
_MEGABYTES = 4000


class Case(NamedTuple):
    name: str
    sets: list[Points]
    seconds: int
    """The target for Rocq."""


def _cases() -> Iterator[Case]:
    yield Case("joint", JOINT, 10)
    for name in ("db16", "pico-8", "commodore64"):
        yield Case(name, [PALETTES[name]], 30)
    yield Case("vga-13h", [PALETTES["vga-13h"]], 300)
    chance = Random(0)
    yield Case("random-256", [[list(chance.randbytes(3)) for _ in range(256)]], 300)


def _meets_target(case: Case, folder: Path) -> bool:
    problem, certificate, theorem = (
        str(folder / name) for name in ("problem.json", "cert.json", "theorem.v")
    )
    Path(problem).write_text(json.dumps({"point_sets": case.sets}))
    bound = [DRIFTPROOF, "bound", problem, "--tolerance", "0.001", "--certificate", certificate]
    commands = (bound, [DRIFTPROOF, "export", certificate, "--rocq", theorem], ["coqc", theorem])
    runs = [timed(command, _LIMIT_SECONDS) for command in commands]
    _, export, rocq = runs
    is_accepted = all(run.code == 0 for run in runs)
    is_met = is_accepted and rocq.seconds <= case.seconds and rocq.megabytes <= _MEGABYTES
    size = f"{Path(theorem).stat().st_size / 1000:.0f} kB" if is_accepted else "none"
    times = f"{export.seconds:.1f} s", size, f"{rocq.seconds:.1f} s", f"{rocq.megabytes:.0f} MB"
    row(case.name, *times, "met" if is_met else "MISSED")
    return is_met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="the cases whose name has this word")
    only = parser.parse_args().only
    compile_package()
    heading("case", "export", "file", "coqc", "memory", "target")
    met = []
    for case in (case for case in _cases() if only in case.name):
        with tempfile.TemporaryDirectory() as folder:
            met.append(_meets_target(case, Path(folder)))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
