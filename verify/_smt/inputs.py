"""What becomes of an error on its way to z: a leak, rounding, a clamp, the request, and a clamp again."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import maximal
from .._geometry.vectors import to_vector, unit
from .._model.dynamics import Box, Clamp, Dynamics
from .rounding import Arithmetic
from .terms import Terms, compare, either, shifted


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
    """z = clamp_input(clamp_error(round(carry·e)) + x)."""

    def __init__(self, dynamics: Dynamics) -> None:
        self.carry = dynamics.carried
        self._clamp = dynamics.clamp or Clamp()
        self.is_affine = dynamics.clamp is None and not dynamics.drops_fractions
        self.arithmetic = Arithmetic(dynamics)

    def of(self, errors: Sequence[Terms], request: Terms) -> Terms:
        """There is one error, or one for each tap."""
        carried = _clamped(self.arithmetic.received(errors), self._clamp.error)
        return _clamped(shifted(carried, request), self._clamp.input)

    def of_all(self, errors: Polyhedron, requests: Polyhedron) -> list[Polyhedron]:
        """The same for two polytopes. Clamps make the answer a union. Under rounding it may hold more."""
        if not (received := self.arithmetic.received_from(errors)):
            return []
        sums = [carried + requests for carried in _clamped_union([received], self._clamp.error)]
        return _clamped_union(sums, self._clamp.input)
