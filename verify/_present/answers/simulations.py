"""The answer of `simulate`: a table for each resource, or a row if that would not fit the screen."""

import math
from collections.abc import Iterator
from fractions import Fraction

from ..._control.inexact import floats, floats_text
from ..._model.exact import root_decimal
from ..._model.problem import Problem
from ..._model.units import Total, error_unit, total_in
from ..._model.words import decimal_text, plural, reached_norm, root_forms, rounded, short_number
from ..._simulation.results import Comparison, MovedRequests, RunSummary, Simulation
from ..answer import ROWS, Answer, Hint, Indented, Labelled, Part, Shrinkable, Tabular, Text, hinted

_DIGITS = 6
_LABELS, _GAP = len("mean implemented"), 3
"""In columns: the room for the label of a row, and that between two cells."""
_RUNS = ("with diffusion", "without")
_SOURCES = {
    "loop": "of the closed loop",
    "random": "with random requests",
    "requests": "from the log",
    "trajectory": "of the trajectory",
}


def total_of(result: Simulation, each: Comparison) -> Total | None:
    is_timed = each.resource.problem.kernel is None
    return total_in(result.scenario.unit, result.scenario.period) if is_timed else None


def summed_unit(result: Simulation, each: Comparison) -> str:
    unit = result.scenario.unit
    return f"{unit}·steps" if total_of(result, each) else error_unit(each.resource.problem, unit)


def _certified(result: Simulation, each: Comparison) -> str:
    if each.unbounded:
        return "none: the error is unbounded; `driftproof bound` says by which requests"
    if (square := each.bound_squared) is None:
        return "none was found"
    formula, figure, _ = root_forms(square)
    words = f"{figure} {summed_unit(result, each)}".rstrip() + f" ({formula})" * bool(formula)
    total = total_of(result, each)
    return f"{words}, or {total.of_norm(square)} {total.pace}" if total else words


def _largest(each: Comparison, run: RunSummary, factor: Fraction = Fraction(1)) -> str:
    """What a run reaches is rounded down, and still seen to pass a bound that it passes."""
    scale = factor**2
    return reached_norm(
        run.max_error_squared * scale, each.bound_squared and each.bound_squared * scale, _DIGITS
    )


def _at_most(value: float, digits: int) -> str:
    return rounded(Fraction(repr(value)), up=True, digits=digits) if math.isfinite(value) else str(value)


def _loss(each: Comparison) -> str:
    if each.resource.problem.dynamics.carried < 1:
        return "error leaks" + ", and rounding drops fractions" * each.drops_fractions
    if each.drops_fractions:
        return "rounding drops fractions"
    return "a clamp engaged" if each.with_diffusion.clamped_steps else "error falls off the edges"


def _loop_rows(each: Comparison) -> Iterator[tuple[str, Text]]:
    """What the keys of the deployed loop did in the run with diffusion."""
    dynamics, used, pixels = each.resource.problem.dynamics, each.with_diffusion, each.resource.width
    if pixels is not None:
        yield "kernel", f"the steps are the pixels of an image of width {pixels:,}, row by row"
    elif dynamics.kernel is not None:
        share = short_number(dynamics.carried)
        yield "kernel", hinted(f"run as the one-tap loop with carry {share}", "--width dithers an image")
    if used.clamped_steps:
        steps = plural(used.clamped_steps, "step")
        yield "clamp", f"engaged in {steps}, first in step {used.first_clamped:,}"
    elif dynamics.clamp is not None:
        yield "clamp", "did not engage in this run"
    if not each.tracks_the_mean:
        yield "the mean", f"is not tracked, since {_loss(each)}"


def _comparison(result: Simulation, each: Comparison) -> Iterator[Part]:
    runs = (each.with_diffusion, each.without_diffusion)
    unit = f" {result.scenario.unit}".rstrip()
    summed, total = f" {summed_unit(result, each)}".rstrip(), total_of(result, each)
    cells = {"largest error": [_largest(each, run) + summed for run in runs]}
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
    yield Tabular(["", *_RUNS], [[label, *pair] for label, pair in cells.items()], _GAP, [_LABELS])
    rows: list[tuple[str, Text]] = [("certified bound", _certified(result, each))]
    if aside := each.with_diffusion.max_set_aside:
        rows.append(
            ("set aside", f"at most {_at_most(aside, 2)}{summed} of the error, to keep numbers short")
        )
    if each.slack:
        slack = f"{rounded(each.slack, up=True, digits=2)}{summed}"
        rows.append(("circle", f"rational setpoints stand for it, and may add {slack} to the error"))
    yield from (Labelled(label, text, _LABELS + _GAP) for label, text in (*rows, *_loop_rows(each)))


