"""`driftproof iterate`."""

import argparse

from .._api.iterating import iterate
from .._evidence.iterating import MAX_ITERATIONS
from .._present.answers.iterations import of_iteration
from .common import DONE, UNKNOWN, add_full, add_time_limit, count, emit, known_on_interrupt, progress_line
from .outputs import Outputs, add_outputs
from .problem_files import add_problem, read_problem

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
    add_full(parser, "every vertex of the last iterate")
    add_outputs(parser, certificate=False)


def run(arguments: argparse.Namespace) -> int:
    problem, outputs = read_problem(arguments.problem, arguments), Outputs.of(arguments)
    outputs.check([arguments.problem], problem.dimension, as_json=arguments.json)
    with known_on_interrupt(arguments, of_iteration), progress_line() as show:
        result = iterate(
            problem,
            operator=arguments.operator,
            max_iterations=arguments.max_iterations,
            time_limit=arguments.time_limit,
            progress=show,
        )
    outputs.write(result, result.region.pieces, None)
    emit(arguments, result.to_json(), of_iteration(result))
    return DONE if result.converged else UNKNOWN
