"""Reads a bound and limits, and converts those that carry a unit by the problem's `unit` and `period`."""

from fractions import Fraction
from typing import Any

from .._model.errors import InputError
from .._model.measures import ONE, SECOND, STEP, measure
from .._model.problem import Problem
from .._model.promise import Promise, Typed
from .._model.units import axes_of, error_unit, period_of, total_in, unit_of
from .._model.words import exact_number, exact_root
from .fields import entries, in_order, is_list, shown
from .numbers import BOUND_DIGITS, number, split_unit, squared_bound


def _units_of(problem: Problem, axis: int | None) -> list[str]:
    """Those that the setpoints have on an axis, or in their norm. P, Q and their norm share one scale."""
    unit = unit_of(problem)
    axes = axes_of(problem, problem.dimension, unit)
    own = unit if axis is None else axes[axis][1]
    if [name for name, _ in axes] != ["P", "Q"]:
        return [own]
    if axis is None:
        return [own, f"{unit[:-1]}VA"] if unit.endswith("W") else [own]
    return [own, unit[:-2] + ("W", "var")[axis]] if unit.endswith("VA") else [own]


def _misfit(problem: Problem, unit: str, own: str, axis: int | None) -> str:
    total = total_in(own, Fraction(1)) if problem.kernel is None and measure(own).is_rate else None
    fitting = f"{total.unit} or {own}·steps" if total else error_unit(problem, own)
    where = "" if axis is None or problem.dimension == 1 else f" on axis {axis + 1}"
    cause = (
        f"{shown(unit)} does not fit the error{where}, which is a sum of setpoints in {own}; use {fitting}"
    )
    if "var" in unit.casefold() and problem.dimension == 2 and not problem.axes and own.endswith("W"):
        cause += '. With axes = ["P", "Q"], the second axis is reactive'
    return cause


def _typed(figure: str, unit: str, problem: Problem | None, axis: int | None, place: str) -> Typed:
    if not unit:
        return Typed(figure)
    needs = f"{place}: to convert {shown(unit)},"
    if problem is None:
        raise InputError(f"{needs} give --problem: a certificate has no `unit` and no `period`")
    if not unit_of(problem):
        raise InputError(f"{needs} the problem needs a `unit`, that of its setpoints")
    units = _units_of(problem, axis)
    for own in map(measure, units):
        ratio = measure(unit).times(own, -1)
        sums_amounts = problem.kernel is not None or not own.is_rate
        if ratio.powers == STEP.powers or (ratio.powers == ONE.powers and sums_amounts):
            return Typed(figure, unit, 1 / ratio.size)
        if ratio.powers == SECOND.powers:
            if problem.kernel is not None:
                raise InputError(f"{needs} steps must take time, but with a kernel they are pixels")
            if (period := period_of(problem)) is None:
                raise InputError(f'{needs} the problem needs a `period`, such as period = "15 min"')
            return Typed(figure, unit, period / ratio.size, is_timed=True)
    raise InputError(f"{place}: {_misfit(problem, unit, units[0], axis)}")


def _bound(value: Any, problem: Problem | None, place: str) -> tuple[Fraction, Typed]:
    figure, unit = split_unit(value)
    square = squared_bound(figure, place)
    typed = _typed(figure if isinstance(figure, str) else exact_root(square), unit, problem, None, place)
    return square / typed.factor**2, typed


def _ends(written: Any, place: str) -> list[tuple[Fraction, str, str]]:
    """The two ends of a limit, each as a number, as it was written and with its unit."""
    is_span = isinstance(written, str) and ":" in written
    if is_span:
        given = written.split(":")
    else:
        given = in_order(written, place, "ends") if is_list(written) else [written]
    ends = []
    for figure, unit in map(split_unit, given):
        value = number(figure, place, digits=BOUND_DIGITS)
        ends.append((value, figure if isinstance(figure, str) else exact_number(value), unit))
    if not (is_span or is_list(written)):
        ((size, figure, unit),) = ends
        return [(-size, f"-{figure.lstrip('+')}" if size else figure, unit), *ends]
    if is_span and not ends[0][2]:  # as in `-1:2 kWh`
        ends[0] = (*ends[0][:2], ends[-1][2])
    if any(unit for *_, unit in ends) and any(value and not unit for value, _, unit in ends):
        raise InputError(f"{place}: only one end has a unit; give each its own, or write it like -1:2 kWh")
    return ends


def _limit(written: Any, problem: Problem | None, axis: int) -> tuple[list[Fraction], list[Typed]]:
    place = f"limits[{axis}]"
    ends = _ends(written, place)
    typed = [_typed(figure, unit, problem, axis, place) for _, figure, unit in ends]
    pair = [value / own.factor for (value, _, _), own in zip(ends, typed, strict=True)]
    if len(pair) != 2 or pair[0] > pair[1]:
        raise InputError(f"{place}: expected [low, high] with low ≤ high, or L ≥ 0 for [-L, L]")
    return pair, typed


def read_promise(
    problem: Problem | None, bound: Any = None, limits: Any = None, place: str = "bound"
) -> Promise:
    """A limit is a pair (low, high), text LOW:HIGH, or one number L for (−L, L). `place` names the bound."""
    squared, typed_bound = (None, None) if bound is None else _bound(bound, problem, place)
    if limits is None:
        return Promise(squared, None, typed_bound)
    rows = [limits] if isinstance(limits, str) else entries(limits, "limits", "intervals")
    if problem and len(rows) != problem.dimension:
        raise InputError(f"limits: expected an entry for each of {problem.dimension} axes, found {len(rows)}")
    found = [_limit(written, problem, axis) for axis, written in enumerate(rows)]
    ranges = tuple((low, high) for (low, high), _ in found)
    return Promise(squared, ranges, typed_bound, tuple((low, high) for _, (low, high) in found))
