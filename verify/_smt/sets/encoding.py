"""What the encoding of each kind of set provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ..._geometry.vectors import Vector
from ..._model.exact import Point
from ..._model.sets import Alternatives
from ..._model.trajectory import Step
from ..pieces import ConvexPiece
from ..terms import Term, Terms, compare, every, implies, some

PARAMETER = "t"
"""The variable that picks the member in force of a family."""

Parts = Sequence[Sequence[Vector]]
"""A set as a union of hulls, each given by its points."""


class Rival(NamedTuple):
    """Another setpoint that y must be no farther from z than, `where` it is a setpoint."""

    where: Term
    own_distance: Term
    distance: Term


@dataclass(frozen=True)
class Pick:
    """One way to pick y. It is a nearest setpoint to z just when `nearest` and `member` hold and it beats
    its rivals. Leaving out the last two gives a small linear relaxation, which is enough for most proofs."""

    y: Terms
    nearest: Term
    member: Term = True
    """That the member in force exists. For a disc, all that is said of its circle."""
    rivals: Sequence[Rival] = ()
    """Only these and circles are not linear."""
    by_faces: Callable[[], Iterable[Term]] | None = None
    """If `nearest` has disjunctions: conjunctions, one of which holds whenever it does."""
    either: Alternatives = ()
    requests: ConvexPiece | None = None
    """In a sum with `either`: the member of this pick, and its hull."""
    rational: Term | None = None
    """For a disc: something linear that implies `member`, and so gives steps in rational numbers."""

    def beats_rivals(self, relation: str = "<=") -> Term:
        return every(implies(r.where, compare(r.own_distance, relation, r.distance)) for r in self.rivals)

    def conjunctions(self) -> Iterable[Term]:
        return self.by_faces() if self.by_faces else [self.nearest]


class SetEncoding(ABC):
    """A feasible set, stated straight from its definition. Some kinds stand for many sets, their members."""

    hull: ConvexPiece
    """Of all members together."""
    parts: Sequence[ConvexPiece] = ()
    """The convex sets whose union it is. Empty if it has many members, of which variables then pick one."""
    hole_in_a_member: Point | None = None
    """If it has many members: a point that is in the hull of one of them, but not in that member."""
    disjoint_members: str | None = None
    """Two members that share no point, in words. With these, nobody needs to ask what a member `contains`."""

    @abstractmethod
    def choices(self, z: Terms, y: Terms) -> Iterable[Pick]:
        """All ways to pick a nearest setpoint to z. `y` are variables, for a choice that needs some."""

    @abstractmethod
    def member(self, step: Step) -> Parts:
        """The member that a step names, for a replay that shares no formula with the query. Empty if none."""

    def in_force(self, parameter: str = PARAMETER) -> Term:
        """The linear limits on the variables that pick a member."""
        return True

    def contains(self, point: Terms, parameter: str) -> Term:
        """The point lies in the member that this variable picks."""
        return some(part.contains(point) for part in self.parts)

    def in_member_hull(self, point: Terms) -> Term:
        """The point lies in the hull of the member in force."""
        return self.hull.contains(point)

    def with_member(self, step: Step, model: Mapping[str, Fraction]) -> Step:
        """The step, naming the member that a solver's model has picked."""
        return step
