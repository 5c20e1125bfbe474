"""`driftproof simulate`: runs the controller and compares it with the certified bound."""

import argparse

from .._formats.decoding import located
from .._formats.problems import as_read_by
from .._model.errors import InputError
from .common import DONE, REFUTED, UNKNOWN, add_full, add_time_limit, count, emit, progress_line
from .outputs import Outputs
from .problem_files import add_problem, add_reading_flags, read_problem

EXAMPLE = """driftproof example heater > heater.toml
driftproof simulate heater.toml --plot heater.png --trace trace.csv
driftproof certify heater.toml --bound 7 --json > run.json
driftproof simulate heater.toml --trajectory run.json"""


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    replayed = parser.add_mutually_exclusive_group()
    replayed.add_argument("--requests", metavar="F.csv", help="replay this log of requests")
    replayed.add_argument(
        "--trajectory",
        metavar="F.json",
        help="replay a refutation: the JSON output or certificate of certify",
    )
    parser.add_argument(
        "--outside",
        choices=("raise", "clip", "accept"),
        default="raise",
        help="for a logged request outside the advertised set, or off the grid of `rounding`: stop (the "
        "default), count the nearest advertised request, or go on without the guarantee",
    )
    parser.add_argument(
        "--tolerance",
        metavar="D",
        help="a logged request at most this far outside counts as rounded, and is moved onto the advertised "
        "set (default: 1e-5 of the width of all requests)",
    )
    parser.add_argument(
        "--width",
        type=count,
        metavar="N",
        help="with a kernel: take the steps as the pixels of an image this wide, row by row",
    )
    parser.add_argument("--steps", type=count, metavar="N", help="how many steps to run")
    parser.add_argument("--seed", metavar="N", help="for random requests and sets")
    parser.add_argument("--trace", metavar="F.csv", help="write every step as a table")
    parser.add_argument("--plot", metavar="F", help="draw the runs as PNG, SVG or PDF")
    add_reading_flags(parser, of_log=True)
    add_time_limit(parser)
    add_full(parser, "every figure of each resource")


def run(arguments: argparse.Namespace) -> int:
    from .._api.simulation import simulate
    from .._present.answers.simulations import of_simulation
    from .._simulation.scenario import read_scenario

    read = [arguments.problem, arguments.requests, arguments.trajectory]
    if read.count("-") > 1:
        raise InputError("standard input can hold the problem or the requests, not both")
    problem = as_read_by("simulate", read_problem(arguments.problem, arguments))
    with located(arguments.problem):
        scenario = read_scenario(problem)
    dimension = max(resource.problem.dimension for resource in scenario.resources)
    outputs = Outputs.of(arguments)
    outputs.check(read, dimension, as_json=arguments.json)
    options = (
        "requests",
        "trajectory",
        "steps",
        "seed",
        "outside",
        "tolerance",
        "width",
        "trace",
        "time_limit",
        "log_columns",
        "log_separator",
        "log_decimal",
        "log_header",
    )
    with progress_line() as show:
        given = {option: getattr(arguments, option) for option in options}
        result = simulate(problem, **given, progress=lambda steps: show(f"step {steps:,}"))
    outputs.write_plot(result)
    if arguments.trace != "-":
        emit(arguments, result.to_json(), of_simulation(result, problem))
    if result.within_bound is False or result.unbounded:
        return REFUTED
    return UNKNOWN if result.timed_out or result.within_bound is None else DONE
