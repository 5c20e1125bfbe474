"""Runs `driftproof iterate`, side by side with convex_dynamics if its path is given.

The cases are the paper's three-set example and any files of planar `point_sets` that are named. Times are
the CPU time of whole processes.
"""

import argparse
import json
import re
import resource
import statistics
import sys
import tempfile
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from suites import JOINT
from timing import DRIFTPROOF, Timing, heading, row, timed


def _cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def cpu_timed(command: Sequence[str], limit: float, repeat: int) -> Timing:
    """With the median CPU time in place of the wall-clock time. A run that fails is not repeated."""
    seconds = []
    for _ in range(repeat):
        before = _cpu_of_children()
        run = timed(command, limit)
        seconds.append(_cpu_of_children() - before)
        if run.code != 0:
            break
    return run._replace(seconds=statistics.median(seconds))


def versus(peer: Timing, ours: Timing) -> list[str]:
    """The peer's iterations and time, the ratio, and whether both end on the same polygon."""
    printed = peer.output.decode()
    if not (found := re.search(r"Found invariant set after (\d+)", printed)):
        return ["stopped" if peer.code is None else "crashed", "", "", ""]
    cells = [found[1], f"{peer.seconds:.2f}"]
    if ours.code != 0:
        return [*cells, "", "NO"]
    theirs = re.findall(r"\{([-\d/]+),([-\d/]+)\}", printed.splitlines()[-1])
    same = _corners(theirs) == _corners(ours.result.get("outline") or ours.result["vertices"])
    return [*cells, f"{peer.seconds / ours.seconds:.1f}", "yes" if same else "NO"]


def _corners(vertices: Sequence[Sequence[str]]) -> set[tuple[Fraction, ...]]:
    return {tuple(map(Fraction, vertex)) for vertex in vertices}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", nargs="?", help="the built program of convex_dynamics")
    parser.add_argument("--problems", nargs="+", type=Path, help="JSON files, instead of the example")
    parser.add_argument("--operators", default="gGF", help="those to run on each case (%(default)s)")
    parser.add_argument("--repeat", type=int, default=3, help="runs to take the median of")
    parser.add_argument("--limit", type=float, default=120, help="seconds for one run")
    arguments = parser.parse_args()
    sys.set_int_max_str_digits(0)
    cases: dict[str, Any] = {path.stem: json.loads(path.read_text()) for path in arguments.problems or []}
    peer_columns = ["peer's iterations", "peer s", "ratio", "same set"] if arguments.peer else []
    heading("case", "operator", "iterations", "s", *peer_columns)
    disagreements = 0
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "problem.json")
        for name, problem in (cases or {"three-set example": {"point_sets": JOINT}}).items():
            for operator in arguments.operators:
                path.write_text(json.dumps(problem | {"iteration": operator}))
                ours = cpu_timed(
                    [DRIFTPROOF, "iterate", str(path), "--json"], arguments.limit, arguments.repeat
                )
                iterations = ours.result["iterations"] if ours.code == 0 else "not converged"
                cells = [name, operator, iterations, f"{ours.seconds:.2f}"]
                if arguments.peer:
                    cells += versus(
                        cpu_timed([arguments.peer, str(path)], arguments.limit, arguments.repeat), ours
                    )
                disagreements += "NO" in cells
                row(*cells)
    return int(disagreements > 0)


if __name__ == "__main__":
    sys.exit(main())
