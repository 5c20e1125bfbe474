"""Runs `driftproof bound` on suites of problems, as whole processes with the checker included.

    python benchmarks/bounds.py hard --jobs 2 --refute
    python benchmarks/bounds.py planar --only joint --repeat 7 --peer PEER
    python benchmarks/bounds.py hard loop --without climbing
    python benchmarks/bounds.py my-palette.gpl FOLDER
    python benchmarks/bounds.py simplex 9 --time-limit 120

`simplex N` has `certify --limit` prove the known range of each simplex up to N points, until it fails.
Exits with 1 if an answer contradicts what is known.
"""

import argparse
import json
import os
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple

from agreement import Agreement, agreement
from suites import SUITES, Case, Json, in_folder, simplex
from timing import DRIFTPROOF, Timing, compile_package, gap, gap_size, heading, row, timed

from verify._search import schedule, switches

_REFUTED_SHARE = Fraction(99, 100)
_GRACE_SECONDS = 15
"""A process that outlasts its time limit by so much is killed."""
_SMALLEST_SIMPLEX = 3


class Outcome(NamedTuple):
    cells: list[object]
    gap: str
    met_tolerance: bool
    wrong: bool


@contextmanager
def _file_of(case: Case) -> Iterator[str]:
    if isinstance(case.problem, Path):
        yield str(case.problem)
        return
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "problem.json")
        path.write_text(json.dumps(case.problem))
        yield str(path)


def _within(command: list[str], time_limit: float, repeat: int = 1) -> Timing:
    return timed([*command, "--time-limit", str(time_limit)], time_limit + _GRACE_SECONDS, repeat)


def _meets(result: Json, tolerance: Fraction) -> bool:
    if result.get("bound_squared") is None:
        return result.get("status") == "unbounded"
    return Fraction(result["bound_squared"]) <= Fraction(result["lower_bound_squared"]) * (1 + tolerance) ** 2


def _refutation(path: str, result: Json, time_limit: float) -> str:
    if not (square := Fraction(result.get("bound_squared") or 0)):
        return ""
    claim = f"sqrt({square * _REFUTED_SHARE**2})"
    run = _within([DRIFTPROOF, "certify", path, "--bound", claim, "--json"], time_limit)
    return f"{run.result.get('verdict', 'stopped')} in {run.seconds:.2f}"


def _versus_peer(path: str, ours: Timing, arguments: argparse.Namespace) -> list[str]:
    if len(ours.result.get("ranges") or ()) != 2:
        return ["planar only", ""]
    peer = timed([arguments.peer, path], arguments.peer_limit, arguments.repeat)
    if peer.code != 0:
        return ["stopped" if peer.code is None else "crashed", ""]
    return [f"{peer.seconds:.2f}", f"{peer.seconds / ours.seconds:.1f}"]


def measure(arguments: argparse.Namespace, case: Case) -> Outcome:
    with _file_of(case) as path:
        command, limit = [DRIFTPROOF, "bound", path, "--json"], arguments.time_limit
        if case.plain:
            run = timed(command, limit, arguments.repeat)
        else:
            run = _within([*command, "--tolerance", str(arguments.tolerance)], limit, arguments.repeat)
        result = run.result
        agrees = agreement(result, case.expected) if case.expected else None
        status = result.get("status") or ("stopped" if run.code is None else f"exit code {run.code}")
        first = "" if result.get("bound") is None else f"{min(run.first_bound, run.seconds):.2f}"
        cells: list[object] = [case.name, status, "" if agrees is None else agrees.name, gap(result)]
        cells += [f"{run.seconds:.2f}", f"{run.megabytes:.0f}", first]
        if arguments.refute:
            cells.append(_refutation(path, result, limit))
        if arguments.peer:
            cells += _versus_peer(path, run, arguments)
    return Outcome(
        cells,
        "0" if status == "unbounded" else gap(result),
        _meets(result, arguments.tolerance),
        agrees is Agreement.WRONG,
    )


def run_cases(cases: list[Case], arguments: argparse.Namespace) -> int:
    extra = ["99% of the bound, s"] * arguments.refute + ["peer s", "ratio"] * bool(arguments.peer)
    heading("case", "status", "as expected", "gap", "s", "MB", "first bound, s", *extra)
    outcomes = []
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for outcome in pool.map(partial(measure, arguments), cases):
            row(*outcome.cells)
            outcomes.append(outcome)
    met, wrong = sum(each.met_tolerance for each in outcomes), sum(each.wrong for each in outcomes)
    tolerance = f"{float(100 * arguments.tolerance):g}%"
    print(f"\n{met} of {len(cases)} ({met / len(cases):.0%}) are within {tolerance}, and {wrong} are wrong.")
    print(f"The widest gap is {max((each.gap for each in outcomes), key=gap_size)}.")
    return int(wrong > 0)


def run_simplices(largest: int, time_limit: float) -> int:
    heading("case", "range of each axis", "verdict", "s", "MB")
    for count in range(_SMALLEST_SIMPLEX, largest + 1):
        case = simplex(count)
        limit = ":".join(case.expected["each_axis"])
        with _file_of(case) as path:
            run = _within([DRIFTPROOF, "certify", path, *[f"--limit={limit}"] * count, "--json"], time_limit)
        verdict = run.result.get("verdict", "stopped")
        row(case.name, limit, verdict, f"{run.seconds:.2f}", f"{run.megabytes:.0f}")
        if verdict != "proved":
            return int(verdict == "refuted")
    return 0


def _cases(source: str, seeds: range) -> Iterator[Case]:
    if source in SUITES:
        return SUITES[source](seeds)
    path = Path(source)
    if not path.exists():
        sys.exit(f"{source} is neither a suite ({', '.join(SUITES)}) nor a file or folder")
    return in_folder(path) if path.is_dir() else iter([Case(path.stem, path, {})])


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("sources", nargs="+", help=f"{', '.join(SUITES)}, problem files, or folders with an expected.jsonl")
    add("--only", nargs="+", default=[""], metavar="TEXT", help="cases whose name holds one of these")
    add("--tolerance", type=Fraction, default="0.001", help="the relative gap to stop at (%(default)s)")
    add("--time-limit", type=float, default=60, help="seconds for one run (%(default)s)")
    add("--jobs", type=int, default=1, help="cases to run at once")
    add("--repeat", type=int, default=1, help="runs to take the median of")
    add("--seeds", type=int, default=2, help="random problems of each kind (%(default)s)")
    add("--first-seed", type=int, default=0)
    add("--refute", action="store_true", help="have `certify` refute 99%% of each bound")
    add("--without", action="append", default=[], choices=schedule.SWITCHES, help="a technique to switch off")
    add("--peer", help="the built program of convex_dynamics")
    add("--peer-limit", type=float, default=20, help="seconds for one run of the peer (%(default)s)")
    return parser


def main() -> int:
    parser = _parser()
    arguments = parser.parse_args()
    sys.set_int_max_str_digits(0)
    compile_package()
    os.environ[switches.VARIABLE] = ",".join(arguments.without)
    match arguments.sources:
        case ["simplex", largest] if largest.isdecimal():
            return run_simplices(int(largest), arguments.time_limit)
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    cases = [case for source in arguments.sources for case in _cases(source, seeds)]
    cases = [case for case in cases if any(text in case.name for text in arguments.only)]
    if not cases:
        parser.error("there is no such case")
    return run_cases(cases, arguments)


if __name__ == "__main__":
    sys.exit(main())
