"""Scales of time, and tick labels that keep clear of each other."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import Locator, MaxNLocator

_UNITS_OF_TIME = (("d", 86_400), ("h", 3_600), ("min", 60))
_FEWEST_UNITS = 6
"""A run is timed in the longest unit of which it lasts more than so many."""

# In multiples of the font's size.
_CHARACTER, _LINE, _GAP = 0.68, 1.1, 0.45
_SHARE_IN_SPACE = 0.36
"""Of its panel, about what an axis in space spans across the page, or up it."""


def time_scale(axes: Any, period: Fraction | None, steps: float) -> float:
    """Labels the horizontal axis for a run of so many steps, and returns the length of one on it."""
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=not period))
    if not period:
        axes.set_xlabel("step")
        return 1.0
    lasting = (own for own in _UNITS_OF_TIME if steps * float(period) > _FEWEST_UNITS * own[1])
    unit, seconds = next(lasting, ("s", 1))
    axes.set_xlabel(f"time ({unit})")
    return float(period / seconds)


class _Apart(Locator):
    """Every nth tick of another locator, for the least n whose labels have room when they are drawn."""

    def __init__(self, ticks: Locator) -> None:
        self._ticks = ticks

    def set_params(self, **params: Any) -> None:
        self._ticks.set_params(**params)

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        return self._ticks.nonsingular(v0, v1)

    def __call__(self) -> Sequence[float]:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        every = self._ticks()
        ticks = [tick for tick in every if low <= tick <= high]
        if len(ticks) < 2:
            return every
        in_space, is_across = axis.axes.name == "3d", axis.axis_name == "x"
        is_across |= in_space and axis.axis_name == "y"
        length = axis.axes.bbox.width if is_across else axis.axes.bbox.height
        room = length * (_SHARE_IN_SPACE if in_space else 1) * (ticks[1] - ticks[0]) / (high - low)
        label = axis.majorTicks[0].label1
        size = _LINE * math.sqrt(2) if label.get_rotation() else _LINE
        if is_across and not (label.get_rotation() or in_space):
            size = _CHARACTER * max(map(len, axis.get_major_formatter().format_ticks(ticks)))
        stride = math.ceil((size + _GAP) * label.get_fontsize() * axis.figure.dpi / 72 / max(room, 1))
        if stride == 1:
            return every
        return ticks[(ticks.index(0) if 0 in ticks else 0) % stride :: stride]


def scales_of(figure: Figure) -> Iterator[Any]:
    """The axes of all its panels, with their second scales."""
    for panel in figure.axes:
        for axes in (panel, *panel.child_axes):
            yield from (getattr(axes, name) for name in ("xaxis", "yaxis", "zaxis") if hasattr(axes, name))


def keep_apart(figure: Figure) -> None:
    for axis in scales_of(figure):
        axis.set_major_locator(_Apart(axis.get_major_locator()))
