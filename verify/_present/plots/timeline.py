"""The paper's time plots: requested against implemented, accumulated error, and running averages."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..._model import units
from ..._model.units import is_palette, total_in
from ..._simulation.results import Comparison, RunSummary, Simulation
from ..answers.simulations import summed_unit, total_of
from .style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    PALE,
    VERMILION,
    Array,
    add_total_axis,
    array,
    axes_of,
    checked,
    norm_text,
    plain,
)
from .ticks import time_scale

_COLOURS = (BLUE, ORANGE, GREEN)
_CHANNELS = (VERMILION, GREEN, BLUE)
"""For R, G and B."""
_MARKERS = ("o", "s", "^")
_MARKERS_A_CURVE = 7
_PAST_SECOND_SCALE = 1.25
"""Where legends begin, in widths of a panel."""


class _Panels:
    """The three plots of one run."""

    def __init__(self, result: Simulation, each: Comparison, run: RunSummary, column: Any) -> None:
        scenario, problem = result.scenario, each.resource.problem
        self._run, self._each = run, each
        self._colours = _CHANNELS if is_palette(problem) else _COLOURS
        axes = axes_of(problem, problem.dimension, scenario.unit)
        numbered = [f"axis {index + 1}" if len(axes) > 1 else "" for index in range(len(axes))]
        self._names = [name or number for (name, _), number in zip(axes, numbered, strict=True)]
        self.units = list(dict.fromkeys(unit or "setpoint units" for _, unit in axes))
        for panel in column:
            panel.grid(color=PALE)
            panel.set_axisbelow(True)
            panel.margins(x=0)
        steps = array([[sample.step for sample in run.history]])[0]
        lengths = (len(run.opening), *[steps.max(initial=0)] * 2)
        first, later, _ = (
            time_scale(own, scenario.period, n) for own, n in zip(column, lengths, strict=True)
        )
        if run.opening:
            times = checked(steps * later)
            self._opening(column[0], first)
            self._error(column[1], times)
            self._averages(column[2], times)
            for panel in column:
                panel.set_xlim(left=0)

    def _marks(self, axis: int, count: int) -> dict[str, Any]:
        """A few markers, where colour alone would tell the axes apart."""
        every = count // _MARKERS_A_CURVE + 1
        first = every * (axis + 1) // (len(_MARKERS) + 1)  # staggered, so that they do not hide each other
        style = {"marker": _MARKERS[axis], "markevery": (first, every), "markersize": 5}
        return style if len(self._names) > 1 else {}

    def _pair(self, panel: Any, times: Array, requested: Array, implemented: Array, **style: Any) -> None:
        for axis, (name, colour) in enumerate(zip(self._names, self._colours, strict=False)):
            mark = self._marks(axis, len(times))
            got = {"color": colour, "linewidth": 2.4, "alpha": 0.6, "label": f"{name} implemented".strip()}
            asked = {
                "color": "black" if colour == BLUE and axis == 0 else colour,
                "label": f"{name} requested".strip(),
            }
            panel.plot(times, implemented[:, axis], **got, **mark, **style)
            panel.plot(times, requested[:, axis], linestyle="--", linewidth=1, **asked, **style)

    def _opening(self, panel: Any, period: float) -> None:
        values = checked([*self._run.opening, self._run.opening[-1]])
        times = checked(np.arange(len(values)) * period)
        self._pair(panel, times, values[:, 0], values[:, 1], drawstyle="steps-post")

    def _error(self, panel: Any, times: Array) -> None:
        least = checked([sample.least_error for sample in self._run.history])
        greatest = checked([sample.greatest_error for sample in self._run.history])
        for axis, (name, colour) in enumerate(zip(self._names, self._colours, strict=False)):
            swings = np.column_stack([least[:, axis], greatest[:, axis]]).ravel()
            mark = self._marks(axis, len(swings))
            panel.plot(
                np.repeat(times, 2), swings, color=colour, linewidth=0.9, label=f"{name} error", **mark
            )
        if self._each.bound_squared is not None:
            bound = float(checked(self._each.certified_bound))
            colour = INK if VERMILION in self._colours else VERMILION
            panel.axhline(bound, color=colour, linestyle="-.", linewidth=1.2, label="bound")
            panel.axhline(-bound, color=colour, linestyle="-.", linewidth=1.2)

    def _averages(self, panel: Any, times: Array) -> None:
        means = checked([(sample.mean_requested, sample.mean_implemented) for sample in self._run.history])
        self._pair(panel, times, means[:, 0], means[:, 1])
        cost = self._each.resource.cost
        if cost and any(cost.weight) and not any(cost.reward):
            for target in cost.target:
                panel.axhline(target, color=VERMILION, linestyle=":", label="least cost")


def _resource(holder: Any, result: Simulation, each: Comparison) -> None:
    panels, scenario, problem = holder.subplots(3, 2), result.scenario, each.resource.problem
    total, summed = total_of(result, each), summed_unit(result, each)
    error = "accumulated error" if summed == scenario.unit else "sum of errors"
    runs = {"without error diffusion": each.without_diffusion, "with error diffusion": each.with_diffusion}
    for column, (title, run) in zip(panels.T, runs.items(), strict=True):
        own_units = _Panels(result, each, run, column).units
        column[0].set_title(title, fontsize="medium")
        unit = ", ".join(own_units)
        unit_of_error = unit if summed == scenario.unit else ", ".join(f"{own}·steps" for own in own_units)
        labels = {"first setpoints": unit, error: unit_of_error, "running average": unit}
        for panel, (quantity, own) in zip(column, labels.items(), strict=True):
            panel.set_ylabel(f"{quantity}\n({own})")
        if total:
            totals = (
                total_in(own, scenario.period)
                for _, own in units.axes_of(problem, problem.dimension, scenario.unit)
            )
            names = ", ".join(dict.fromkeys(own.unit for own in totals if own))
            add_total_axis(column[1], "right", total._replace(unit=names))
    holder.align_ylabels()
    for left, right in panels[[0, 2]]:
        limits = [*left.get_ylim(), *right.get_ylim()]
        left.set_ylim(min(limits), max(limits))
        right.set_ylim(min(limits), max(limits))
    for _, right in panels:
        handles, labels = right.get_legend_handles_labels()
        if entries := dict(zip(map(str.strip, labels), handles, strict=True)):
            beside = (_PAST_SECOND_SCALE if total else 1, 0.5)
            right.legend(entries.values(), entries, loc="center left", bbox_to_anchor=beside, frameon=False)
    bound = "unbounded" if each.unbounded else "no bound found"
    if each.bound_squared is not None:
        bound = f"certified bound {norm_text(each.bound_squared)} {plain(summed)}".strip()
        bound += f" ({plain(total.of_norm(each.bound_squared))})" if total else ""
    void = "" if result.guaranteed else " (void: the requests broke the rules)"
    holder.suptitle(f"{plain(each.resource.name)}: {bound}{void}", fontweight="bold")


def draw(result: Simulation) -> Figure:
    count = len(result.resources)
    has_totals = total_in(result.scenario.unit, result.scenario.period) is not None
    figure = Figure(figsize=(12 if has_totals else 10.5, 6.6 * count), layout="constrained")
    for holder, each in zip(figure.subfigures(count, 1, squeeze=False)[:, 0], result.resources, strict=True):
        _resource(holder, result, each)
    return figure
