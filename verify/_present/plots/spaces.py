"""Lays out a scene: the feasible sets on one side, states and errors on the other."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle, islice
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Annotation

from ..._geometry.discs import trimmed
from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import to_vector
from ..._model import units
from ..._model.dynamics import Box
from ..._model.exact import Vertices, dot, root_float
from ..._model.problem import Problem
from ..._model.promise import Promise
from ..._model.units import error_unit, is_palette, period_of, total_in, total_of, unit_of
from ..._model.words import plural, reached_norm
from .canvas import Canvas, OverTime, canvas_in
from .feasible import MARGIN, draw_cells, draw_set, outline_of
from .scene import Scene
from .style import (
    BLUE,
    DASHES,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    SERIES,
    VERMILION,
    Array,
    add_total_axis,
    array,
    axes_of,
    checked,
    plain,
)

_MOST_SETS = 4
_FARTHEST_CLAMP = 4
"""A clamp is left out if it would widen the view by more than this factor."""
_DRIFT_STEPS = 10

# A legend fits the spare cell among the sets up to these many entries, and characters in each.
_SPARE_ENTRIES = 8
_SPARE_CHARACTERS = 26

# Sizes in inches.
_LEGEND_HANDLE = 0.8
_LEGEND_CHARACTER = 0.085
_LINE_WIDTH = 8
_LINE_OF_SET = 1.1
_LINE_OF_REGION = 0.45
_LINE_OF_PATH = 3
_ROW_OF_PATH = 2.2
_AXIS_LABELS = 0.8
_TITLE_AND_LEGEND = 1.2
_PANEL_SIDE = {2: 5.2, 3: 5.8}
_LEAST_WIDTH = 6.4


def _symbol(letter: str, axis: int | None, unit: str) -> str:
    """A label with mathtext in it has no other font to fall back on, which a unit may need."""
    if unit.isascii():
        return f"${letter}$" if axis is None else f"${letter}_{axis + 1}$"
    return letter if axis is None else letter + "₁₂₃"[axis]


def _labels(scene: Scene, word: str, symbol: str) -> list[str]:
    problem, labels = scene.problem, []
    for axis, (name, unit) in enumerate(axes_of(problem, scene.dimension, unit_of(problem))):
        numbered = _symbol(symbol, axis if scene.dimension > 1 else None, unit)
        if not word:
            labels.append((name or f"setpoint {numbered}") + f" ({unit})" * bool(unit))
            continue
        if total_of(problem):
            unit += "·steps"
        elif not (problem and is_palette(problem)):
            unit = unit or "setpoint units"
        labels.append(f"{word} {f'in {name}' if name else numbered}" + f" ({unit})" * bool(unit))
    return labels


def _totals(canvas: Canvas, scene: Scene) -> None:
    """Second scales for the errors. Axes in space have no room for them."""
    if scene.dimension < 3:
        axes = units.axes_of(scene.problem, scene.dimension, unit_of(scene.problem))
        sides = ("right",) if isinstance(canvas, OverTime) else ("top", "right")
        for side, (_, unit) in zip(sides, axes, strict=False):
            add_total_axis(canvas.axes, side, total_in(unit, period_of(scene.problem)))


def _polytopes(pieces: Sequence[Vertices]) -> list[Polyhedron]:
    return [Polyhedron.hull(map(to_vector, piece)) for piece in pieces]


def _clamp(canvas: Canvas, box: Box | None, label: str) -> None:
    """It comes last, when the size of all else is known."""
    if box is None:
        return
    corners = array(zip(*box, strict=True))
    drawn = np.vstack(canvas.extent or [corners])
    size, size_with_clamp = (np.ptp(points, axis=0).max() for points in (drawn, np.vstack([drawn, corners])))
    dashes = (0, (5, 1, 1, 1, 1, 1))
    if size and size_with_clamp > _FARTHEST_CLAMP * size:
        canvas.key(f"{label} (too wide to draw)", color=PURPLE, linestyle=dashes)
    else:
        canvas.box([to_vector(ends) for ends in box], label, PURPLE, dashes)


def _sets(figure: Figure, place: Any, scene: Scene, problem: Problem) -> list[Canvas]:
    shown = list(islice(problem.sets, _MOST_SETS))
    columns = 2 if len(shown) > 2 and scene.dimension > 1 else 1
    grid = place.subgridspec(math.ceil(len(shown) / columns), columns, hspace=0.08)
    canvases = [canvas_in(figure, grid[index], scene.dimension) for index in range(len(shown))]
    sites = []
    for canvas, name in zip(canvases, shown, strict=True):
        sites.append(draw_set(canvas, problem, name))
        _clamp(canvas, problem.clamp.input if problem.clamp else None, "clamp on the input")
        if scene.divergence and (asked := [x for own, x in scene.divergence.requests if own == name]):
            canvas.points(array(asked), "request that does it", VERMILION, "*", 14)
        if scene.cause and scene.cause.face and name in scene.cause.sets:
            canvas.rings(array(scene.cause.setpoints), "setpoint with a long cell", VERMILION)
    extent = [points for canvas in canvases for points in canvas.extent]
    for index, (canvas, name) in enumerate(zip(canvases, shown, strict=True)):
        canvas.extent = extent
        view = canvas.finish(_labels(scene, "", "y"), MARGIN if scene.dimension < 3 else 0.02)
        draw_cells(canvas, problem, name, sites[index], *view)
        count = f" ({index + 1} of {len(problem.sets)})" if len(problem.sets) > len(shown) else ""
        canvas.axes.set_title(f"set “{plain(name, 24 - len(count))}”{count}", fontsize="medium")
        canvas.axes.tick_params(labelsize="small")
        if scene.dimension == 2 and len(shown) > 1:
            canvas.axes.locator_params(nbins=4)
    return canvases


def _states(canvas: Canvas, scene: Scene) -> None:
    opacity = 0.25 if len(scene.regions or scene.round_sets) == 1 else 0.12
    balls, round_sets = (scene.round_sets, ()) if scene.regions else ((), scene.round_sets)
    for (label, pieces), colour, dashes in zip(scene.regions.items(), cycle(SERIES), cycle(DASHES)):
        polytopes = [part for own in _polytopes(pieces) for part in trimmed(own, balls)]
        canvas.region(polytopes, label, colour, dashes, opacity)
    for own, colour, dashes in zip(round_sets, cycle(SERIES), cycle(DASHES)):
        radius = float(checked(root_float(own.radius_squared)))
        label = "invariant set" if len(scene.round_sets) == 1 else f"after set “{plain(own.sets[0])}”"
        ring = outline_of(radius, 0 if own.side > 0 else -radius, 0 if own.side < 0 else radius)
        canvas.curved(ring, label, colour, dashes, opacity)
    if scene.jump:
        canvas.path(array(scene.jump), np.arange(2.0), ("", "state before the step", "state after it"))


class _Course(NamedTuple):
    """Errors over time, with the labels that a path takes."""

    errors: Array
    steps: Array
    labels: tuple[str, str, str]


def _course(scene: Scene) -> _Course | None:
    """The run, or else the drift of a divergence."""
    if scene.path:
        (length, last), steps = scene.path[-1], array([[count for count, _ in scene.path]])[0]
        label = f"run of {plural(length, 'step')}" if length < 10**12 else f"{steps[-1]:.3g} steps"
        broken = Promise(scene.upper and scene.upper[1], scene.box and scene.box[1])
        norm = reached_norm(dot(last, last), broken.passed_by(last), digits=6)
        errors = array(error for _, error in scene.path)
        return _Course(errors, steps, (label, "first error", f"last, of norm {norm}"))
    if scene.divergence:
        steps = np.arange(_DRIFT_STEPS + 1.0)
        labels = ("drift in the long run", "zero error", f"drift of {_DRIFT_STEPS} steps")
        return _Course(np.outer(steps, array([scene.divergence.drift])[0]), steps, labels)
    return None


def _over_time(canvas: OverTime, scene: Scene, course: _Course) -> None:
    """Above one dimension: the error on each axis, and its norm against the bound."""
    times, is_coloured = canvas.times(course.steps), scene.problem and is_palette(scene.problem)
    colours = (VERMILION, GREEN, BLUE) if is_coloured else (BLUE, ORANGE, GREEN)
    names = [label.partition(" (") for label in _labels(scene, "error", "e")]
    for axis, (name, _, _) in enumerate(names):
        style = {"color": colours[axis], "linestyle": DASHES[axis + 1], "linewidth": 1.3}
        canvas.axes.plot(times, course.errors[:, axis], **style)
        canvas.key(name, **style)
        for limit in array([scene.box[1][axis]])[0] if scene.box else ():
            canvas.axes.axhline(limit, color=colours[axis], linestyle="-.", linewidth=0.7)
    canvas.extent.append(course.errors.reshape(-1, 1))
    if scene.upper:
        canvas.axes.axhline(
            radius := root_float(scene.upper[1]), color=VERMILION, linestyle="--", linewidth=1.4
        )
        canvas.extent.append(checked([[radius]]))
    canvas.path(np.linalg.norm(course.errors, axis=1, keepdims=True), course.steps, ("", "", ""))
    own_units = ", ".join(dict.fromkeys(unit[:-1] for _, _, unit in names if unit))
    canvas.finish(["error" + f" ({own_units})" * bool(own_units)])
    canvas.axes.set_title("over time: each axis, and the norm in black", fontsize="medium")


def _errors(canvas: Canvas, scene: Scene, course: _Course | None) -> None:
    for ball, colour, dashes in ((scene.upper, VERMILION, "--"), (scene.lower, GREEN, ":")):
        if ball:
            canvas.ball(float(checked(root_float(ball[1]))), ball[0], colour, dashes)
    if scene.box:
        canvas.box([to_vector(ends) for ends in scene.box[1]], scene.box[0], GREY, "-.")
    if course:
        canvas.path(*course)
    else:
        canvas.points(np.zeros((1, scene.dimension)), "zero error", INK, "+", 8)
    if scene.pixel:
        canvas.points(array([scene.pixel[1]]), scene.pixel[0], VERMILION, "X", 10)
    if scene.problem and scene.problem.clamp:
        _clamp(canvas, scene.problem.clamp.error, "clamp on the carried error")


def _legend(figure: Figure, canvases: Sequence[Canvas], spare: Any) -> None:
    """In the spare cell among the sets if there is one, else below everything."""
    entries = {label: handle for canvas in canvases for label, handle in canvas.legend.items()}
    handles, labels = list(entries.values()), list(entries)
    longest = max(map(len, labels), default=0)
    if spare is not None and len(entries) <= _SPARE_ENTRIES and longest <= _SPARE_CHARACTERS:
        axes = figure.add_subplot(spare)
        axes.set_axis_off()
        axes.legend(handles, labels, loc="center", frameon=False).set_in_layout(False)
    elif entries:
        columns = int(figure.get_figwidth() / (_LEGEND_HANDLE + _LEGEND_CHARACTER * longest))
        figure.legend(handles, labels, loc="outside lower center", ncols=max(columns, 1), frameon=False)


def _sheet(scene: Scene, sets: int, panels: int, *, has_run: bool) -> tuple[Figure, Any]:
    """An empty figure, with a cell for the sets if there are any and one for each further panel.

    Above one dimension they stand in a row, and a run has a second row for its course over time.
    """
    layout = ConstrainedLayoutEngine(h_pad=0.08, w_pad=0.08)
    second_scale = _AXIS_LABELS if total_of(scene.problem) and scene.dimension < 3 else 0
    if scene.dimension == 1:  # number lines, one above the other
        heights = [_LINE_OF_REGION * max(len(scene.regions), 2)] * panels
        heights[-1] = _LINE_OF_PATH if has_run else heights[-1]
        if sets:
            heights.insert(0, _LINE_OF_SET * sets)
        height = sum(heights) + _AXIS_LABELS * (panels + sets) + _TITLE_AND_LEGEND + second_scale
        figure = Figure(figsize=(_LINE_WIDTH, height), layout=layout)
        return figure, figure.add_gridspec(len(heights), 1, height_ratios=heights)
    side = _PANEL_SIDE[scene.dimension]
    widths = [side] * panels
    if sets:
        widths.insert(0, side * 0.55 if sets == 2 else side)  # two sets stand in one narrow column
    margins = 0.3 if sets == 3 else 0.8  # three sets leave a cell for the legend
    heights = [side, *[_ROW_OF_PATH] * has_run]
    height = sum(heights) + margins + second_scale + (_AXIS_LABELS + _TITLE_AND_LEGEND) * has_run
    figure = Figure(figsize=(max(sum(widths), _LEAST_WIDTH), height), layout=layout)
    return figure, figure.add_gridspec(len(heights), len(widths), width_ratios=widths, height_ratios=heights)


def _title(figure: Figure, scene: Scene) -> None:
    room = "\n" * len(scene.caveats)  # the layout knows of the title alone
    title = figure.suptitle(scene.title + room, fontweight="bold")
    if scene.caveats:
        figure.add_artist(
            Annotation("\n".join(scene.caveats), (0.5, 0), xycoords=title, ha="center", va="bottom")
        )


def _overlay(canvas: Canvas, cells: Sequence[Vertices], marks: Mapping[str, Vertices]) -> None:
    if cells:
        canvas.region(_polytopes(cells), "shifted Voronoi cells", INK, ":", 0.18)
    for (label, points), marker in zip(marks.items(), cycle("D^sv")):
        canvas.points(array(points), plain(label, 60), VERMILION, marker, 7)


def draw(scene: Scene, cells: Sequence[Vertices], marks: Mapping[str, Vertices]) -> Figure:
    """`cells` and `marks` go over the errors."""
    course = _course(scene)
    has_errors = bool(scene.upper or scene.lower or scene.box or course or cells or marks)
    shows_z = bool(scene.regions or scene.round_sets) and not scene.state_is_error
    shows_errors = has_errors or not shows_z
    panels = 2 if shows_z and shows_errors else 1
    sets = min(len(scene.problem.sets), _MOST_SETS) if scene.problem and scene.shows_sets else 0
    figure, grid = _sheet(scene, sets, panels, has_run=course is not None)
    _title(figure, scene)
    canvases = _sets(figure, grid[0], scene, scene.problem) if scene.problem and sets else []
    spare = None
    if sets == 3 and scene.dimension > 1:
        spare = canvases[0].axes.get_subplotspec().get_gridspec()[3]
    last, period = bool(sets) + panels - 1, period_of(scene.problem)
    own_panel = canvas_in(figure, grid[last - 1], scene.dimension) if panels == 2 else None
    is_timed = course and scene.dimension == 1
    errors = (
        OverTime(figure.add_subplot(grid[last]), period)
        if is_timed
        else canvas_in(figure, grid[last], scene.dimension)
    )
    states = own_panel or errors
    _states(states, scene)
    if shows_z:
        is_plain_sum = scene.problem is None or scene.problem.dynamics.tracks_the_mean
        title = "error plus request, $z = e + x$" if is_plain_sum else "carried error plus request, $z$"
        states.axes.set_title(title, fontsize="medium")
        states.finish(_labels(scene, "state", "z"))
    if shows_errors:
        _overlay(errors, cells, marks)
        _errors(errors, scene, course)
        is_of_a_rate = scene.problem and error_unit(scene.problem) != unit_of(scene.problem)
        errors.axes.set_title(
            "accumulated error" + ", summed over steps" * bool(is_of_a_rate), fontsize="medium"
        )
        errors.finish(_labels(scene, "error", "e"))
        _totals(errors, scene)
    canvases += [states, errors]
    if course and scene.dimension > 1:
        canvases.append(below := OverTime(figure.add_subplot(grid[1, :]), period))
        _over_time(below, scene, course)
    _legend(figure, canvases, spare)
    return figure
