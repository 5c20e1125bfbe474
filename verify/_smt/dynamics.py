"""The one place where z3's encoding reads the dynamics.

A step is written in the variables z (the input), y (the setpoint chosen for it) and x (a request).
`carry`, `clamp`, `kernel` and `rounding` act in `Inputs`; `requests` and `headroom` in `requests`; `metric`
in `Metric` and `picks_nearest`; `choice` in `rules`; and `dwell` in holds.py. What `dwell` and
hysteresis remember is in passages.py. `without_request` is only a shortcut.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import assert_never

from .._geometry.nearest import ConvexHull, UnionOf, is_nearest
from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import hull_of
from .._geometry.vectors import to_point, to_vector
from .._geometry.weighted import Embedding, InMetric
from .._model.errors import InputError
from .._model.exact import Point, dot
from .._model.modes import HeldPart
from .._model.problem import Name, Problem
from .._model.requests import with_headroom
from .._model.sets import Points, Sum
from .._model.trajectory import Step
from .choice import ChoiceRule
from .inputs import Inputs
from .metric import Metric
from .pieces import ConvexPiece, Inequalities
from .sets import encode
from .sets.discs import DiscEncoding
from .sets.encoding import Pick
from .sets.unions import UnionEncoding
from .terms import ZERO, Term, Terms, compare, difference, every, shifted, some, times

_KNOWN_KEYS = {"requests", "headroom", "carry", "clamp", "metric", "dwell", "kernel", "rounding", "choice"}
"""Listed apart from `LOOP_KEYS`, so that a key which is not interpreted here is refused and never ignored."""

Regions = tuple[Sequence[Inequalities], Sequence[Inequalities]]
"""Two unions of convex sets: where a step starts, and where it should end."""

_MINKOWSKI_SUMS_UP_TO = 3
"""In more dimensions, a Minkowski sum has too many facets to be worth it."""


def equal(a: Terms, b: Terms) -> Term:
    return every(compare(p, "=", q) for p, q in zip(a, b, strict=True))


class StepEncoding(ABC):
    """One step of a problem's loop, from `state` to `next_state`, as terms."""

    state: Terms
    taps: Sequence[Terms] = ()
    """Where each tap of a kernel has an error of its own: those errors. The first is `state`."""
    link: Term
    """How z follows from the state."""
    in_words: str

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.metric, self.inputs = Metric(problem.dynamics.metric), Inputs(problem.dynamics)
        self.arithmetic = self.inputs.arithmetic
        self.z, self.x, self.y = map(self.variables, "zxy")
        self.origin = ConvexPiece.hull([(ZERO,) * problem.dimension])
        self.rules = {
            name: ChoiceRule(problem.dynamics, name, feasible.hull_points, self.metric)
            for name, feasible in problem.sets.items()
            if isinstance(feasible, Points | Sum)
            and (problem.choice is not None or problem.dwell is not None)
        }
        """Of the sets whose setpoints are chosen by `choice`, or are followed one by one."""
        self.sets = {
            name: encode(feasible, self.metric, problem.headroom) for name, feasible in problem.sets.items()
        }
        self._requests = {name: self._own_requests(name) for name in self.sets}

    def variables(self, name: str) -> Terms:
        return self.arithmetic.variables(name, self.problem.dimension)

    def _own_requests(self, name: Name) -> ConvexPiece | None:
        """None where requests lie in the hull of the member in force."""
        dynamics = self.problem.dynamics
        given = (dynamics.requests or {}).get(name)
        polytope = ConvexPiece.hull(given) if given else None
        if not dynamics.headroom or (isinstance(self.sets[name], DiscEncoding) and not given):
            return polytope
        return ConvexPiece.hull(with_headroom((polytope or self.sets[name].hull).vertices, dynamics.headroom))

    def round_requests(self, name: Name) -> DiscEncoding | None:
        """The set, if its requests are those of a disc."""
        own = self.sets[name]
        return own if isinstance(own, DiscEncoding) and not self._requests[name] else None

    def requests(self, name: Name, *, inscribed: bool = False) -> ConvexPiece:
        """All requests that the set, or some member of it, admits. Of a disc, a few more or a few less."""
        if inscribed and (disc := self.round_requests(name)):
            return disc.inscribed
        return self._requests[name] or self.sets[name].hull

    def is_request(self, name: Name) -> Term:
        """The member in force admits x."""
        own = self._requests[name]
        return own.contains(self.x) if own else self.sets[name].in_member_hull(self.x)

    def is_chosen(self, name: Name, setpoint: Point, last: Point | None) -> Term:
        """For z, by one of the `rules`."""
        rule = self.rules[name]
        return every([rule.is_noise(rule.noise), rule.gives(setpoint, rule.seen(self.z, rule.noise), last)])

    def admits(self, step: Step) -> bool:
        """`is_request` of a step in numbers."""
        if disc := self.round_requests(step.set):
            return disc.takes(step)
        own = self._requests[step.set]
        parts = [own.polyhedron.vertices] if own else self.sets[step.set].member(step)
        return bool(parts) and to_vector(step.x) in ConvexHull([point for part in parts for point in part])

    def picks_nearest(self, step: Step, z: Point) -> bool:
        """Whether y is a nearest point to z, by the geometry's own routines."""
        if isinstance(own := self.sets[step.set], DiscEncoding):
            return own.has_nearest(step, z)
        plain = Embedding(list(map(to_vector, self.problem.dynamics.metric or ()))).image
        parts = [ConvexHull(list(map(plain, part))) for part in self.sets[step.set].member(step)]
        return bool(parts) and is_nearest(UnionOf(parts), plain(to_vector(step.y)), plain(to_vector(z)))

    def picks_within(self, part: HeldPart, z: Terms) -> list[Pick]:
        """All ways to pick the nearest point of a part that is held."""
        return list(UnionEncoding([ConvexPiece.hull(part.corners)], self.metric).choices_in(0, z))

    def nearest_within(self, part: HeldPart, z: Point) -> Point:
        """The same in numbers, by the geometry's own routines."""
        matrix = self.problem.metric and list(map(to_vector, self.problem.metric))
        shape = InMetric([(ConvexHull, list(map(to_vector, part.corners)))], matrix)
        return to_point(shape.nearest(to_vector(z)))

    def after_held_steps(self, state: Terms, x: Terms, y: Terms, count: int) -> Terms:
        """With one request throughout. Without clamps a step is s ↦ carry·s + drift, a geometric series."""
        if count <= 1:
            return self._after_step(state, x, y) if count else state
        assert self.inputs.is_affine
        carry = self.inputs.carry
        left = carry**count
        weight = count * left if carry == 1 else (1 - left) / (1 - carry)
        drift = self._after_step([ZERO] * len(state), x, y)
        return shifted([times(left, c) for c in state], [times(weight, c) for c in drift])

    def _has_fixed_requests(self, name: Name) -> bool:
        return bool(self.sets[name].parts)

    def _initial(self) -> list[Polyhedron]:
        return [ConvexPiece.hull(own).polyhedron for own in self.problem.initial or [self.origin.vertices]]

    def is_start(self, name: Name) -> Term:
        """What `state` must satisfy to begin a run, besides lying in `start_states`."""
        return True

    @abstractmethod
    def next_state(self, y: Terms) -> Terms: ...

    @abstractmethod
    def input_from(self, state: Terms, x: Terms) -> Terms:
        """The z of a step from a state."""

    @abstractmethod
    def _after_step(self, state: Terms, x: Terms, y: Terms) -> Terms:
        """The next state, without z."""

    @abstractmethod
    def start_states(self, name: Name, *, inscribed: bool = False) -> list[Polyhedron]:
        """Of the runs that begin in this set. Under rounding they may hold more: see `is_start`."""

    @abstractmethod
    def without_request(
        self, name: Name, sources: Sequence[ConvexPiece], targets: Sequence[ConvexPiece]
    ) -> Regions | None:
        """Regions for z and for z − y that ask the same question with no x, which z3 answers much faster.

        Under rounding they may let more steps leave, so they serve only to rule steps out.
        """


