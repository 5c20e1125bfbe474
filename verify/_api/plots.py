"""`figure` and `plot`."""

from collections.abc import Iterable, Mapping
from typing import Any

from .._formats.decoding import FilePath
from .._formats.output import write_file
from .._present.plots.plots import Figure, draw, rendered
from .._present.plots.target import check_target
from .._runtime.inputs import sparing_inputs


def figure(result: object, *, cells: Iterable[Any] = (), marks: Mapping[str, Any] | None = None) -> Figure:
    """The picture of a result of `bound`, `certify`, `certify_set`, `iterate`, `simulate` or `sweep`.

    `cells` (lists of vertices, such as shifted Voronoi cells) and `marks` (lists of points, by their label)
    are drawn over the errors.
    """
    return draw(result, cells, marks or {})


@sparing_inputs
def plot(
    result: object, path: FilePath, *, cells: Iterable[Any] = (), marks: Mapping[str, Any] | None = None
) -> None:
    """Write the `figure` of a result as PNG, SVG or PDF, by the file's extension."""
    kind = check_target(path, 1)
    write_file(path, rendered(figure(result, cells=cells, marks=marks), kind))
