"""The result of `simulate` in words: a table for each resource, or a row if that would not fit the screen."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from .._control.inexact import floats, floats_text
from .._model.exact import root_decimal
from .._model.problem import Problem
from .._model.units import Total, error_unit, total_in
from .._model.words import decimal_text, plural, reached_norm, root_words, rounded, short_number
from .._simulation.results import Comparison, Rounding, Run, Simulation
from .context import with_context
from .screen import COLUMNS, ROWS, width, wrapped

_DIGITS = 6
_SOURCES = {
    "loop": "of the closed loop",
    "random": "with random requests",
    "requests": "from the log",
    "trajectory": "of the trajectory",
}


def _total(result: Simulation, each: Comparison) -> Total | None:
    is_timed = each.resource.problem.kernel is None
    return total_in(result.scenario.unit, result.scenario.period) if is_timed else None


def _error_unit(result: Simulation, each: Comparison) -> str:
    """With a space before it."""
    unit = result.scenario.unit
    return f" {f'{unit}·steps' if _total(result, each) else error_unit(each.resource.problem, unit)}".rstrip()


def _certified(result: Simulation, each: Comparison, square: Fraction) -> str:
    exact, _, decimal = root_words(square).removesuffix(" (rounded up)").replace("=", "≈").rpartition(" ≈ ")
    words = decimal + _error_unit(result, each) + f" ({exact})" * bool(exact)
    total = _total(result, each)
    return f"{words}, or {total.of_norm(square)} {total.pace}" if total else words


def _largest(each: Comparison, run: Run, factor: Fraction = Fraction(1)) -> str:
    """What a run reaches is rounded down, and still seen to pass a bound that it passes."""
    scale = factor**2
    return reached_norm(
        run.max_error_squared * scale, each.bound_squared and each.bound_squared * scale, _DIGITS
    )


def _at_most(value: float, digits: int) -> str:
    return rounded(Fraction(repr(value)), up=True, digits=digits) if math.isfinite(value) else str(value)


def _table(rows: list[tuple[str, str, str]]) -> Iterator[str]:
    room = max(len(middle) for _, middle, _ in rows) + 3
    return (f"  {label:19}{middle:{room}}{last}" for label, middle, last in rows)


def _loop_rows(each: Comparison) -> Iterator[tuple[str, str]]:
    """What the keys of the deployed loop did in the run with diffusion."""
    dynamics, used, pixels = each.resource.problem.dynamics, each.with_diffusion, each.resource.width
    if pixels is not None:
        yield "kernel", f"the steps are the pixels of an image of width {pixels:,}, row by row"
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


def _comparison(result: Simulation, each: Comparison) -> Iterator[str]:
    runs = (each.with_diffusion, each.without_diffusion)
    unit = f" {result.scenario.unit}".rstrip()
    summed, total = _error_unit(result, each), _total(result, each)
    cells = {
        "": ["with diffusion", "without"],
        "largest error": [_largest(each, run) + summed for run in runs],
    }
    if total:
        cells["  which is"] = [f"{_largest(each, run, total.factor)} {total.unit}" for run in runs]
    cells |= {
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
        yield f"  certified bound    {_certified(result, each, each.bound_squared)}"
    if aside := each.with_diffusion.max_set_aside:
        most = _at_most(aside, 2) + summed
        yield f"  set aside          at most {most} of the error, to keep numbers short"
    yield from (f"  {label:19}{words}" for label, words in _loop_rows(each))


def _rounding(rounding: Rounding) -> Iterator[str]:
    tolerance = floats_text(floats([rounding.tolerance]))
    yield f"requests moved onto the advertised set, within the tolerance {tolerance}: {rounding.moved:,}"
    each, total = _at_most(rounding.largest_move, 3), _at_most(rounding.total_move, 3)
    yield f"  by at most {each} each, and {total} in all"


def _name(result: Simulation, each: Comparison) -> str:
    return f"{each.resource.name}, at bus {each.resource.bus}" if result.grid else each.resource.name


def _tables(result: Simulation) -> Iterator[str]:
    for each in result.resources:
        if len(result.resources) > 1:
            yield _name(result, each)
        yield from _comparison(result, each)


def _row(result: Simulation, each: Comparison) -> list[str]:
    used, plain, total = each.with_diffusion, each.without_diffusion, _total(result, each)
    if each.bound_squared is None:
        bound = "none: unbounded" if each.unbounded else "none was found"
    else:
        bound = decimal_text(root_decimal(each.bound_squared, up=True, digits=_DIGITS))
        bound += f" ({total.of_norm(each.bound_squared)})" if total else ""
        bound += ", kept" if each.within_bound(used) else ", BROKEN"
    remark = "" if each.tracks_the_mean else "; mean not tracked"
    return [_name(result, each), _largest(each, used), _largest(each, plain), bound + remark]


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (cell + " " * (room - width(cell)) for cell, room in zip(row, widths, strict=True))
        yield f"  {'   '.join(cells)}".rstrip()


def _overview(result: Simulation, rows: int) -> Iterator[str]:
    """Resources that are not shown to keep their bound come first, and are never left out."""
    doubtful = [each for each in result.resources if not each.within_bound(each.with_diffusion)]
    kept = [each for each in result.resources if each.within_bound(each.with_diffusion)]
    shown = [*doubtful, *kept][: max(rows - 2, len(doubtful), 1)]
    unit = _error_unit(result, shown[0]).strip()
    heading = ["largest error" + f" ({unit})" * bool(unit), "with diffusion", "without", "certified bound"]
    yield from _aligned([heading, *(_row(result, each) for each in shown)])
    left_out = len(result.resources) - len(shown)
    yield "  " + f"{left_out:,} more kept their bounds; " * bool(left_out) + "--full has every figure"


def _ending(result: Simulation) -> Iterator[str]:
    if result.grid:
        voltages = [f"{run.lowest_voltage:.4f} to {run.highest_voltage:.4f} pu" for run in result.grid]
        imports = [f"{run.mean_import:.6g} {result.scenario.unit}" for run in result.grid]
        losses = [f"{run.mean_losses:.6g} {result.scenario.unit}" for run in result.grid]
        rows = {"voltage": voltages, "mean import": imports, "mean losses": losses}
        cells = [(label, used, plain) for label, (used, plain) in rows.items()]
        heading, *lines = _table([("", "with diffusion", "without"), *cells])
        yield "grid" + heading[len("grid") :]
        yield from lines
    if result.note:
        yield f"note: {result.note}"
    yield from (f"in the log: {note}" for note in result.log_notes)
    if result.rounding and result.rounding.moved:
        yield from _rounding(result.rounding)
    if result.violations:
        effect = "they were clipped" if result.guaranteed else "the guarantee is void"
        yield f"steps that broke the problem's rules: {result.violations:,}; {effect}"
        yield f"  the first was {result.first_violation}"


def simulation_lines(result: Simulation, problem: Problem | None = None, *, full: bool = False) -> list[str]:
    steps = f"{plural(result.steps, 'step')} {_SOURCES[result.source]}"
    opening = [steps + ", until the time limit" * result.timed_out]
    if problem is not None:
        opening = list(with_context(opening, problem))
    tables, ending = list(_tables(result)), list(wrapped(_ending(result)))
    rows = ROWS - len(opening) - len(ending)
    if not full and (len(tables) > rows or max(map(width, tables)) > COLUMNS):
        tables = list(_overview(result, rows))
    return [*opening, *tables, *ending]
