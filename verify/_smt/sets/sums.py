"""Sums of devices, by the list of their members' pieces."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from ..._geometry.vectors import to_vector
from ..._model.exact import Vertices
from ..._model.sets import Alternatives
from ..._model.trajectory import Step
from ..pieces import ConvexPiece
from ..terms import Terms, compare, every, some
from .encoding import Parts, Pick, SetEncoding


class IntervalsEncoding(SetEncoding):
    """Rising intervals that lie apart. Only neighbours compete, so thousands of them fit in one formula."""

    def __init__(self, pieces: Sequence[Vertices]) -> None:
        self._pieces = pieces
        self.hull = ConvexPiece.hull([pieces[0][0], pieces[-1][-1]])

    @cached_property
    def parts(self) -> list[ConvexPiece]:  # type: ignore[override]
        return list(map(ConvexPiece.hull, self._pieces))

    def choices(self, z: Terms, y: Terms) -> Iterator[Pick]:
        (value,), (setpoint,), cases = z, y, []
        ends = [(piece[0][0], piece[-1][0]) for piece in self._pieces]
        for index, (low, high) in enumerate(ends):
            below = [
                compare((before + low) / 2, "<=", value) for _, before in ends[max(index - 1, 0) : index]
            ]
            above = [compare(value, "<=", (high + after) / 2) for after, _ in ends[index + 1 : index + 2]]
            cases += [
                every([*below, compare(value, "<=", low), compare(setpoint, "=", low)]),
                every([compare(low, "<=", value), compare(value, "<=", high), compare(setpoint, "=", value)]),
                every([*above, compare(high, "<=", value), compare(setpoint, "=", high)]),
            ]
        yield Pick(y, some(cases), by_faces=lambda: cases)

    def member(self, step: Step) -> Parts:
        return [list(map(to_vector, piece)) for piece in self._pieces]


class EitherEncoding(SetEncoding):
    """Each way to pick a setpoint names its member, and brings that member's requests."""

    def __init__(self, members: Mapping[Alternatives, SetEncoding]) -> None:
        self.members = members
        self.hull = ConvexPiece.hull(vertex for own in members.values() for vertex in own.hull.vertices)

    def choices(self, z: Terms, y: Terms) -> Iterator[Pick]:
        for either, own in self.members.items():
            yield from (replace(pick, either=either, requests=own.hull) for pick in own.choices(z, y))

    def member(self, step: Step) -> Parts:
        return self.members[step.either].member(step) if step.either in self.members else []
