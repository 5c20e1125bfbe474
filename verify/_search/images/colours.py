"""The colours that a search for an image tries. Each is a request exactly, and has short numbers."""

import random
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product

from ..._geometry.nearest import ConvexHull
from ..._geometry.vectors import (
    Number,
    Vector,
    centroid,
    farthest,
    power_of_two_near,
    rational,
    signed_axes,
    to_vector,
    towards,
)
from ..._runs.members import Member, Turn
from ..._system.slips import step_of

_LEVELS = 256
"""Mixes are made in such parts."""
_MOST_MIXED = 4
_LEAST_WHOLE_SPAN = 15
"""Requests that span less have too few whole numbers among them."""
_PULLS = (0, rational(1, 128), rational(1, 16))
"""A colour that rounding takes out of the requests is first moved by these shares towards their middle."""
_REACH = 2
"""So far a whole colour may lie from the one that it stands for, to make up for the rounding of others."""
_FINER_GRIDS = (2**8, 2**16, 2**40)
"""The last pixel is placed on grids with about so many steps across the requests, one after the other."""


def mixes(vertices: Sequence[Vector], count: int) -> list[Vector]:
    """Points of a polytope: its vertices, and then mixes of a few, so that many lie on its faces."""
    if len(vertices) <= 2:
        parts = min(_LEVELS, 1 << count.bit_length() - 1)
        return [towards(vertices[0], vertices[-1], rational(part, parts)) for part in range(parts + 1)]
    draw = random.Random(0)
    points = [farthest(vertices, axis) for axis in signed_axes(len(vertices[0]))]
    points += draw.sample(vertices, min(len(vertices), count // 2))
    while len(points) < count:
        point, *others = draw.sample(vertices, draw.randint(2, min(_MOST_MIXED, len(vertices))))
        for other in others:
            point = towards(point, other, rational(draw.randrange(1, _LEVELS), _LEVELS))
        points.append(point)
    return points


class Gamut:
    """The requests of one member."""

    def __init__(self, member: Member) -> None:
        self._member, self._vertices = member, member.request_hull.vertices
        self._step = step_of(member.problem) if member.problem.rounding else None
        self._shape, self._middle = ConvexHull(self._vertices), centroid(self._vertices)
        self._span = max(max(values) - min(values) for values in zip(*self._vertices, strict=True))

    def _on_grid(self, point: Vector, step: Number) -> Vector | None:
        for pull in _PULLS:
            rounded = tuple(round(c / step) * step for c in towards(point, self._middle, pull))
            if rounded in self._shape:
                return rounded
        return None

    @cached_property
    def has_whole_colours(self) -> bool:
        """Whether whole numbers are dense enough among the requests. In a flat polytope they seldom are."""
        sample = mixes(self._vertices, 16)
        rounded = sum(self._on_grid(point, rational(1)) is not None for point in sample)
        return bool(not self._step and self._span >= _LEAST_WHOLE_SPAN and 2 * rounded > len(sample))

    def sample(self, count: int, *, whole: bool) -> list[Turn]:
        points = mixes(self._vertices, count)
        if self._step:
            points = [self._member.requests_near(point)[0] for point in points]
        elif whole and self.has_whole_colours:
            points = list(filter(None, (self._on_grid(point, rational(1)) for point in points))) or points
        return [Turn(self._member, point) for point in dict.fromkeys(points)]

    def around(self, point: Vector) -> list[Turn]:
        """The whole colours near a point."""
        centres = filter(None, (tuple(map(round, point)), self._on_grid(point, rational(1))))
        near = (product(*(range(int(c) - _REACH, int(c) + _REACH + 1) for c in own)) for own in set(centres))
        colours = map(to_vector, sorted(set().union(*near)))
        return [Turn(self._member, colour) for colour in colours if colour in self._member.requests]

    def grids(self, *, whole: bool) -> list[Number]:
        """The steps of ever finer grids."""
        if self._step:
            return [self._step]
        if whole and self.has_whole_colours:
            return [rational(1)]
        return [power_of_two_near(self._span) / steps for steps in _FINER_GRIDS] if self._span else []

    def neighbours(self, colour: Vector, step: Number, *, whole: bool) -> Iterator[Turn]:
        """Colours on the way to the extreme requests, at all distances down to the step of a grid."""
        ends = dict.fromkeys(mixes(self._vertices, 16) if len(self._vertices) > 2 else self._vertices)
        finest = int(self._span / step).bit_length()
        for end in ends:
            for halvings in range(max(0, finest - 26), finest + 1):
                point = towards(colour, end, rational(1, 2**halvings))
                rounded = self._on_grid(point, step)
                if rounded or not (self._step or (whole and self.has_whole_colours)):
                    yield Turn(self._member, rounded or point)
