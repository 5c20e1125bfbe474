"""`driftproof iterate`."""

import argparse

from .._api.problems import load
from .._api.solving import iterate
from .._evidence.iterating import MAX_ITERATIONS
from .common import DONE, UNKNOWN, add_problem, add_time_limit, count, emit, progress_line
from .outputs import Outputs, add_outputs
from .wording import iteration_lines

EXAMPLE = """driftproof example joint > joint.toml
driftproof iterate joint.toml --operator g"""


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


def run(arguments: argparse.Namespace) -> int:
    problem, outputs = load(arguments.problem), Outputs.of(arguments)
    outputs.check([arguments.problem], problem.dimension, as_json=arguments.json)
    with progress_line() as show:
        result = iterate(
            problem,
            operator=arguments.operator,
            max_iterations=arguments.max_iterations,
            time_limit=arguments.time_limit,
            progress=show,
        )
    outputs.write(result, result.region.pieces, None)
    emit(arguments, result.to_json(), iteration_lines(result))
    return DONE if result.converged else UNKNOWN
