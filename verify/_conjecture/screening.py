"""Decides readings on one problem as cheaply as it can, for the search. Nothing here reads a clock."""

from collections.abc import Sequence
from functools import cached_property

from .._evidence.invariance import certify_set
from .._evidence.solving import bound
from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import hull_of
from .._geometry.vectors import to_vector
from .._model.errors import InternalError
from .._model.problem import Problem
from .._model.results import Bound
from .cells import Diagram
from .runs import approaches

_LOOSE = 10**6
"""As a tolerance. Above the plane the minimal set is seldom in reach, and a tight one takes seconds."""


def confirmed(result: Bound) -> Polyhedron | None:
    """The solver's invariant set, once z3 agrees. z3 knows neither cells nor slides."""
    if result.region is None:
        return None
    second = certify_set(result.problem, result)
    if second.verdict == "refuted" or second.contains_initial is False:
        raise InternalError("z3 rejects a set that the checker accepts")
    return Polyhedron.hull(map(to_vector, result.vertices)) if second.verdict == "proved" else None


class _Screen:
    def __init__(self, problem: Problem, quick: bool) -> None:
        self._diagram, self._quick = Diagram(problem), quick
        self._plain = self._diagram.iterates(self._diagram.start)
        self._latest = next(self._plain)

    @cached_property
    def _solved(self) -> Bound:
        problem = self._diagram.problem
        return bound(problem, convex=True, tolerance=1e-6 if problem.dimension < 3 else _LOOSE)

    @cached_property
    def _invariant(self) -> Polyhedron | None:
        return None if self._quick else confirmed(self._solved)

    def _held(self, reading: str) -> str:
        """First by the paper's plain iteration, which stays within every convex invariant set."""
        diagram = self._diagram
        demanded = hull_of(part for _, part in diagram.demanded(reading))
        while not demanded <= self._latest[0]:
            if self._latest[1]:
                return "fails"
            if (following := next(self._plain, None)) is None:
                break
            self._latest = following
        else:
            return "holds"
        if self._invariant is not None and not demanded <= self._invariant:
            return "fails"
        if self._invariant is not None and self._solved.status == "exact":
            return "holds"
        if diagram.origin not in self._latest[0]:
            return "undecided"
        approaches(diagram, reading)  # a set that may be larger than the minimal one shows little by itself
        return "holds"

    def _equal(self) -> str:
        hull = self._diagram.hull
        return "holds" if self._diagram.start <= hull and self._diagram.stepped(hull) <= hull else "fails"

    def _touch(self) -> str:
        inner, invariant = self._diagram.grown()
        if self._diagram.contact(inner) is None:
            return "fails"
        if invariant:
            return "holds"
        if self._quick or self._solved.region is None:
            return "undecided"
        if self._diagram.contact(Polyhedron.hull(map(to_vector, self._solved.vertices))):
            return "holds"
        return "fails" if self._solved.status == "exact" else "undecided"

    def outcome(self, reading: str) -> str:
        if reading != "extended" and not self._diagram.bounded:
            return "vacuous"
        if reading in ("cover", "extended"):
            return self._held(reading)
        return self._equal() if reading == "equal" else self._touch()


def screen(readings: Sequence[str], problem: Problem, *, quick: bool = False) -> list[str]:
    """For each reading: holds, fails, vacuous or undecided. `quick` never calls the solver."""
    return list(map(_Screen(problem, quick).outcome, readings))
