"""Pictures of results. No window opens, and matplotlib's global state is left alone."""

import io
from collections.abc import Iterable, Mapping
from typing import Any

from matplotlib.figure import Figure
from matplotlib.text import Text

from .._formats import numbers
from .._formats.decoding import FilePath
from .._formats.limits import COMPUTED
from .._formats.output import write_file
from .._model.errors import InputError
from .._model.exact import Vertices
from .._simulation.results import Simulation
from . import spaces, timeline
from .scene import scene_of
from .target import check_dimension, check_target

_UNDATED: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def _points(value: Any, place: str, dimension: int) -> Vertices:
    points = numbers.points(value, place, digits=COMPUTED.digits)
    numbers.same_dimension(len(points[0]), dimension, place, "the problem")
    return points


def figure(result: object, *, cells: Iterable[Any] = (), marks: Mapping[str, Any] | None = None) -> Figure:
    """The picture of a result of `bound`, `certify`, `certify_set`, `iterate` or `simulate`.

    `cells` (lists of vertices, such as shifted Voronoi cells) and `marks` (lists of points, by their label)
    are drawn over the errors.
    """
    cells, marks = list(cells), marks or {}
    if isinstance(result, Simulation):
        if cells or marks:
            raise InputError("cells and marks cannot be drawn over a simulation")
        check_dimension(max(each.resource.problem.dimension for each in result.resources))
        drawn = timeline.draw(result)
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
    for text in drawn.findobj(Text):
        text.set_usetex(False)  # whatever the user's settings: names must not reach LaTeX
    return drawn


def _rendered(drawn: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    drawn.savefig(buffer, format=kind, dpi=110, metadata=_UNDATED[kind])
    return buffer.getvalue()


def plot(
    result: object, path: FilePath, *, cells: Iterable[Any] = (), marks: Mapping[str, Any] | None = None
) -> None:
    """Write the `figure` of a result as PNG, SVG or PDF, by the file's extension."""
    kind = check_target(path, 1)
    write_file(path, _rendered(figure(result, cells=cells, marks=marks), kind))


def png(result: object) -> bytes | None:
    """For notebooks: None when the result has no picture."""
    try:
        return _rendered(figure(result), "png")
    except InputError:
        return None
