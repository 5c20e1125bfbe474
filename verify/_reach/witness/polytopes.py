"""Small polytopes in floats. They may be a million times as long as they are wide, or flat."""

from typing import NamedTuple

import numpy as np

from ..numeric.batch import Floats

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
    distinct = np.unique(stretched.round(_SAME_POINT), axis=0, return_index=True)[1]
    try:
        hull = ConvexHull(stretched[distinct])
    except QhullError:  # nearly coplanar facets; "QJ" shakes the points until they are not
        distinct = np.arange(len(stretched))
        hull = ConvexHull(stretched, qhull_options="QJ")
    facets = hull.equations[np.unique(hull.equations.round(_SAME_FACET), axis=0, return_index=True)[1]]
    normals = facets[:, :-1] / widths @ axes
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    corners = distinct[hull.vertices]
    own = corners[corners < len(points)]
    return FloatPolytope(normals, (points @ normals.T).max(axis=0), points[own] if len(own) else points[:1])
