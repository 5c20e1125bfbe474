"""Lays out a scene: the feasible sets on one side, states and errors on the other."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle, islice
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import to_vector
from .._model.exact import Vertices, root_float
from .._model.problem import Problem
from .canvas import Canvas, canvas_in
from .feasible import MARGIN, draw_cells, draw_set
from .scene import Scene
from .style import DASHES, GREEN, GREY, INK, SERIES, VERMILION, array, axes_of, checked, plain, unit_of

_MOST_SETS = 4


def _labels(scene: Scene, word: str, symbol: str) -> list[str]:
    labels = []
    for axis, (name, unit) in enumerate(axes_of(scene.problem, scene.dimension, unit_of(scene.problem))):
        numbered = f"${symbol}_{axis + 1}$" if scene.dimension > 1 else f"${symbol}$"
        if word:
            labels.append(f"{word} {f'in {name}' if name else numbered} ({unit or 'setpoint units'})")
        else:
            labels.append((name or f"setpoint {numbered}") + f" ({unit})" * bool(unit))
    return labels


def _polytopes(pieces: Sequence[Vertices]) -> list[Polyhedron]:
    return [Polyhedron.hull(map(to_vector, piece)) for piece in pieces]


def _sets(figure: Figure, place: Any, scene: Scene, problem: Problem) -> list[Canvas]:
    shown = list(islice(problem.sets.items(), _MOST_SETS))
    columns = 2 if len(shown) > 2 and scene.dimension > 1 else 1
    grid = place.subgridspec(math.ceil(len(shown) / columns), columns, hspace=0.08)
    canvases = [canvas_in(figure, grid[index], scene.dimension) for index in range(len(shown))]
    for canvas, (_, feasible) in zip(canvases, shown, strict=True):
        draw_set(canvas, feasible)
    extent = [points for canvas in canvases for points in canvas.extent]
    for index, (canvas, (name, feasible)) in enumerate(zip(canvases, shown, strict=True)):
        canvas.extent = extent
        view = canvas.finish(_labels(scene, "", "y"), MARGIN if scene.dimension < 3 else 0.02)
        draw_cells(canvas, feasible, *view)
        count = f" ({index + 1} of {len(problem.sets)})" * (len(problem.sets) > len(shown))
        canvas.axes.set_title(f"set “{plain(name, 24 - len(count))}”{count}", fontsize="medium")
        canvas.axes.tick_params(labelsize="small")
        if scene.dimension == 2 and len(shown) > 1:
            canvas.axes.locator_params(nbins=4)
    return canvases


def _states(canvas: Canvas, scene: Scene) -> None:
    opacity = 0.25 if len(scene.regions) == 1 else 0.12
    for (label, pieces), colour, dashes in zip(scene.regions.items(), cycle(SERIES), cycle(DASHES)):
        canvas.region(_polytopes(pieces), label, colour, dashes, opacity)
    if scene.jump:
        canvas.path(array(scene.jump), np.arange(2.0), ("", "state before the step", "state after it"))


def _errors(canvas: Canvas, scene: Scene) -> None:
    for ball, colour, dashes in ((scene.upper, VERMILION, "--"), (scene.lower, GREEN, ":")):
        if ball:
            canvas.ball(float(checked(root_float(ball[1]))), ball[0], colour, dashes)
    if scene.box:
        canvas.box([to_vector(ends) for ends in scene.box[1]], scene.box[0], GREY, "-.")
    if scene.path:
        length = scene.path[-1][0]
        steps = array([[count for count, _ in scene.path]])[0]
        label = (
            f"run of {length:,} step{'s' * (length != 1)}" if length < 10**12 else f"{steps[-1]:.3g} steps"
        )
        errors = array(error for _, error in scene.path)
        canvas.path(errors, steps, (label, "first error", f"last, of norm {math.hypot(*errors[-1]):.6g}"))
    else:
        canvas.points(np.zeros((1, scene.dimension)), "zero error", INK, "+", 8)


def _legend(figure: Figure, canvases: Sequence[Canvas], spare: Any) -> None:
    """In the spare cell among the sets if there is one, else below everything."""
    entries = {label: handle for canvas in canvases for label, handle in canvas.legend.items()}
    handles, labels = list(entries.values()), list(entries)
    if spare is not None and len(entries) <= 8 and max(map(len, labels)) <= 26:
        axes = figure.add_subplot(spare)
        axes.set_axis_off()
        axes.legend(handles, labels, loc="center", frameon=False).set_in_layout(False)
    elif entries:
        columns = int(figure.get_figwidth() / (0.8 + 0.085 * max(map(len, labels))))
        figure.legend(handles, labels, loc="outside lower center", ncols=max(columns, 1), frameon=False)


def _sheet(scene: Scene, sets: int, panels: int) -> tuple[Figure, Any]:
    """An empty figure, with a cell for the sets if there are any and one for each further panel."""
    layout = ConstrainedLayoutEngine(h_pad=0.08, w_pad=0.08)
    if scene.dimension == 1:
        own = 3 if scene.path else max(0.45 * len(scene.regions), 0.9)
        heights = [1.1 * sets] * bool(sets) + [own] * panels
        figure = Figure(figsize=(8, sum(heights) + 0.8 * (panels + sets) + 1.2), layout=layout)
        return figure, figure.add_gridspec(len(heights), 1, height_ratios=heights)
    side = 5.2 if scene.dimension == 2 else 5.8
    widths = [side * (0.55 if sets == 2 else 1)] * bool(sets) + [side] * panels
    figure = Figure(figsize=(max(sum(widths), 6.4), side + 0.3 + 0.5 * (sets != 3)), layout=layout)
    return figure, figure.add_gridspec(1, len(widths), width_ratios=widths)


def draw(scene: Scene, cells: Sequence[Vertices], marks: Mapping[str, Vertices]) -> Figure:
    """`cells` and `marks` go over the errors."""
    has_errors = bool(scene.upper or scene.lower or scene.box or scene.path or cells or marks)
    split = scene.persistent and bool(scene.regions) and has_errors
    sets = min(len(scene.problem.sets), _MOST_SETS) if scene.problem else 0
    figure, grid = _sheet(scene, sets, 1 + split)
    figure.suptitle(scene.title, fontweight="bold")
    canvases = _sets(figure, grid[0], scene, scene.problem) if scene.problem else []
    spare = None
    if sets == 3 and scene.dimension > 1:
        spare = canvases[0].axes.get_subplotspec().get_gridspec()[3]
    states = canvas_in(figure, grid[-1 - split], scene.dimension)
    errors = canvas_in(figure, grid[-1], scene.dimension) if split else states
    _states(states, scene)
    of_z = scene.persistent and bool(scene.regions)
    if of_z:
        states.axes.set_title("error plus request, $z = e + x$", fontsize="medium")
        states.finish(_labels(scene, "state", "z"))
    if split or not of_z:
        if cells:
            errors.region(_polytopes(cells), "shifted Voronoi cells", INK, ":", 0.18)
        for (label, points), marker in zip(marks.items(), cycle("D^sv")):
            errors.points(array(points), plain(label, 60), VERMILION, marker, 7)
        _errors(errors, scene)
        errors.axes.set_title("accumulated error", fontsize="medium")
        errors.finish(_labels(scene, "error", "e"))
    _legend(figure, [*canvases, states, errors], spare)
    return figure
