"""`driftproof bound`."""

import argparse

from .._api.solving import bound
from .._formats.load import load
from .common import DONE, UNKNOWN, add_problem, add_time_limit, emit, progress_line
from .outputs import add_outputs, check_outputs, write_outputs
from .parallel import add_runner_flags
from .wording import bound_lines

EXAMPLE = """driftproof bound examples/joint.toml --certificate joint.cert.json
driftproof bound examples/*.toml --jobs 2"""


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser, nargs="+")
    shape = parser.add_mutually_exclusive_group()
    shape.add_argument(
        "--convex", action="store_const", const=True, help="the minimal convex set (the default)"
    )
    shape.add_argument("--nonconvex", dest="convex", action="store_const", const=False, help="take no hulls")
    parser.add_argument(
        "--tolerance",
        default="1e-6",
        metavar="GAP",
        help="where the minimal set is out of reach, the relative gap between the bounds to stop at (1e-6)",
    )
    add_time_limit(parser)
    add_outputs(parser)
    add_runner_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    if len(arguments.problem) > 1:
        from .batch import run_batch

        return run_batch(arguments)
    (arguments.problem,) = arguments.problem
    problem = load(arguments.problem)
    check_outputs(arguments, problem)
    with progress_line() as show:
        if arguments.scheduler is not None:
            from .batch import solve_one

            result = solve_one(arguments, problem)
        else:
            result = bound(
                problem,
                convex=arguments.convex,
                tolerance=arguments.tolerance,
                time_limit=arguments.time_limit,
                progress=show,
            )
    write_outputs(arguments, result, result.pieces, result.certificate)
    emit(arguments, result.to_json(), bound_lines(result))
    return UNKNOWN if result.status == "unknown" else DONE
