"""The one place where z3's encoding reads the dynamics.

A step is written in the variables z (what is rounded), y (the setpoint nearest to it) and x (a request).
A key of the dynamics belongs in one of these methods: what happens to the error on its way to z in
`rounded_input`, where requests lie in `requests`, `is_request` and `admits`, and the distance in `metric` and
`picks_nearest`. `without_request` is only a shortcut, and must answer None for dynamics that it does not fit.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import assert_never

from .._geometry.nearest import is_nearest
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import to_vector
from .._model.dynamics import Dynamics
from .._model.errors import InputError
from .._model.exact import Point, dot
from .._model.problem import Name, Problem
from .._model.trajectory import Step
from .metric import Metric
from .pieces import ConvexPiece, Inequalities
from .sets import encode
from .terms import ZERO, Term, Terms, compare, difference, every, shifted, vector

Regions = tuple[Sequence[Inequalities], Sequence[Inequalities]]
"""Two unions of convex sets: where a step starts, and where it should end."""

_MINKOWSKI_SUMS_UP_TO = 3
"""In more dimensions, a Minkowski sum has too many facets to be worth it."""


def equal(a: Terms, b: Terms) -> Term:
    return every(compare(p, "=", q) for p, q in zip(a, b, strict=True))


class Loop(ABC):
    """One step of a problem's loop, from `state` to `next_state`, as terms."""

    state: Terms
    link: Term
    """How z follows from the state."""
    in_words: str

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.z, self.x, self.y = (vector(name, problem.dimension) for name in "zxy")
        self.metric = Metric()
        self.sets = {name: encode(feasible, self.metric) for name, feasible in problem.sets.items()}

    def rounded_input(self, error: Terms, request: Terms) -> Terms:
        """The point that the device rounds to a setpoint, given the error that it carries."""
        return shifted(error, request)

    def requests(self, name: Name) -> ConvexPiece:
        """All requests that the set, or some member of it, admits."""
        return self.sets[name].hull

    def is_request(self, name: Name) -> Term:
        """The member in force admits x."""
        return self.sets[name].in_member_hull(self.x)

    def admits(self, step: Step) -> bool:
        """The same of a step in numbers."""
        member = self.sets[step.set].member(step)
        return member is not None and to_vector(step.x) in member.hull

    def picks_nearest(self, step: Step, z: Point) -> bool:
        """Whether y is a nearest point to z, by the geometry's own routines."""
        member = self.sets[step.set].member(step)
        return member is not None and is_nearest(member, to_vector(step.y), to_vector(z))

    def _has_fixed_requests(self, name: Name) -> bool:
        return bool(self.sets[name].parts)

    def _initial(self) -> list[Polyhedron]:
        zero_error = [(ZERO,) * self.problem.dimension]
        return [ConvexPiece.hull(piece).polyhedron for piece in self.problem.initial or [zero_error]]

    @abstractmethod
    def next_state(self, y: Terms) -> Terms: ...

    @abstractmethod
    def start_states(self, name: Name) -> list[Polyhedron]:
        """Of the runs that begin in this set."""

    @abstractmethod
    def without_request(
        self, name: Name, sources: Sequence[ConvexPiece], targets: Sequence[ConvexPiece]
    ) -> Regions | None:
        """Regions for z and for z − y that ask the same question with no x, which z3 answers much faster."""


class _PerfectPrediction(Loop):
    """The state is the error, and x is made for the set in force."""

    in_words = "e to z - y"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.state = vector("e", problem.dimension)
        self.link = equal(self.z, self.rounded_input(self.state, self.x))

    def next_state(self, y: Terms) -> Terms:
        return difference(self.z, y)

    def start_states(self, name: Name) -> list[Polyhedron]:
        return self._initial()

    def without_request(
        self, name: Name, sources: Sequence[ConvexPiece], targets: Sequence[ConvexPiece]
    ) -> Regions | None:
        if not self._has_fixed_requests(name) or self.problem.dimension > _MINKOWSKI_SUMS_UP_TO:
            return None
        requests = self.requests(name).polyhedron
        inputs = [ConvexPiece(source.polyhedron + requests) for source in sources]
        return [piece.inequalities for piece in inputs], [piece.inequalities for piece in targets]


class _PersistentPrediction(Loop):
    """The state is z, and x is the request for the next step, made for the set of this one."""

    in_words = "z to z - y + x"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.state, self.link = self.z, True

    def next_state(self, y: Terms) -> Terms:
        return self.rounded_input(difference(self.z, y), self.x)

    def start_states(self, name: Name) -> list[Polyhedron]:
        if self.problem.initial_is_state:
            return self._initial()
        return [errors + self.requests(name).polyhedron for errors in self._initial()]

    def without_request(
        self, name: Name, sources: Sequence[ConvexPiece], targets: Sequence[ConvexPiece]
    ) -> Regions | None:
        if not self._has_fixed_requests(name) or len(targets) != 1:
            return None
        requests = self.requests(name).vertices
        # The errors that stay in the target whatever is requested: a Pontryagin difference.
        safe_errors = [(a, b - max(dot(a, x) for x in requests)) for a, b in targets[0].inequalities]
        return [piece.inequalities for piece in sources], [safe_errors]


def loop_of(problem: Problem) -> Loop:
    dynamics = problem.dynamics
    if dynamics != Dynamics(prediction=dynamics.prediction):  # a key that is not read here is never ignored
        raise InputError("a candidate set cannot be checked under these dynamics")
    match dynamics.prediction:
        case "perfect":
            return _PerfectPrediction(problem)
        case "persistent":
            return _PersistentPrediction(problem)
        case unknown:
            assert_never(unknown)
