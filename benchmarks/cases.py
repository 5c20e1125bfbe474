"""Runs `driftproof bound` on folders of cases, side by side with convex_dynamics if its path is given.

A folder holds problem files and an expected.jsonl, whose lines have `file` and any of `vertices`,
`bound_squared` and `bound`. A file that names no operator is also run with each of g, f and F.
"""

import argparse
import json
import math
import sys
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

from timing import DRIFTPROOF, Timing, gap, heading, row, timed

Json = dict[str, Any]


def cases(folder: Path, scratch: Path) -> Iterator[tuple[str, Path, Json]]:
    for index in sorted(folder.rglob("expected.jsonl")):
        for expected in map(json.loads, index.read_text().splitlines()):
            path = index.with_name(expected["file"])
            name, problem = f"{index.parent.name}/{path.stem}", json.loads(path.read_text())
            if "iteration" in problem or "point_sets" not in problem:
                yield name, path, expected
                continue
            for operator in "GgFf":
                variant = scratch / f"{operator}-{operator.isupper()}-{path.name}"
                variant.write_text(json.dumps(problem | {"iteration": operator}))
                yield f"{name} ({operator})", variant, expected if operator == "G" else {}


def agreement(result: Json, expected: Json) -> str:
    def corners(source: Json) -> set[tuple[Fraction, ...]]:
        return {tuple(map(Fraction, vertex)) for vertex in source["vertices"]}

    if result.get("bound") is None:
        return "NO"
    if "vertices" in expected and corners(result) != corners(expected):
        return "NO"
    if "bound_squared" in expected and Fraction(result["bound_squared"]) != Fraction(
        expected["bound_squared"]
    ):
        return "NO"
    if "bound" in expected and not math.isclose(result["bound"], expected["bound"], rel_tol=1e-6):
        return f"NO: {result['bound']:.9g}"
    return "yes" if expected else ""


def verdict(path: Path, bound: str, limit: float) -> str:
    run = timed([DRIFTPROOF, "certify", str(path), "--bound", bound, "--json"], limit)
    return f"{run.result.get('verdict', 'stopped')} {run.seconds:.2f}"


def versus(peer: Timing, ours: Timing) -> list[str]:
    if peer.code != 0:
        return ["stopped" if peer.code is None else "crashed", ""]
    return [f"{peer.seconds:.2f}", f"{peer.seconds / ours.seconds:.1f}"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("peer", nargs="?", help="the built program of convex_dynamics")
    parser.add_argument("--only", default="", help="cases whose name holds this text")
    parser.add_argument("--repeat", type=int, default=3, help="runs to take the median of")
    parser.add_argument("--limit", type=float, default=60, help="seconds for one run of driftproof")
    parser.add_argument("--peer-limit", type=float, default=20, help="seconds for one run of the peer")
    parser.add_argument(
        "--certify", type=Fraction, metavar="SHARE", help="prove each bound, and refute this share of it"
    )
    arguments = parser.parse_args()
    extra = ["proof s", "refutation s"] * bool(arguments.certify) + ["peer s", "ratio"] * bool(arguments.peer)
    heading("case", "status", "as expected", "gap", "s", "MB", *extra)
    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        for name, path, expected in cases(arguments.folder, Path(scratch)):
            if arguments.only not in name:
                continue
            ours = timed([DRIFTPROOF, "bound", str(path), "--json"], arguments.limit, arguments.repeat)
            result = ours.result
            cells = [name, result.get("status", "stopped"), agreement(result, expected), gap(result)]
            failures += cells[2].startswith("NO")
            cells += [f"{ours.seconds:.2f}", f"{ours.megabytes:.0f}"]
            if arguments.certify and result.get("bound") is not None:
                square = Fraction(result["bound_squared"])
                cells += [
                    verdict(path, f"sqrt({square * s**2})", arguments.limit) for s in (1, arguments.certify)
                ]
            if arguments.peer:
                planar = len(result.get("ranges") or "xy") == 2
                peer = planar and timed([arguments.peer, str(path)], arguments.peer_limit, arguments.repeat)
                cells += versus(peer, ours) if peer else ["planar only", ""]
            row(*cells)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
