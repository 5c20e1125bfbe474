"""Tells what the iterates were doing when a run was stopped. No verdict rests on this."""

from collections import deque
from collections.abc import Callable, Sequence
from decimal import Context, Decimal

from .._geometry.gmp import mpfr, mpq
from .._geometry.vectors import Number, Vector, dot, rational, sub, to_fraction, to_point
from .._model.diagnosis import Diagnosis, Motion, Observation, StoppedBy
from .._model.exact import root_decimal
from .iterates import Iterate, digits_of, vertices_of

_WINDOW = 10
"""How many iterations to look back: two periods of rounding."""
_NOTICEABLE_GROWTH = rational(1, 100)
"""The share by which a range must widen within the window for the set to count as growing."""
_VERTICES_NAMED = 3
_SEARCH_BITS = 256
"""Nearest vertices are found at this precision, since exact differences of long numbers are slow."""


class History:
    """The last few iterates. Each is measured as it is `shown` to the user."""

    def __init__(self, start: Iterate, shown: Callable[[Iterate], Iterate]) -> None:
        self._shown = shown
        self._recent = deque([start], maxlen=_WINDOW + 2)
        self._count = 0

    def append(self, iterate: Iterate) -> None:
        self._recent.append(iterate)
        self._count += 1

    def diagnosis(self, stopped_by: StoppedBy) -> Diagnosis:
        if self._count == 0:
            return Diagnosis(stopped_by)
        span = min(_WINDOW, self._count)
        widths = zip(_widths(self._back(span)), _widths(self._back(0)), strict=True)
        grows = any(now > then * (1 + _NOTICEABLE_GROWTH) for then, now in widths)
        return Diagnosis(stopped_by, "grows" if grows else "creeps", self._observed(0), self._observed(span))

    def _back(self, ago: int) -> Iterate:
        return self._shown(self._recent[-1 - ago])

    def _observed(self, ago: int) -> Observation:
        iteration, iterate = self._count - ago, self._back(ago)
        vertices = vertices_of(iterate)
        before = vertices_of(self._back(ago + 1)) if iteration else vertices
        moves = sorted(_moves(vertices, before), reverse=True)
        fastest = [Motion(to_point(vertex), _root(square)) for square, vertex in moves[:_VERTICES_NAMED]]
        return Observation(iteration, len(vertices), digits_of(iterate), len(moves), tuple(fastest))


def _widths(iterate: Iterate) -> list[Number]:
    return [max(axis) - min(axis) for axis in zip(*vertices_of(iterate), strict=True)]


def _moves(vertices: Sequence[Vector], before: Sequence[Vector]) -> list[tuple[Number, Vector]]:
    """Each new vertex, after its approximate squared distance from the nearest old one."""
    old = [(_approximate(vertex), vertex) for vertex in before]
    moves = []
    for vertex in set(vertices).difference(before):
        here = _approximate(vertex)
        _, nearest = min((_squared_length(sub(here, there)), exact) for there, exact in old)
        step = _approximate(sub(vertex, nearest))
        moves.append((_squared_length(step), vertex))
    return moves


def _approximate(vector: Vector) -> Vector:
    return tuple(mpfr(c, _SEARCH_BITS) for c in vector)


def _squared_length(vector: Vector) -> Number:
    return dot(vector, vector)


def _root(square: Number) -> Decimal:
    precise = root_decimal(to_fraction(mpq(square)), up=False)
    return Context(prec=3).normalize(precise)
