"""`driftproof simulate`: runs the controller and compares it with the certified bound."""

import argparse
import os
from collections.abc import Iterator
from typing import TYPE_CHECKING

from .._control.inexact import floats, floats_text
from .._formats.decoding import located
from .._model.errors import InputError
from .._model.exact import root_decimal, root_text
from .._model.words import plural, short_number
from .common import DONE, REFUTED, UNKNOWN, add_problem, add_time_limit, count, progress_line
from .context import emit_about

if TYPE_CHECKING:
    from .._simulation.results import Comparison, Rounding, Simulation

EXAMPLE = """driftproof example heater > heater.toml
driftproof simulate heater.toml --plot heater.png --trace trace.csv
driftproof certify heater.toml --bound 7 --json > run.json
driftproof simulate heater.toml --trajectory run.json"""

_SOURCES = {
    "loop": "of the closed loop",
    "random": "with random requests",
    "requests": "from the log",
    "trajectory": "of the trajectory",
}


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
        help="for a logged request outside the advertised set: stop (the default), count the nearest "
        "advertised request, or go on without the guarantee",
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
    add_time_limit(parser)


def _table(rows: list[tuple[str, str, str]]) -> Iterator[str]:
    width = max(len(middle) for _, middle, _ in rows) + 3
    return (f"  {label:19}{middle:{width}}{last}" for label, middle, last in rows)


def _loop_rows(each: "Comparison") -> Iterator[tuple[str, str]]:
    """What the keys of the deployed loop did in the run with diffusion."""
    dynamics, used, width = each.resource.problem.dynamics, each.with_diffusion, each.resource.width
    if width is not None:
        yield "kernel", f"the steps are the pixels of an image of width {width:,}, row by row"
    elif dynamics.kernel is not None:
        share = short_number(dynamics.carried)
        yield "kernel", f"run as the one-tap loop with carry {share}; --width dithers an image"
    if used.clamped_steps:
        yield (
            "clamp",
            f"engaged in {plural(used.clamped_steps, 'step')}, first in step {used.first_clamped:,}",
        )
    elif dynamics.clamp is not None:
        yield "clamp", "did not engage in this run"
    if not each.tracks_the_mean:
        lost = "a clamp engaged" if used.clamped_steps else "error falls off the edges"
        yield "the mean", f"is not tracked, since {'error leaks' if dynamics.carried < 1 else lost}"


def _comparison(result: "Simulation", each: "Comparison") -> Iterator[str]:
    runs = (each.with_diffusion, each.without_diffusion)
    unit = f" {result.scenario.unit}".rstrip()
    cells = {
        "": ["with diffusion", "without"],
        "largest error": [f"{run.max_error:.6g}{unit}" for run in runs],
        "mean requested": [floats_text(run.mean_requested) + unit for run in runs],
        "mean implemented": [floats_text(run.mean_implemented) + unit for run in runs],
    }
    if result.scenario.period and unit.endswith("W") and result.source != "trajectory":
        hours = float(result.steps * result.scenario.period / 3600)
        cells["energy"] = [f"{run.mean_implemented[0] * hours:.6g}{unit}h" for run in runs]
    if each.bound_squared is not None:
        cells["within the bound"] = ["yes" if each.within_bound(run) else "no" for run in runs]
    yield from _table([(label, used, plain) for label, (used, plain) in cells.items()])
    if each.unbounded:
        yield "  certified bound    none: the error is unbounded; `driftproof bound` says by which requests"
    elif each.bound_squared is None:
        yield "  certified bound    none was found"
    else:
        exact, decimal = root_text(each.bound_squared), root_decimal(each.bound_squared, up=True)
        yield f"  certified bound    {decimal}{unit}" + (f" ({exact})" if exact != str(decimal) else "")
    if aside := each.with_diffusion.max_set_aside:
        yield f"  set aside          at most {aside:.2g}{unit} of the error, to keep numbers short"
    yield from (f"  {label:19}{words}" for label, words in _loop_rows(each))


def _rounding(rounding: "Rounding") -> Iterator[str]:
    tolerance = floats_text(floats([rounding.tolerance]))
    yield f"requests moved onto the advertised set, within the tolerance {tolerance}: {rounding.moved:,}"
    yield f"  by at most {rounding.largest_move:.3g} each, and {rounding.total_move:.3g} in all"


def simulation_lines(result: "Simulation") -> Iterator[str]:
    yield f"{result.steps:,} steps {_SOURCES[result.source]}" + ", until the time limit" * result.timed_out
    for each in result.resources:
        if len(result.resources) > 1:
            yield f"{each.resource.name}, at bus {each.resource.bus}" if result.grid else each.resource.name
        yield from _comparison(result, each)
    if result.grid:
        yield "grid"
        voltages = [f"{run.lowest_voltage:.4f} to {run.highest_voltage:.4f} pu" for run in result.grid]
        imports = [f"{run.mean_import:.6g} {result.scenario.unit}" for run in result.grid]
        losses = [f"{run.mean_losses:.6g} {result.scenario.unit}" for run in result.grid]
        rows = {"voltage": voltages, "mean import": imports, "mean losses": losses}
        yield from _table([(label, used, plain) for label, (used, plain) in rows.items()])
    if result.note:
        yield f"note: {result.note}"
    yield from (f"in the log: {note}" for note in result.log_notes)
    if result.rounding and result.rounding.moved:
        yield from _rounding(result.rounding)
    if result.violations:
        effect = "they were clipped" if result.guaranteed else "the guarantee is void"
        yield f"steps that broke the problem's rules: {result.violations:,}; {effect}"
        yield f"  the first was {result.first_violation}"


def _check_files(arguments: argparse.Namespace) -> None:
    """Nothing that is read may be overwritten, and standard input and output each serve once."""
    read = [path for path in (arguments.problem, arguments.requests, arguments.trajectory) if path]
    if read.count("-") > 1:
        raise InputError("standard input can hold the problem or the requests, not both")
    if arguments.trace == "-" and arguments.json:
        raise InputError("--trace: standard output is taken by --json")
    taken = {os.path.realpath(path) for path in read if path != "-"}
    for path in filter(None, (arguments.trace, arguments.plot)):
        if os.path.realpath(path) in taken:
            raise InputError(f"{path}: this command already uses that file")
        taken.add(os.path.realpath(path))


def run(arguments: argparse.Namespace) -> int:
    from .._api.simulation import simulate
    from .._formats.load import load
    from .._report.target import check_target
    from .._simulation.scenario import read_scenario

    _check_files(arguments)
    problem = load(arguments.problem)
    with located(arguments.problem):
        scenario = read_scenario(problem)
    if arguments.plot is not None:
        check_target(arguments.plot, max(resource.problem.dimension for resource in scenario.resources))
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
    )
    with progress_line() as show:
        given = {option: getattr(arguments, option) for option in options}
        result = simulate(problem, **given, progress=lambda steps: show(f"step {steps:,}"))
    if arguments.plot is not None:
        from .._api.plots import plot

        plot(result, arguments.plot)
    if arguments.trace != "-":
        emit_about(problem, arguments, result.to_json(), simulation_lines(result))
    if result.within_bound is False or result.unbounded:
        return REFUTED
    return UNKNOWN if result.timed_out or result.within_bound is None else DONE