class _PerfectPrediction(StepEncoding):
    """The state is the error, and x is made for the set in force."""

    in_words = "e to z - y"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        if self.arithmetic.has_taps:
            self.taps = [self.variables(f"e{tap + 1}_") for tap in range(len(self.arithmetic.weights))]
        self.state = self.taps[0] if self.taps else self.variables("e")
        self.link = equal(self.z, self.inputs.of(self.taps or [self.state], self.x))
        self._inputs_from: dict[tuple[Name, ConvexPiece], list[Inequalities]] = {}

    def next_state(self, y: Terms) -> Terms:
        return difference(self.z, y)

    def input_from(self, state: Terms, x: Terms) -> Terms:
        return self.inputs.of([state], x)

    def _after_step(self, state: Terms, x: Terms, y: Terms) -> Terms:
        return difference(self.input_from(state, x), y)

    def start_states(self, name: Name, *, inscribed: bool = False) -> list[Polyhedron]:
        return self._initial()

    def without_request(
        self, name: Name, sources: Sequence[ConvexPiece], targets: Sequence[ConvexPiece]
    ) -> Regions | None:
        if not self._has_fixed_requests(name) or self.problem.dimension > _MINKOWSKI_SUMS_UP_TO:
            return None
        if self.taps:
            sources = [ConvexPiece(hull_of(piece.polyhedron for piece in (*sources, self.origin)))]
        elif self.arithmetic.step is not None and len(sources) > 1:  # such as the rows of the grid
            return None
        inputs = []
        for source in sources:
            if (name, source) not in self._inputs_from:
                pieces = self.inputs.of_all(source.polyhedron, self.requests(name).polyhedron)
                self._inputs_from[name, source] = [ConvexPiece(piece).inequalities for piece in pieces]
            inputs += self._inputs_from[name, source]
        return inputs, [piece.inequalities for piece in targets]


