"""Draws a sweep: the bound of each row, over its value."""

import math
from collections.abc import Sequence
from fractions import Fraction

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..._model.exact import root_float
from ..._model.units import error_unit, total_of
from ..._sweep.results import Row, Sweep
from .style import BLUE, GREEN, GREY, INK, PALE, VERMILION, add_total_axis, checked, plain, promised_text

# Sizes in inches.
_WIDTH, _HEIGHT = 7.2, 4.6
_WIDTH_OF_NAME = 0.28
_MOST_NAMES = 64
_MOST_LEVEL_CHARACTERS = 60
"""Names that are longer together are slanted."""
_WITHOUT_BOUND = {"unbounded": ("^", VERMILION), "unknown": ("s", GREY), "refused": ("x", GREY)}
_HEIGHT_OVER_HIGHEST = 1.1
_ABOVE = 1.04
"""Rows without a bound are marked at this share of the height: off the scale, as they have no value on it."""

_Placed = Sequence[tuple[float, Row]]


def _norm(square: Fraction | None) -> float:
    return math.nan if square is None else float(checked(root_float(square)))


def _names(axes: Axes, sweep: Sweep) -> None:
    has_sets = sweep.key is None and len(sweep.problem.sets) > 1
    names = [plain(f"{row.label} of {row.set}" if has_sets else row.label) for row in sweep.rows]
    places = range(0, len(names), math.ceil(len(names) / _MOST_NAMES))
    is_slanted = len(names) * max(map(len, names)) > _MOST_LEVEL_CHARACTERS
    slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if is_slanted else {}
    axes.set_xticks(places, [names[place] for place in places], minor=False, **slant)
    axes.set_xlim(-0.5, len(names) - 0.5)


def _bounds(axes: Axes, placed: _Placed, *, joined: bool) -> None:
    """A row without a bound breaks the line. The line is dotted, as nothing is proved between two rows."""
    places = [place for place, _ in placed]
    if any(row.bound_squared is not None for _, row in placed):
        uppers = [_norm(row.bound_squared) for _, row in placed]
        axes.plot(places, uppers, "o:" if joined else "o", color=BLUE, markersize=5, label="proved bound")
    loose = [
        (place, _norm(row.result.lower_bound_squared))
        for place, row in placed
        if row.result and row.result.lower_bound_squared and not row.result.tight
    ]
    if loose:
        axes.plot(*zip(*loose, strict=True), "_", color=INK, markersize=11, label="lower bound")
    short = [(x, _norm(row.bound_squared)) for x, row in placed if row.bound_squared and not row.in_reach]
    if short:
        label = "cannot serve all requests"
        axes.plot(*zip(*short, strict=True), "x", color=VERMILION, markersize=11, label=label)
    for status, (marker, colour) in _WITHOUT_BOUND.items():
        if found := [place for place, row in placed if row.status == status]:
            heights, frame = [_ABOVE] * len(found), axes.get_xaxis_transform()
            axes.plot(found, heights, marker, color=colour, transform=frame, clip_on=False, label=status)


def _marks(axes: Axes, sweep: Sweep, placed: _Placed) -> None:
    if sweep.bound_squared is not None:
        label = f"to keep: {promised_text(sweep.problem, sweep._promise, kept=sweep.best is not None)}"
        axes.axhline(_norm(sweep.bound_squared), color=VERMILION, linestyle="--", linewidth=1, label=label)
    if sweep.baseline and sweep.baseline.bound_squared is not None:
        axes.axhline(_norm(sweep.baseline.bound_squared), color=GREY, linewidth=1, label="with all setpoints")
    if best := sweep.best:
        place = next(place for place, row in placed if row is best)
        label = f"best: {plain(best.label)}"
        axes.plot(
            place, _norm(best.bound_squared), "o", color=GREEN, fillstyle="none", ms=13, mew=2, label=label
        )


def _highest(sweep: Sweep) -> float:
    results = [result for result in (sweep.baseline, *(row.result for row in sweep.rows)) if result]
    squares = [result.bound_squared or result.lower_bound_squared for result in results]
    return _norm(max([*squares, sweep.bound_squared or Fraction(0)]))


def draw(sweep: Sweep) -> Figure:
    numbers = [row.value for row in sweep.rows if isinstance(row.value, Fraction | int)]
    is_numeric = len(numbers) == len(sweep.rows)
    width = _WIDTH if is_numeric else max(_WIDTH, _WIDTH_OF_NAME * min(len(sweep.rows), _MOST_NAMES))
    figure = Figure(figsize=(width, _HEIGHT), layout="constrained")
    axes = figure.add_subplot()
    if is_numeric:
        places = [_norm(Fraction(value) ** 2) for value in numbers]  # no key has negative values
        axes.xaxis.set_major_locator(MaxNLocator(integer=sweep.key == "dwell", steps=[1, 2, 5, 10]))
    else:
        places = [float(place) for place in range(len(sweep.rows))]
        _names(axes, sweep)
    placed = sorted(zip(places, sweep.rows, strict=True), key=lambda pair: pair[0])
    _bounds(axes, placed, joined=is_numeric)
    _marks(axes, sweep, placed)
    axes.set_ylim(0, _HEIGHT_OVER_HIGHEST * _highest(sweep) or 1)
    unit = plain(error_unit(sweep.problem))
    axes.set_xlabel({None: "setpoint left out", "dwell": "dwell (steps)"}.get(sweep.key, str(sweep.key)))
    axes.set_ylabel(f"worst error ‖e‖ ({unit})" if unit else "worst error ‖e‖")
    add_total_axis(axes, "right", total_of(sweep.problem))
    axes.grid(color=PALE)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure
