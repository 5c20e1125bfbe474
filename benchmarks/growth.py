"""Runs `driftproof bound` on seeded random problems of ten times the usual size."""

import argparse
import json
import random
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from timing import DRIFTPROOF, gap, heading, row, timed


def points(
    sets: int, count: int, dimension: int, low: int, high: int
) -> Callable[[random.Random], dict[str, Any]]:
    def make(rng: random.Random) -> dict[str, Any]:
        def point() -> list[int]:
            return [rng.randint(low, high) for _ in range(dimension)]

        return {"point_sets": [[point() for _ in range(count)] for _ in range(sets)]}

    return make


def heaters(rng: random.Random) -> dict[str, Any]:
    return {"sets": {"building": {"heaters": [rng.randint(500, 5000) for _ in range(1000)]}}}


PROBLEMS = {
    "1,000 heaters": (heaters, "1e-6"),
    "200 planar points": (points(1, 200, 2, -100, 100), "1e-6"),
    "50 sets of 10": (points(50, 10, 2, -10, 10), "1e-6"),
    "64 colours": (points(1, 64, 3, 0, 255), "0.01"),
    "8 points in four dimensions": (points(1, 8, 4, -10, 10), "0.01"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", default="", help="problems whose name holds this text")
    parser.add_argument("--time-limit", type=float, default=290)
    arguments = parser.parse_args()
    heading("problem", "seed", "status", "vertices", "gap", "s", "MB")
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "problem.json")
        for name, (make, tolerance) in PROBLEMS.items():
            for seed in range(arguments.seeds if arguments.only in name else 0):
                path.write_text(json.dumps(make(random.Random(seed))))
                flags = ["--tolerance", tolerance, "--time-limit", str(arguments.time_limit), "--json"]
                run = timed([DRIFTPROOF, "bound", str(path), *flags], arguments.time_limit + 30)
                result = run.result
                size = len(result.get("vertices") or ())
                row(
                    name,
                    seed,
                    result.get("status"),
                    size,
                    gap(result),
                    f"{run.seconds:.1f}",
                    f"{run.megabytes:.0f}",
                )


if __name__ == "__main__":
    main()
