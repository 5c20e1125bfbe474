"""What becomes of an error on its way to z: it leaks, is clamped, meets the request, and is clamped again."""

from collections.abc import Iterable
from fractions import Fraction

from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import maximal
from .._geometry.vectors import scale, to_vector, unit
from .._model.dynamics import Box, Clamp, Dynamics
from .terms import Terms, compare, either, shifted, times


def _clamped(point: Terms, box: Box | None) -> Terms:
    if box is None:
        return point
    return [
        either(compare(value, "<=", low), low, either(compare(high, "<=", value), high, value))
        for value, (low, high) in zip(point, box, strict=True)
    ]


def _clamped_on_axis(piece: Polyhedron, axis: int, ends: tuple[Fraction, Fraction]) -> Iterable[Polyhedron]:
    """The part between the ends as it is, and the parts beyond them flattened onto them."""
    low, high = to_vector(ends)
    up, down = unit(piece.ambient_dim, axis), unit(piece.ambient_dim, axis, -1)
    yield piece.cut([(up, high), (down, -low)])
    for end, beyond in ((low, (up, low)), (high, (down, -high))):
        if part := piece.cut([beyond]):
            yield Polyhedron.hull((*v[:axis], end, *v[axis + 1 :]) for v in part.vertices)


def _clamped_union(pieces: list[Polyhedron], box: Box | None) -> list[Polyhedron]:
    for axis, ends in enumerate(box or ()):
        pieces = maximal(part for piece in pieces for part in _clamped_on_axis(piece, axis, ends))
    return pieces


class Inputs:
    """z = clamp_input(clamp_error(carry·e) + x)."""

    def __init__(self, dynamics: Dynamics) -> None:
        self.carry = dynamics.carried
        self._clamp = dynamics.clamp or Clamp()
        self.is_affine = dynamics.clamp is None

    def of(self, error: Terms, request: Terms) -> Terms:
        carried = _clamped([times(self.carry, c) for c in error], self._clamp.error)
        return _clamped(shifted(carried, request), self._clamp.input)

    def of_all(self, errors: Polyhedron, requests: Polyhedron) -> list[Polyhedron]:
        """The same for two polytopes. Clamps make the answer a union."""
        if self.carry != 1:
            (share,) = to_vector([self.carry])
            errors = Polyhedron.hull(scale(share, vertex) for vertex in errors.vertices)
        sums = [carried + requests for carried in _clamped_union([errors], self._clamp.error)]
        return _clamped_union(sums, self._clamp.input)
