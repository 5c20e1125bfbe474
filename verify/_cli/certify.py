"""`driftproof certify`: of a bound or limits by the solver, of a candidate set by z3."""

import argparse
import re
import time
from collections.abc import Iterator

from .._api.solving import certify
from .._formats.load import load
from .._formats.output import write_file
from .._model.errors import InputError
from .._model.problem import Problem
from .._model.results import Verdict
from .._runtime.worker import within
from .common import VERDICT_CODES, add_problem, add_time_limit, emit, progress_line
from .outputs import add_outputs, check_outputs, write_outputs
from .wording import bound_lines, ranges_text, region_lines, root, trajectory_lines

EXAMPLE = """driftproof certify examples/joint.toml --bound 5
driftproof certify examples/joint.toml --limit 3 --limit -5:1
driftproof certify examples/joint.toml --set candidate.ine"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser._negative_number_matcher = re.compile(r"-[0-9.]")  # so that -5:1 is a value, not a flag
    add_problem(parser)
    parser.add_argument("--bound", metavar="B", help="on the norm of the error: a number, or sqrt(85/4)")
    parser.add_argument(
        "--limit", action="append", metavar="LOW:HIGH", help="on one axis, given once for each; L means -L:L"
    )
    parser.add_argument("--set", metavar="F", help="a candidate invariant set: JSON, TOML, .ine or .ext")
    parser.add_argument("--smtlib", metavar="F", help="with --set, write the query for other solvers")
    add_time_limit(parser)
    add_outputs(parser)


def _lines(result: Verdict) -> Iterator[str]:
    parts = [] if result.bound_squared is None else [f"‖e‖ ≤ {root(result.bound_squared)}"]
    claim = ", ".join(parts + ([ranges_text(result.limits)] if result.limits else []))
    if result.region:
        yield f"proved: every run keeps {claim}"
        yield from region_lines(f"invariant set{' of z = e + x' * result.problem.persistent}", result.region)
    elif result.trajectory:
        yield f"refuted: this run breaks {claim}"
        yield from trajectory_lines(result.trajectory)
    elif result.known:
        yield f"unknown: neither an invariant set nor a run decides {claim}; what is known:"
        yield from (f"  {line}" for line in bound_lines(result.known))


def _certify_set(arguments: argparse.Namespace, problem: Problem) -> int:
    from .._api.second_opinion import certify_set, smtlib
    from .._evidence.candidates import of_candidate

    began = time.monotonic()
    result = certify_set(problem, arguments.set, time_limit=arguments.time_limit)

    def left() -> float | None:
        return arguments.time_limit and max(arguments.time_limit - (time.monotonic() - began), 1)

    candidate = {key: value for key, value in result.to_json().items() if key in ("pieces", "modes")}
    if (
        arguments.smtlib is not None
        and result.modes
        and (query := within(lambda: smtlib(problem, candidate), left()))
    ):
        write_file(arguments.smtlib, query)
    certificate = None
    if arguments.certificate is not None and result.verdict == "proved" and result.contains_initial:
        certificate = within(lambda: of_candidate(problem, result.modes), left())
    write_outputs(arguments, result, result.pieces, certificate)
    emit(arguments, result.to_json(), result.lines())
    return VERDICT_CODES[result.verdict]


def run(arguments: argparse.Namespace) -> int:
    if (arguments.set is None) == (arguments.bound is None and arguments.limit is None):
        raise InputError("certify takes --bound and --limit, or else --set")
    if arguments.smtlib is not None and arguments.set is None:
        raise InputError("--smtlib goes with --set")
    if arguments.problem == arguments.set == "-":
        raise InputError("only one of the problem and the set can come from standard input")
    problem = load(arguments.problem)
    check_outputs(arguments, problem)
    if arguments.set is not None:
        return _certify_set(arguments, problem)
    limits = arguments.limit and [limit.split(":") if ":" in limit else limit for limit in arguments.limit]
    with progress_line() as show:
        result = certify(
            problem, arguments.bound, limits=limits, time_limit=arguments.time_limit, progress=show
        )
    write_outputs(arguments, result, result.region.pieces if result.region else (), result.certificate)
    emit(arguments, result.to_json(), _lines(result))
    return VERDICT_CODES[result.verdict]
