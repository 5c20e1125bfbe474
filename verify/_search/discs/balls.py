"""Round invariant sets, and the runs that reach their bounds. docs/certificates.md says why they hold."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..._geometry.discs import root_above
from ..._geometry.vectors import Number, Vector, rational, to_fraction, to_vector, zero
from ..._model.dynamics import Name
from ..._model.results import RoundSet
from ..._model.sets import Disc
from ..enclosures import Round
from ..knowledge import UpperBound
from ..objectives import NORM, Objective
from .exact import FloatRun, FloatStep
from .shapes import WIDEST, DiscLoop, Shape


def _initial(loop: DiscLoop) -> list[Vector]:
    return [corner for ring in loop.initial for corner in ring]


def _may_be_minimal(loop: DiscLoop) -> bool:
    problem = loop.problem
    is_clamped = problem.persistent and problem.clamp is not None and problem.clamp.input is not None
    return not (problem.initial_is_state or is_clamped or any(map(any, _initial(loop))))


def balls_of_errors(loop: DiscLoop) -> Iterator[UpperBound]:
    """The error never grows if each request lies in the convex set in force, which the checker tells."""
    problem, squared = loop.problem, rational(max(map(NORM.value, _initial(loop))))
    ball = RoundSet(tuple(problem.sets), to_fraction(squared), around_requests=problem.persistent)
    yield UpperBound(Round([ball], squared, ()), () if _may_be_minimal(loop) else None)


class _Ring(NamedTuple):
    """A member of a set of whole or half discs."""

    shape: Shape
    share: int
    radius: Number
    requests: Number
    """Their greatest norm."""


class _Reached(NamedTuple):
    radius: Number
    """Of z."""
    rings: tuple[_Ring, ...]
    """Those of the first request, and of each step since."""


class Concentric:
    """Under persistent prediction, sets of whole discs, or of half discs on one side."""

    def __init__(self, loop: DiscLoop, side: int, rings: Mapping[Name, Sequence[_Ring]]) -> None:
        self._loop, self._side, self._rings, problem = loop, side, rings, loop.problem
        (self._carry,), first = (
            to_vector([problem.carry]),
            root_above(rational(max(map(NORM.value, _initial(loop))))),
        )
        self._starts = {
            name: _Reached(
                first if problem.initial_is_state else self._carry * first + widest.requests, (widest,)
            )
            for name, (_, widest) in rings.items()
        }
        self._after: dict[Name, _Reached] = {}
        for _ in range(len(rings) + 1):  # no cycle gains
            self._after = {name: max(self._steps(name), key=lambda own: own.radius) for name in rings}

    @classmethod
    def of(cls, loop: DiscLoop) -> "Concentric | None":
        problem, rings, sides = loop.problem, {}, set[int]()
        for shape in loop.shapes:
            own = problem.sets[shape.name]
            if not isinstance(own, Disc):
                if own.has_members or set(own.hull_points) != {zero(2)}:
                    return None
                rings[shape.name] = [_Ring(shape, 1, 0, 0)] * 2
                continue
            # Whether it is just a half disc, the checker tells.
            (low, high), (shift, headroom) = (
                own.largest.p_range,
                to_vector((abs(own.centre[0]), problem.headroom)),
            )
            sides |= {(high > 0) - (low < 0)} if own.radius[1] else set()
            radii = enumerate(to_vector(own.radius))
            rings[shape.name] = [_Ring(shape, share, r, r + headroom * (shift - r)) for share, r in radii]
        return cls(loop, max(sides, default=0), rings) if problem.persistent and len(sides) < 2 else None

    def _before(self, name: Name) -> list[_Reached]:
        earlier = (own for other, own in self._after.items() if name in self._loop.problem.successors(other))
        return [self._starts[name], *earlier]

    def _steps(self, name: Name) -> Iterator[_Reached]:
        for radius, rings in self._before(name):
            for ring in self._rings[name]:
                yield _Reached(self._carry * max(radius - ring.radius, 0) + ring.requests, (*rings, ring))

    def _radii(self) -> dict[Name, Number]:
        """A region holds the start states too, and so do those after it."""
        problem, radii = self._loop.problem, {name: own.radius for name, own in self._starts.items()}
        if problem.switches_freely:
            return dict.fromkeys(radii, max(radii.values()))
        for _ in radii:
            for name, before in list(radii.items()):
                for after in problem.successors(name):
                    more = (
                        self._carry * max(before - ring.radius, 0) + ring.requests
                        for ring in self._rings[after]
                    )
                    radii[after] = max(radii[after], *more)
        return radii

    def bounds(self) -> Iterator[UpperBound]:
        """First as the minimal set, if it may be."""
        problem, radii = self._loop.problem, self._radii()
        error = max(
            max(radii[name] - self._rings[after][0].radius, 0)
            for name in radii
            for after in (name, *problem.successors(name))
        )
        sets = [
            RoundSet(tuple(name for name in radii if radii[name] == own), to_fraction(own**2), self._side)
            for own in dict.fromkeys(radii.values())
        ]
        found = Round(
            sets, rational(error) ** 2, [] if problem.initial_is_state else _initial(self._loop), self._side
        )
        if _may_be_minimal(self._loop):
            yield UpperBound(found, ())
        yield UpperBound(found)

    def worst_run(self, objective: Objective) -> FloatRun:
        """It pushes straight out from zero, and ends in the smallest disc."""
        loop = self._loop
        start = max(_initial(loop), key=objective.value)
        (way,) = loop.points([objective.direction or start]).tolist()
        way = way / abs(way) if way else self._side or 1
        ends = ((own, least) for name, (least, _) in self._rings.items() for own in self._before(name))
        (_, rings), last = max(ends, key=lambda end: end[0].radius - end[1].radius)
        steps = [
            FloatStep(
                ring.shape, np.array([ring.share, *WIDEST[1:]]), way * float(asked.requests / loop.unit), 0
            )
            for asked, ring in zip(rings, [*rings[1:], last], strict=True)
        ]
        return FloatRun(start, steps)