def _rounding(rounding: MovedRequests, problem: Problem) -> Iterator[Part]:
    tolerance = floats_text(floats([rounding.tolerance]))
    onto = "an advertised multiple of the step" if problem.rounding else "the advertised set"
    yield f"requests moved onto {onto}, within the tolerance {tolerance}: {rounding.moved:,}"
    each, total = _at_most(rounding.largest_move, 3), _at_most(rounding.total_move, 3)
    yield Indented([f"by at most {each} each, and {total} in all"])


def _name(result: Simulation, each: Comparison) -> str:
    return f"{each.resource.name}, at bus {each.resource.bus}" if result.grid else each.resource.name


def _tables(result: Simulation) -> Iterator[Part]:
    for each in result.resources:
        if len(result.resources) > 1:
            yield _name(result, each)
        yield Indented(_comparison(result, each))


def _row(result: Simulation, each: Comparison) -> list[str]:
    used, plain, total = each.with_diffusion, each.without_diffusion, total_of(result, each)
    if each.bound_squared is None:
        bound = "none: unbounded" if each.unbounded else "none was found"
    else:
        bound = decimal_text(root_decimal(each.bound_squared, up=True, digits=_DIGITS))
        bound += f" ({total.of_norm(each.bound_squared)})" if total else ""
        bound += ", kept" if each.within_bound(used) else ", BROKEN"
    remark = "" if each.tracks_the_mean else "; mean not tracked"
    return [_name(result, each), _largest(each, used), _largest(each, plain), bound + remark]


def _overviews(result: Simulation) -> Iterator[list[Part]]:
    """Ever shorter. Resources that are not shown to keep their bound come first, and are never left out."""
    doubtful = [each for each in result.resources if not each.within_bound(each.with_diffusion)]
    ordered = doubtful + [each for each in result.resources if each.within_bound(each.with_diffusion)]
    rows = [_row(result, each) for each in ordered[: max(ROWS, len(doubtful))]]
    unit = summed_unit(result, ordered[0])
    heading = ["largest error" + f" ({unit})" * bool(unit), *_RUNS, "certified bound"]
    for count in reversed(range(len(doubtful) or 1, len(rows) + 1)):
        left_out, hint = len(ordered) - count, "--full has every figure"
        ending = hinted(f"{left_out:,} more kept their bounds", hint) if left_out else Hint(hint)
        yield [Indented([Tabular(heading, rows[:count], _GAP), ending])]


def _ending(result: Simulation) -> Iterator[Part]:
    if result.grid:
        rows = [
            [
                "  voltage",
                *(f"{run.lowest_voltage:.4f} to {run.highest_voltage:.4f} pu" for run in result.grid),
            ],
            ["  mean import", *(f"{run.mean_import:.6g} {result.scenario.unit}" for run in result.grid)],
            ["  mean losses", *(f"{run.mean_losses:.6g} {result.scenario.unit}" for run in result.grid)],
        ]
        yield Tabular(["grid", *_RUNS], rows, _GAP, [len("  ") + _LABELS])
    if result.note:
        yield f"note: {result.note}"
    yield from (f"in the log: {note}" for note in result.log_notes)
    if result.rounding and result.rounding.moved:
        yield from _rounding(result.rounding, result.resources[0].resource.problem)
    if result.violations:
        effect = "they were clipped" if result.guaranteed else "the guarantee is void"
        yield f"steps that broke the problem's rules: {result.violations:,}; {effect}"
        yield Indented([f"the first was {result.first_violation}"])


def of_simulation(result: Simulation, problem: Problem | None = None) -> Answer:
    headline = (
        f"{plural(result.steps, 'step')} {_SOURCES[result.source]}"
        + ", until the time limit" * result.timed_out
    )
    figures = Shrinkable(lambda: _tables(result), list(_overviews(result)), gives_way=True)
    return Answer.of(None, [headline, figures, *_ending(result)], problem)