class _PersistentPrediction(StepEncoding):
    """The state is z, and x is the request for the next step, made for the set of this one."""

    in_words = "z to the next z"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.state, self.link = self.z, True

    def next_state(self, y: Terms) -> Terms:
        return self._after_step(self.z, self.x, y)

    def input_from(self, state: Terms, x: Terms) -> Terms:
        return state

    def _after_step(self, state: Terms, x: Terms, y: Terms) -> Terms:
        return self.inputs.of([difference(state, y)], x)

    def start_states(self, name: Name, *, inscribed: bool = False) -> list[Polyhedron]:
        if self.problem.initial_is_state:
            return self._initial()
        requests = self.requests(name, inscribed=inscribed).polyhedron
        return [piece for errors in self._initial() for piece in self.inputs.of_all(errors, requests)]

    def is_start(self, name: Name) -> Term:
        if self.problem.initial_is_state or self.arithmetic.step is None:
            return True
        error, request = self.variables("e0_"), self.variables("x0_")
        is_initial = some(ConvexPiece(piece).contains(error) for piece in self._initial())
        first_input = self.inputs.of([error], request)
        return every([is_initial, self.requests(name).contains(request), equal(self.z, first_input)])

    def without_request(
        self, name: Name, sources: Sequence[ConvexPiece], targets: Sequence[ConvexPiece]
    ) -> Regions | None:
        if not self._has_fixed_requests(name) or len(targets) != 1 or not self.inputs.is_affine:
            return None
        requests = self.requests(name).vertices
        # The errors that stay in the target whatever is requested: a Pontryagin difference.
        safe_errors = [
            (a, (b - max(dot(a, x) for x in requests)) / self.inputs.carry)
            for a, b in targets[0].inequalities
        ]
        return [piece.inequalities for piece in sources], [safe_errors]


def loop_of(problem: Problem) -> StepEncoding:
    dynamics = problem.dynamics
    if unknown_keys := set(dynamics.keys) - _KNOWN_KEYS:
        raise InputError(f"{min(unknown_keys)}: a candidate set cannot be checked under these dynamics")
    match dynamics.prediction:
        case "perfect":
            return _PerfectPrediction(problem)
        case "persistent":
            return _PersistentPrediction(problem)
        case unknown:
            assert_never(unknown)
