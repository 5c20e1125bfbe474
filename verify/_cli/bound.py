"""`driftproof bound`."""

import argparse

from .._api.solving import bound
from .._present.answers.bounds import of_bound
from .common import STATUS_CODES, add_full, add_time_limit, emit, known_on_interrupt, progress_line
from .outputs import Outputs, add_image, add_outputs, add_report
from .parallel import add_runner_flags
from .problem_files import add_problem, read_problem

EXAMPLE = """driftproof example joint > joint.toml
driftproof bound joint.toml --certificate joint.cert.json
driftproof bound *.toml --jobs 2"""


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
    add_full(parser, "every vertex of the invariant set")
    add_outputs(parser)
    add_image(parser, "reaches the lower bound, or else the worst that is found and fits")
    add_report(parser)
    add_runner_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    if len(arguments.problem) > 1:
        from .batch import run_batch

        return run_batch(arguments)
    problem, outputs = read_problem(arguments.problem[0], arguments), Outputs.of(arguments)
    outputs.check(arguments.problem, problem.dimension, as_json=arguments.json)
    outputs.check_image(problem)
    with known_on_interrupt(arguments, of_bound), progress_line() as show:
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
    answer = of_bound(result)
    outputs.write_report(arguments.problem[0], result, answer, result.certificate)
    outputs.write(result, result.pieces, result.certificate, result.inequalities)
    emit(arguments, result.to_json(), answer)
    return STATUS_CODES[result.status]
