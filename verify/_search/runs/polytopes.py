"""Small polytopes in floats. They may be a million times as long as they are wide, or flat."""

from typing import NamedTuple

import numpy as np

from ..numeric.batch import Flags, Floats
from ..numeric.frame import distinct_rows

_SAME_POINT, _SAME_FACET = 7, 6
"""Decimal places, once the polytope is stretched to be round."""


class FloatPolytope(NamedTuple):
    normals: Floats
    offsets: Floats
    vertices: Floats

    def may_meet(self, points: Floats, tolerance: float) -> bool:
        """False only if one of its facets parts it from the hull of the points."""
        return bool(((points @ self.normals.T).min(axis=0) <= self.offsets + tolerance).all())


def hull_of(points: Floats, thickness: float) -> FloatPolytope:
    """Its facets are found as if it were at least so thick, and then moved in to the points."""
    d = points.shape[1]
    if d == 1:
        ends = np.array([points.max(axis=0), points.min(axis=0)])
        return FloatPolytope(np.array([[1.0], [-1.0]]), ends[:, 0] * [1, -1], ends)
    from scipy.spatial import ConvexHull, QhullError  # problems on a line do not pay for loading it

    centred = points - points.mean(axis=0)
    axes = np.linalg.svd(centred, full_matrices=len(points) < d)[2]
    widths = np.maximum(np.abs(centred @ axes.T).max(axis=0), thickness)
    core = np.diag(thickness / widths / 2)
    stretched = np.vstack([centred @ axes.T / widths, core, -core])
    distinct = distinct_rows(stretched.round(_SAME_POINT))
    try:
        hull = ConvexHull(stretched[distinct])
    except QhullError:  # nearly coplanar facets; "QJ" shakes the points until they are not
        distinct = np.arange(len(stretched))
        hull = ConvexHull(stretched, qhull_options="QJ")
    facets = hull.equations[distinct_rows(hull.equations.round(_SAME_FACET))]
    normals = facets[:, :-1] / widths @ axes
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    corners = distinct[hull.vertices]
    own = corners[corners < len(points)]
    return FloatPolytope(normals, (points @ normals.T).max(axis=0), points[own] if len(own) else points[:1])


class FloatUnion:
    """Polytopes whose facets are stacked, so that points are tested against all of them at once."""

    def __init__(self) -> None:
        self._normals: Floats = np.zeros((0, 0))
        self._offsets: Floats = np.zeros((0, 1))
        self._firsts: list[int] = []

    def add(self, polytope: FloatPolytope) -> None:
        self._normals = np.vstack([self._normals, polytope.normals]) if self._firsts else polytope.normals
        self._firsts.append(len(self._offsets))
        self._offsets = np.vstack([self._offsets, polytope.offsets[:, None]])

    def covers(self, points: Floats, tolerance: float) -> bool:
        """Whether one of them holds all the points."""
        return bool(self._firsts) and bool(self._holding(points, tolerance).all(axis=1).any())

    def covers_together(self, points: Floats, tolerance: float) -> bool:
        return bool(self._firsts) and bool(self._holding(points, tolerance).any(axis=0).all())

    def _holding(self, points: Floats, tolerance: float) -> Flags:
        excess = np.maximum.reduceat(self._normals @ points.T - self._offsets, self._firsts, axis=0)
        return np.asarray(excess <= tolerance)
