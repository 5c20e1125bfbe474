"""Cells for unions above one dimension, where the border between a polytope and another part is curved.

The setpoint y of a face beats the point p of another part if 2⟨e, p − y⟩ ≤ ‖p − y‖². On the face, ⟨e, y⟩ is
the same for all y, so only the square on the right is not linear. The parts are cut into *fragments*, and on
each the square is replaced: by its chord, which lies above it, for the outer cells, and by a tangent, which
lies below it, for the inner ones. Both are off by the square of the fragments' size, so a few cuts where
the worst run passes are enough.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

from .._geometry.metric import Metric
from .._geometry.polyhedron import Polyhedron, Row
from .._geometry.vectors import Number, Vector, centroid, dot, scale, sub, unit

_FIRST_HALVINGS = 2


class Cut(NamedTuple):
    """Replaces a fragment by its half below `mark` on an axis, and appends the other half."""

    fragment: int
    axis: int
    mark: Number


class Fragment(NamedTuple):
    part: int
    polytope: Polyhedron


class Patch(NamedTuple):
    """A fragment of a face, and the fragments of the other parts that it must beat."""

    setpoints: Polyhedron
    cone: Polyhedron
    rivals: list[Polyhedron]
    part: int

    @property
    def tangent_points(self) -> tuple[Vector, ...]:
        """The rivals' vertices, one for each inner border."""
        return tuple(vertex for rival in self.rivals for vertex in rival.vertices)

    @property
    def probes(self) -> tuple[Vector, ...]:
        """The same, one for each outer border."""
        return tuple(sorted(set(self.tangent_points)))


def fragments_of(parts: Sequence[Polyhedron], cuts: Sequence[Cut]) -> list[Fragment]:
    fragments = [Fragment(index, part) for index, part in enumerate(parts)]
    return reduce(halved, cuts, fragments)


def halved(fragments: Sequence[Fragment], cut: Cut) -> list[Fragment]:
    index, axis, mark = cut
    part, whole = fragments[index]
    d = whole.ambient_dim
    below = Fragment(part, whole.cut([(unit(d, axis), mark)]))
    above = Fragment(part, whole.cut([(unit(d, axis, -1), -mark)]))
    return [*fragments[:index], below, *fragments[index + 1 :], above]


def by_group(counts: Sequence[int], cuts: Sequence[Cut]) -> list[list[Cut]]:
    """The same cuts, for groups of so many parts in a row that each number their own fragments."""
    places = [(group, index) for group, count in enumerate(counts) for index in range(count)]
    own: list[list[Cut]] = [[] for _ in counts]
    for cut in cuts:
        group, index = places[cut.fragment]
        places.append((group, counts[group] + len(own[group])))
        own[group].append(cut._replace(fragment=index))
    return own


def halving(fragment: int, polytope: Polyhedron) -> tuple[Cut, Number]:
    """A cut of a fragment across the axis on which some part of it is longest, and that length."""
    extents = [(max(c) - min(c), min(c)) for c in zip(*polytope.vertices, strict=True)]
    width, low = max(extents)
    return Cut(fragment, extents.index((width, low)), low + width / 2), width


def first_cuts(parts: Sequence[Polyhedron], rounds: int = _FIRST_HALVINGS) -> list[Cut]:
    """Each round halves every fragment. Uncut, the outer cells are so wide that errors may seem unbounded."""
    cuts: list[Cut] = []
    for _ in range(rounds):
        halvings = (halving(index, polytope) for index, (_, polytope) in enumerate(fragments_of(parts, cuts)))
        cuts += [cut for cut, width in halvings if width]
    return cuts


def patches(parts: Sequence[Polyhedron], cuts: Sequence[Cut], metric: Metric) -> Iterator[Patch]:
    fragments, d = fragments_of(parts, cuts), parts[0].ambient_dim
    for index, part in enumerate(parts):
        own = [polytope for owner, polytope in fragments if owner == index]
        rivals = [polytope for owner, polytope in fragments if owner != index]
        for vertices, tight in part.faces():
            face, cone = Polyhedron.hull(vertices), metric.normal_cone((a for a, _ in tight), d)
            if not tight:  # inside a solid part there is no error, and nothing can be nearer
                yield Patch(face, cone, [], index)
                continue
            pieces = (face & fragment for fragment in own)
            whole = {piece.vertices: piece for piece in pieces if piece.affine_dim == face.affine_dim}
            yield from (Patch(piece, cone, rivals, index) for piece in whole.values())


def chords(patch: Patch, metric: Metric) -> list[Row]:
    """Necessary conditions, on e, y and ℓ end to end, where ℓ stands for ‖y‖². See `lifted`."""
    base = patch.setpoints.vertices[0]
    return [
        ((*scale(2, metric.weighted(sub(p, base))), *scale(2, metric.weighted(p)), -1), metric.square(p))
        for p in patch.probes
    ]


def lifted(setpoints: Polyhedron, metric: Metric) -> Polyhedron:
    """The points (y, ℓ) on the chords through the vertices' (y, ‖y‖²)."""
    return Polyhedron.hull((*vertex, metric.square(vertex)) for vertex in setpoints.vertices)


def tangents(patch: Patch, metric: Metric) -> list[Row]:
    """Sufficient conditions, on e and y end to end, from ‖p − y‖² ≥ 2⟨w, p − y⟩ − ‖w‖² for any w."""
    base, middle = patch.setpoints.vertices[0], centroid(patch.setpoints.vertices)
    rows = []
    for rival in patch.rivals:
        w = min((sub(p, middle) for p in rival.vertices), key=metric.square)
        slope = scale(2, metric.weighted(w))
        for p in rival.vertices:
            rows.append((scale(2, metric.weighted(sub(p, base))) + slope, dot(slope, p) - metric.square(w)))
    return rows


def on_errors_alone(rows: Sequence[Row], setpoints: Polyhedron, *, for_all: bool) -> list[Row]:
    """Coarser conditions: that each row holds for all the setpoints, or for some."""
    d = len(rows[0][0]) - setpoints.ambient_dim if rows else 0
    pick = max if for_all else min
    return [(a[:d], b - pick(dot(a[d:], vertex) for vertex in setpoints.vertices)) for a, b in rows]
