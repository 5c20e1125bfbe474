"""Unions of convex parts: y is the projection of z on a face of one part, and no other part comes closer."""

from collections.abc import Iterator, Sequence

from ..._model.exact import Vertices
from ..._model.trajectory import Step
from ..metric import Metric
from ..pieces import ConvexPiece
from ..terms import Terms, compare, every, implies
from .encoding import Parts, Pick, Rival, SetEncoding


class UnionEncoding(SetEncoding):
    def __init__(self, parts: Sequence[ConvexPiece], metric: Metric) -> None:
        self.parts, self._metric = parts, metric
        self.hull = ConvexPiece.hull(vertex for part in parts for vertex in part.vertices)

    def choices(self, z: Terms, y: Terms) -> Iterator[Pick]:
        return (self._on_face(part, face, z) for part in self.parts for face in part.faces)

    def choices_in(self, index: int, z: Terms) -> Iterator[Pick]:
        """Those of one part."""
        return (self._on_face(self.parts[index], face, z) for face in self.parts[index].faces)

    def _on_face(self, part: ConvexPiece, face: Vertices, z: Terms) -> Pick:
        metric = self._metric
        y = metric.affine_projection(face, z)
        conditions, rivals = [metric.is_projection(part, z, y, face[0])], []
        y_is_z = face == part.vertices and part.polyhedron.affine_dim == len(z)  # nothing can be closer
        others = [] if y_is_z else [other for other in self.parts if other is not part]
        for other in others:
            for other_face in other.faces:
                rival = metric.affine_projection(other_face, z)
                is_rival = metric.is_projection(other, z, rival, other_face[0])
                if len(face) == len(other_face) == 1:
                    conditions.append(metric.prefers(z, face[0], other_face[0]))
                elif len(z) == 1:  # z is inside the other interval
                    conditions.append(implies(is_rival, compare(z[0], "=", y[0])))
                else:
                    distances = metric.squared_distance(z, y), metric.squared_distance(z, rival)
                    rivals.append(Rival(is_rival, *distances))
        return Pick(y, every(conditions), rivals=rivals)

    def member(self, step: Step) -> Parts:
        return [part.polyhedron.vertices for part in self.parts]
