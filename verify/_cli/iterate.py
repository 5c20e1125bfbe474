"""`driftproof iterate`."""

import argparse
from collections.abc import Iterator

from .._api.solving import iterate
from .._evidence.iterating import MAX_ITERATIONS
from .._formats.load import load
from .._model.results import Iteration
from .common import DONE, UNKNOWN, add_problem, add_time_limit, count, emit, progress_line
from .outputs import add_outputs, check_outputs, write_outputs
from .wording import plural, region_lines

EXAMPLE = "driftproof iterate examples/joint.toml --operator g"


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    parser.add_argument("--operator", choices=list("gGfF"), help="instead of the one that the file asks for")
    parser.add_argument(
        "--max-iterations",
        type=count,
        default=MAX_ITERATIONS,
        metavar="N",
        help="give up after N (%(default)s)",
    )
    add_time_limit(parser)
    add_outputs(parser, certificate=False)


def _lines(result: Iteration) -> Iterator[str]:
    done = f"{plural(result.iterations, 'iteration')} of {result.operator}"
    yield f"converged after {done}" if result.converged else f"unknown: not converged after {done}"
    if result.rounded_at:
        yield f"rounded in iterations {', '.join(map(str, result.rounded_at))}, so the set may not be minimal"
    elif result.converged:
        yield "nothing was rounded, so the set is minimal"
    if result.region.pieces:
        yield from region_lines("invariant set" if result.converged else "last iterate", result.region)


def run(arguments: argparse.Namespace) -> int:
    problem = load(arguments.problem)
    check_outputs(arguments, problem)
    with progress_line() as show:
        result = iterate(
            problem,
            operator=arguments.operator,
            max_iterations=arguments.max_iterations,
            time_limit=arguments.time_limit,
            progress=show,
        )
    write_outputs(arguments, result, result.region.pieces, None)
    emit(arguments, result.to_json(), _lines(result))
    return DONE if result.converged else UNKNOWN
