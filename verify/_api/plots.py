"""`figure` and `plot`, and the picture that a result shows in a notebook."""

from collections.abc import Iterable, Mapping
from typing import Any

from .._formats.decoding import FilePath
from .._formats.output import write_file
from .._model.errors import InputError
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


def png(result: object) -> bytes | None:
    """For notebooks: None when the result has no picture."""
    from .._conjecture.results import Conjecture, Search, overlays

    over: dict[str, Any] = {}
    if isinstance(result, Conjecture):
        over = overlays(list(result.readings.values()))
        result = result.bound
    elif isinstance(result, Search) and (found := next(iter(result.counterexamples.values()), None)):
        result, over = found.bound, overlays([found.reading] if found.reading else [])
    try:
        return rendered(figure(result, **over), "png")
    except InputError:
        return None
