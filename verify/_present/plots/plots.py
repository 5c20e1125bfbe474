"""Pictures of results. No window opens, and matplotlib's global state is left alone."""

import io
from collections.abc import Iterable, Mapping
from typing import Any

from matplotlib.figure import Figure as Figure
from matplotlib.text import Text

from ..._conjecture.results import Conjecture, Search, overlays
from ..._formats import numbers
from ..._formats.limits import COMPUTED
from ..._model.errors import InputError
from ..._model.exact import Vertices
from ..._simulation.results import Simulation
from ..._sweep.results import Sweep
from . import curve, spaces, timeline
from .fonts import add_fallbacks
from .scene import scene_of
from .target import check_dimension
from .ticks import keep_apart

_UNDATED: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def _points(value: Any, place: str, dimension: int) -> Vertices:
    points = numbers.points(value, place, digits=COMPUTED.digits)
    numbers.same_dimension(len(points[0]), dimension, place, "the problem")
    return points


def draw(result: object, cells: Iterable[Any], marks: Mapping[str, Any]) -> Figure:
    cells = list(cells)
    if isinstance(result, Simulation | Sweep) and (cells or marks):
        raise InputError(f"cells and marks cannot be drawn over a {type(result).__name__.lower()}")
    if isinstance(result, Simulation):
        check_dimension(max(each.resource.problem.dimension for each in result.resources))
        drawn = timeline.draw(result)
    elif isinstance(result, Sweep):
        drawn = curve.draw(result)
    elif scene := scene_of(result):
        check_dimension(scene.dimension)
        drawn = spaces.draw(
            scene,
            [_points(cell, f"cells[{index}]", scene.dimension) for index, cell in enumerate(cells)],
            {
                label: _points(points, "marks", scene.dimension)
                for label, points in marks.items()
                if len(points)
            },
        )
    else:
        raise InputError(f"there is no picture of a {type(result).__name__}")
    keep_apart(drawn)
    for text in drawn.findobj(Text):
        text.set_usetex(False)  # whatever the user's settings: names must not reach LaTeX
        add_fallbacks(text)
    return drawn


def rendered(drawn: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    drawn.savefig(buffer, format=kind, dpi=110, metadata=_UNDATED[kind])
    return buffer.getvalue()


def png(result: object) -> bytes:
    """Of the conjecture, that of its minimal set or of its first counterexample."""
    over: dict[str, Any] = {"cells": (), "marks": {}}
    if isinstance(result, Conjecture):
        over = overlays(list(result.readings.values()))
        result = result.bound
    elif isinstance(result, Search) and (found := next(iter(result.counterexamples.values()), None)):
        result, over = found.bound, overlays([found.reading] if found.reading else [])
    return rendered(draw(result, **over), "png")
