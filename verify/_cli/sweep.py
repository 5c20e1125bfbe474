"""`driftproof sweep`."""

import argparse
from typing import TYPE_CHECKING

from .._model.errors import InputError
from .common import (
    BAD_INPUT,
    DONE,
    UNKNOWN,
    VERDICT_CODES,
    add_time_limit,
    emit,
    known_on_interrupt,
    note,
    progress_line,
)
from .outputs import Outputs
from .parallel import add_runner_flags
from .problem_files import add_problem, read_problem

if TYPE_CHECKING:
    from .._sweep.results import Sweep

EXAMPLE = """driftproof example thermostat > thermostat.toml
driftproof sweep thermostat.toml --vary dwell=1:10 --bound 120 --plot dwell.png
printf '0\\n2\\n3\\n7\\n10\\n' > levels.csv
driftproof sweep levels.csv --drop"""

_AXES_OF_THE_CURVE = 2


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    kind = parser.add_mutually_exclusive_group(required=True)
    kind.add_argument(
        "--vary",
        action="append",
        metavar="KEY=VALUES",
        help="A,B,C or LOW:HIGH, of carry, headroom, dwell, clamp.error (a size), kernel, prediction, "
        "rounding, rounding.step, choice or choice.hysteresis",
    )
    kind.add_argument("--drop", action="store_true", help="leave out each setpoint in turn")
    parser.add_argument(
        "--bound", metavar="B", help="find the row that gives up least and keeps ‖e‖ ≤ B, such as '1 kWh'"
    )
    parser.add_argument(
        "--tolerance", metavar="GAP", help="the relative gap at which a row stops (1e-3, or after some work)"
    )
    add_time_limit(parser)
    parser.add_argument("--plot", metavar="F", help="draw the curve as .png, .svg or .pdf")
    parser.add_argument("--certificate", metavar="F", help="write the evidence for the best row")
    add_runner_flags(parser, default="one for each core")


def _code(result: "Sweep") -> int:
    """An unbounded row is an answer like any other, unless a bound is to be kept."""
    refused = next((row for row in result.rows if row.refusal), None)
    if refused and result.key is not None:
        note(f"{result.key} = {refused.label} is refused: {refused.refusal}")
        return BAD_INPUT
    if result.verdict:
        return VERDICT_CODES[result.verdict]
    return UNKNOWN if any(row.status == "unknown" for row in result.rows) else DONE


def run(arguments: argparse.Namespace) -> int:
    from .._api.sweeps import sweep
    from .._present.answers.sweeps import of_sweep

    vary, *others = arguments.vary or [None]
    if others:
        raise InputError("--vary: a sweep varies one key; set the others in the problem")
    if arguments.certificate is not None and arguments.bound is None and not arguments.drop:
        raise InputError("--certificate is that of the best row, so it goes with --bound or --drop")
    problem, outputs = read_problem(arguments.problem, arguments), Outputs.of(arguments)
    outputs.check([arguments.problem], _AXES_OF_THE_CURVE, as_json=arguments.json)
    options = ("drop", "bound", "tolerance", "time_limit", "jobs", "scheduler")
    with known_on_interrupt(arguments, of_sweep), progress_line() as show:
        result = sweep(problem, vary, progress=show, **{key: getattr(arguments, key) for key in options})
    best = result.best and result.best.result
    outputs.write(result, (), best.certificate if best else None)
    emit(arguments, result.to_json(), of_sweep(result))
    return _code(result)
