"""Draws polytopes, points, balls and paths alike on a line, over time, in a plane and in space."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter, MaxNLocator
from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

from ..._geometry.polyhedron import Polyhedron, corners
from ..._geometry.unions import outline
from ..._geometry.vectors import dot
from .style import GREY, INK, PALE, VERMILION, Array, array, checked
from .ticks import time_scale

_OUTLINED = 60
"""Of a union of more pieces, finding the outline takes too long, so each piece is drawn."""

# From these counts on, dots are left out and edges are thin, or they would hide the picture.
_MANY_STEPS = 60
_MANY_POLYGONS = 20
_MANY_FACES = 80

# Between these widths, ticks in space are written as 100k, or they would run into the labels.
_LONG_TICKS, _PAST_PREFIXES = 1e4, 1e15

_LEAST_VIEW = 1e-14
"""As a share of the coordinates. Floats cannot tell the ends of a narrower view apart."""


class Canvas(ABC):
    """One panel. Whatever is drawn with a label joins `legend`."""

    def __init__(self, axes: Any) -> None:
        self.axes = axes
        self.legend: dict[str, Any] = {}
        self.extent: list[Array] = []

    @abstractmethod
    def _fill(self, pieces: Sequence[Polyhedron], colour: str, dashes: Any, opacity: float) -> None: ...

    @abstractmethod
    def _sphere(self, radius: float) -> list[Array]:
        """Lines that trace a sphere about the origin."""

    @abstractmethod
    def walls(self, cells: Sequence[Polyhedron], **style: Any) -> None:
        """The borders of polytopes, which do not widen the view."""

    @abstractmethod
    def _frame(self, low: Array, high: Array, labels: Sequence[str]) -> None: ...

    def _line(self, points: Array, **style: Any) -> None:
        self.axes.plot(*points.T, **style)

    def _trace(self, lines: Sequence[Array], **style: Any) -> None:
        for line in lines:
            self._line(line, **style)

    def key(self, label: str, **style: Any) -> None:
        if label:
            self.legend[label] = Line2D([], [], **style)

    def region(
        self, pieces: Sequence[Polyhedron], label: str, colour: str, dashes: Any = "-", opacity: float = 0.22
    ) -> None:
        self.extent += [array(piece.vertices) for piece in pieces]
        self._fill(pieces, colour, dashes, opacity)
        self._key_of_area(label, colour, dashes, opacity)

    def curved(self, ring: Array, label: str, colour: str, dashes: Any, opacity: float) -> None:
        """A region of the plane, by many points of its border."""
        self.extent.append(ring)
        style: dict[str, Any] = {"edgecolor": colour, "linestyle": dashes, "linewidth": 1.6, "zorder": 2}
        self.axes.fill(*ring.T, facecolor=to_rgba(colour, opacity), **style)
        if not np.ptp(ring, axis=0).any():
            self._line(ring[:1], color=colour, marker="o")
        self._key_of_area(label, colour, dashes, opacity)

    def _key_of_area(self, label: str, colour: str, dashes: Any, opacity: float) -> None:
        if label:
            self.legend[label] = Patch(facecolor=to_rgba(colour, opacity), edgecolor=colour, linestyle=dashes)

    def points(self, points: Array, label: str, colour: str, marker: str = "o", size: float = 5) -> None:
        style: dict[str, Any] = {"color": colour, "marker": marker, "markersize": size, "linestyle": ""}
        self.extent.append(points)
        self._line(points, zorder=6, **style)
        self.key(label, **style)

    def swatches(self, points: Array, colours: Array, label: str, size: float) -> None:
        """Points in their own colours, with an edge that shows the pale ones."""
        style: dict[str, Any] = {"marker": "o", "markersize": size, "markeredgecolor": INK, "linestyle": ""}
        self.extent.append(points)
        for point, colour in zip(points, colours, strict=True):
            self._line(point[np.newaxis], zorder=6, color=colour, markeredgewidth=size / 16, **style)
        self.key(label, color="white", **style)

    def rings(self, points: Array, label: str, colour: str) -> None:
        style: dict[str, Any] = {"marker": "o", "markersize": 18, "fillstyle": "none", "linestyle": ""}
        self._line(points, zorder=7, color=colour, markeredgewidth=1.6, **style)
        self.key(label, color=colour, **style | {"markersize": 11})

    def ball(self, radius: float, label: str, colour: str, dashes: Any) -> None:
        lines = self._sphere(radius)
        self.extent += lines
        self._trace(lines, color=colour, linestyle=dashes, linewidth=1.4, zorder=3)
        self.key(label, color=colour, linestyle=dashes)

    def box(self, ranges: Sequence[Sequence[Any]], label: str, colour: str, dashes: Any) -> None:
        block = Polyhedron.hull(product(*ranges))
        self.extent.append(array(block.vertices))
        self.walls([block], color=colour, linestyle=dashes, linewidth=1.4)
        self.key(label, color=colour, linestyle=dashes)

    def path(self, points: Array, steps: Array, labels: tuple[str, str, str]) -> None:
        """The labels are of the path, its start and its end."""
        self.extent.append(points)
        laid = self._laid_out(points, steps)
        dots = "." if len(laid) < _MANY_STEPS else ""
        marks: list[tuple[Array, dict[str, Any]]] = [
            (laid, {"color": INK, "linewidth": 1, "marker": dots, "markersize": 4}),
            (laid[:1], {"color": INK, "marker": "o", "markerfacecolor": "white", "linestyle": ""}),
            (laid[-1:], {"color": VERMILION, "marker": "X", "markersize": 10, "linestyle": ""}),
        ]
        for label, (part, style) in zip(labels, marks, strict=True):
            self.axes.plot(*part.T, zorder=7, **style)
            self.key(label, **style)

    def _laid_out(self, points: Array, steps: Array) -> Array:
        return points

    def finish(self, labels: Sequence[str], margin: float = 0.07) -> tuple[Array, Array]:
        """Fit the view to what was drawn, with one scale for all axes, and return its corners."""
        points = np.vstack(self.extent or [np.zeros(len(labels))])
        low, high = points.min(axis=0), points.max(axis=0)
        magnitude = float(np.abs(high).max())
        span = float((high - low).max()) or magnitude or 1.0
        half = max(span * (0.5 + margin), magnitude * _LEAST_VIEW)
        low, high = (low + high) / 2 - half, (low + high) / 2 + half
        self._frame(low, high, labels)
        return low, high


class _OfOneValue(Canvas):
    def _sphere(self, radius: float) -> list[Array]:
        return [np.array([[-radius], [radius]])]

    def walls(self, cells: Sequence[Polyhedron], **style: Any) -> None:
        self._trace([array(cell.vertices) for cell in cells], **style)


class Line(_OfOneValue):
    """Values run across. Regions get a row each, and a path runs above them."""

    def __init__(self, axes: Any) -> None:
        super().__init__(axes)
        self.stacked = True
        self._rows = 0

    def _fill(self, pieces: Sequence[Polyhedron], colour: str, dashes: Any, opacity: float) -> None:
        row = -self._rows if self.stacked else 0
        self._rows += self.stacked
        for piece in pieces:
            ends = array(piece.vertices)[[0, -1], 0]
            self.axes.fill_between(ends, row - 0.2, row + 0.2, color=to_rgba(colour, opacity), linewidth=0)
            self.axes.plot(ends, [row, row], color=colour, linestyle=dashes, marker="|", markersize=12)

    def _line(self, points: Array, **style: Any) -> None:
        self.axes.plot(points[:, 0], np.zeros(len(points)), **style)

    def _trace(self, lines: Sequence[Array], **style: Any) -> None:
        for value in {float(c) for line in lines for c in line[:, 0]}:
            self.axes.axvline(value, **style)

    def _laid_out(self, points: Array, steps: Array) -> Array:
        return np.column_stack([points[:, 0], np.full(len(points), 0.4)])

    def _frame(self, low: Array, high: Array, labels: Sequence[str]) -> None:
        self.axes.set(xlim=(low[0], high[0]), xlabel=labels[0])
        self.axes.set(ylim=(-max(self._rows, 1) + 0.3, 0.7), yticks=[])
        self.axes.spines[["left", "right", "top"]].set_visible(False)


class OverTime(_OfOneValue):
    """For a run of one value. Time runs across and the value upwards, so whatever else is drawn is level."""

    def __init__(self, axes: Any, period: Fraction | None) -> None:
        super().__init__(axes)
        self._period = period
        axes.grid(color=PALE)
        axes.set_axisbelow(True)

    def _fill(self, pieces: Sequence[Polyhedron], colour: str, dashes: Any, opacity: float) -> None:
        for piece in pieces:
            ends = array(piece.vertices)[[0, -1], 0]
            self.axes.axhspan(*ends, facecolor=to_rgba(colour, opacity), edgecolor=colour, linestyle=dashes)

    def _line(self, points: Array, **style: Any) -> None:
        self.axes.plot(np.zeros(len(points)), points[:, 0], **style)

    def _trace(self, lines: Sequence[Array], **style: Any) -> None:
        for value in {float(c) for line in lines for c in line[:, 0]}:
            self.axes.axhline(value, **style)

    def times(self, steps: Array) -> Array:
        return checked(steps * time_scale(self.axes, self._period, steps[-1]))

    def _laid_out(self, points: Array, steps: Array) -> Array:
        return np.column_stack([self.times(steps), points[:, 0]])

    def _frame(self, low: Array, high: Array, labels: Sequence[str]) -> None:
        self.axes.set(ylim=(low[0], high[0]), ylabel=labels[0])
        self.axes.margins(x=0.03)


class Plane(Canvas):
    def _fill(self, pieces: Sequence[Polyhedron], colour: str, dashes: Any, opacity: float) -> None:
        border = outline(pieces) if 1 < len(pieces) <= _OUTLINED else None
        rings = [array(border)] if border else [array(corners(piece)) for piece in pieces]
        style: dict[str, Any] = {
            "edgecolors": colour,
            "linestyles": dashes,
            "linewidths": 1.6 if len(rings) < _MANY_POLYGONS else 0.6,
        }
        self.axes.add_collection(
            PolyCollection(rings, facecolors=[to_rgba(colour, opacity)], zorder=2, **style)
        )
        self._trace([ring for ring in rings if len(ring) == 1], color=colour, marker="o")

    def _sphere(self, radius: float) -> list[Array]:
        angles = np.linspace(0, 2 * np.pi, 241)
        return [radius * np.column_stack([np.cos(angles), np.sin(angles)])]

    def walls(self, cells: Sequence[Polyhedron], **style: Any) -> None:
        rings = [array(corners(cell)) for cell in cells]
        self.axes.add_collection(LineCollection([np.vstack([ring, ring[:1]]) for ring in rings], **style))

    def _frame(self, low: Array, high: Array, labels: Sequence[str]) -> None:
        self.axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel=labels[0], ylabel=labels[1])
        self.axes.set_box_aspect(1)


def _faces(polytope: Polyhedron) -> list[Array]:
    """The two-dimensional faces with their corners in order; of a segment or a point, itself."""
    if polytope.affine_dim < 2:
        return [array(polytope.vertices)]
    tight = {tuple(v for v in polytope.vertices if dot(a, v) == b) for a, b in polytope.constraints}
    faces = []
    for face in sorted(face for face in tight if len(face) > 2):
        points = array(face)
        spokes = points - points.mean(axis=0)
        _, _, directions = np.linalg.svd(spokes)  # the first two span the face
        across, along = directions[:2] @ spokes.T
        faces.append(points[np.argsort(np.arctan2(across, along))])
    return faces


class Space(Canvas):
    def _fill(self, pieces: Sequence[Polyhedron], colour: str, dashes: Any, opacity: float) -> None:
        faces = [face for piece in pieces for face in _faces(piece)]
        if solid := [face for face in faces if len(face) > 2]:
            style = {
                "edgecolors": colour,
                "linestyles": dashes,
                "linewidths": 0.7 if len(solid) < _MANY_FACES else 0.3,
            }
            self.axes.add_collection3d(
                Poly3DCollection(solid, facecolors=to_rgba(colour, opacity / 2), **style)
            )
        self._trace([face for face in faces if len(face) <= 2], color=colour, marker=".")

    def _sphere(self, radius: float) -> list[Array]:
        angles = np.linspace(0, 2 * np.pi, 121)
        circle = radius * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
        return [np.roll(circle, turn, axis=1) for turn in range(3)]

    def walls(self, cells: Sequence[Polyhedron], **style: Any) -> None:
        self._trace([np.vstack([face, face[:1]]) for cell in cells for face in _faces(cell)], **style)

    def _frame(self, low: Array, high: Array, labels: Sequence[str]) -> None:
        for name, start, end, label in zip("xyz", low, high, labels, strict=True):
            self.axes.set(**{f"{name}lim": (start, end), f"{name}label": label})
            axis = getattr(self.axes, f"{name}axis")
            axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], prune="both"))
            if _LONG_TICKS <= end - start < _PAST_PREFIXES and start < 0 < end:
                axis.set_major_formatter(EngFormatter(sep=""))
            axis.set_pane_color(to_rgba(PALE, 0.35))
        self.axes.grid(False)
        self.axes.tick_params(colors=GREY, labelcolor=INK, labelsize="small", pad=1)
        self.axes.set_box_aspect((1, 1, 1), zoom=0.82)


def canvas_in(holder: Any, place: Any, dimension: int) -> Canvas:
    axes = holder.add_subplot(place, projection="3d" if dimension == 3 else None)
    kinds: tuple[type[Canvas], ...] = (Line, Plane, Space)
    return kinds[dimension - 1](axes)
