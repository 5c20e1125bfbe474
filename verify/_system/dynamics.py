"""What the dynamics mean to the search: what a step does, and where runs start.

`holds.py` adds what `dwell` does to the order of the steps, and `_runs` takes single steps in numbers.
"""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import product
from typing import NamedTuple, assert_never

from .._geometry.grids import trimmed
from .._geometry.metric import Metric
from .._geometry.polyhedron import Polyhedron, Row
from .._geometry.unions import maximal
from .._geometry.vectors import (
    Number,
    Vector,
    centroid,
    dot,
    rational,
    sub,
    to_vector,
    towards,
    unit,
    zero,
)
from .._model.dynamics import Box, Clamp, Dynamics, Name, Prediction
from .._model.problem import Problem
from .._model.sets import Sum
from .banded_cells import banded_cells, banding_of
from .bands import Banding
from .cells import Cell, Cells, Setting, cells_of
from .choices import Choices, Chosen, Last
from .curved import Cut
from .moves import Law, Move
from .relations import AffineMap, Relation
from .slips import slips_of, step_of


class Properties(NamedTuple):
    """What the fast methods need of a system. Each of them asks before it is used."""

    translations: bool
    """Every move is a guarded translation: it adds something to the state, and guards only the error."""
    can_rest: bool
    """Every set can keep every state as it is. So reachable sets only grow, and sets that can follow each
    other by any path share one invariant set."""
    star_shaped: bool
    """Every move can keep zero as it is, and runs can start there. So a run that is scaled towards zero is
    a run too, and every reachable state is joined to zero by reachable ones."""


class Device:
    """A feasible set under the problem's dynamics. `cuts` is as in `Setting`."""

    def __init__(self, problem: Problem, name: Name, cuts: Sequence[Cut] | None = None) -> None:
        self._problem, self._name, self._cells = problem, name, _cells(problem, name, cuts)
        self.requests, self.curved_parts = self._cells.requests, self._cells.curved_parts
        self.exact = self._cells.inner is None
        """Whether the outer moves hold real steps only, and so are the inner ones too."""
        self.outer = self._moves(self._cells.outer)
        self._by_errors: dict[tuple[Vector, Chosen], list[Move]] = {}
        """Under hysteresis, most last setpoints leave another one the same errors."""

    @cached_property
    def inner(self) -> list[Move]:
        return self.outer if self._cells.inner is None else self._moves(self._cells.inner())

    def _moves(self, cells: Sequence[Cell]) -> list[Move]:
        return [move for cell in cells for move in moves_in(self._problem, self._name, cell)]

    def after(self, last: Vector | None, *, outer: bool) -> list[Move]:
        """The moves that can follow a step of this set with that setpoint."""
        if last is None or not self._problem.dynamics.hysteresis:
            return self.outer if outer else self.inner
        moves = []
        for setpoint in self._choices.setpoints:
            key = setpoint, self._choices.of(setpoint, last)
            if key not in self._by_errors:
                cell = self._choices.cell(self.requests, setpoint, last, inner=False)
                self._by_errors[key] = self._moves([cell])
            moves += self._by_errors[key]
        return moves

    @cached_property
    def _choices(self) -> Choices:
        return Choices(self._problem, self._name)


class _Case(NamedTuple):
    """A value as an affine map, and where that map is right."""

    value: AffineMap
    guard: tuple[Row, ...] = ()
    clamped: tuple[int, ...] = ()


def _clamped(case: _Case, box: Box | None) -> Iterator[_Case]:
    """The cases of a value after a clamp: one for each face of the box, and one for its inside."""
    if box is None:
        yield case
        return
    d, ends = len(box), list(map(to_vector, box))
    for sides in product((0, -1, 1), repeat=d):
        rows, constants = [], list[Number | None]()
        for axis, (side, (low, high)) in enumerate(zip(sides, ends, strict=True)):
            up, down = unit(d, axis), unit(d, axis, -1)
            rows += {-1: [(up, low)], 0: [(down, -low), (up, high)], 1: [(down, -high)]}[side]
            constants.append({-1: low, 0: None, 1: high}[side])
        guard = (*case.guard, *map(case.value.pulled_back, rows))
        yield _Case(case.value.with_constants(constants), guard, case.clamped + sides)


def _inputs(error: AffineMap, request: AffineMap, carried: Number, clamp: Clamp) -> Iterator[_Case]:
    """The cases of z, the point that is rounded to a setpoint."""
    for kept in _clamped(_Case(carried * error), clamp.error):
        yield from _clamped(kept._replace(value=kept.value + request), clamp.input)


def sum_of_powers(carried: Number, count: int) -> Number:
    """The first so many, from 1."""
    return rational(count) if carried == 1 else (1 - carried**count) / (1 - carried)


@cache
def _laws(
    prediction: Prediction, carried: Number, clamp: Clamp, d: int, choice_dim: int, steps: int
) -> list[Law]:
    state, request, setpoint = (AffineMap.slice(d + choice_dim, first, d) for first in (0, d, 2 * d))
    # Several steps come at once only without clamps. All but the last then leave a geometric sum behind.
    remaining, summed = carried ** (steps - 1), sum_of_powers(carried, steps - 1)
    laws = []
    match prediction:
        case "perfect":
            before = remaining * state + summed * (request - setpoint)
            for z, guard, clamped in _inputs(before, request, carried, clamp):
                error = z - setpoint
                laws.append(Law(error, error, guard, clamped, steps))
        case "persistent":  # the state is z, and holds this step's request already, so x is the next one
            error = remaining * (state - setpoint) + summed * (request - setpoint)
            for z, guard, clamped in _inputs(error, request, carried, clamp):
                laws.append(Law(error, z, guard, clamped, steps))
        case _:
            assert_never(prediction)
    return laws


def _carried(problem: Problem) -> Number:
    return to_vector([problem.dynamics.carried])[0]


def moves_in(problem: Problem, name: Name, cell: Cell, steps: int = 1) -> list[Move]:
    """One for each case of the clamps."""
    dynamics, choice_dim = problem.dynamics, sum(factor.ambient_dim for factor in cell.factors)
    clamp = dynamics.clamp or Clamp()
    laws = _laws(dynamics.prediction, _carried(problem), clamp, problem.dimension, choice_dim, steps)
    return [Move(name, cell, law) for law in laws]


def request_points(problem: Problem, name: Name, hull_points: Sequence[Vector]) -> Sequence[Vector]:
    """Requests whose hull holds all, for a set with these points. They cost a hull only under headroom."""
    given = (problem.dynamics.requests or {}).get(name)
    points = hull_points if given is None else list(map(to_vector, given))
    if not problem.dynamics.headroom:
        return points
    vertices = Polyhedron.hull(points).vertices
    (share,), middle = to_vector([problem.dynamics.headroom]), centroid(vertices)
    return [towards(vertex, middle, share) for vertex in vertices]


def _requests(problem: Problem, name: Name, hull: Polyhedron) -> Polyhedron:
    if problem.dynamics.headroom or name in (problem.dynamics.requests or {}):
        return Polyhedron.hull(request_points(problem, name, hull.vertices))
    return hull


def metric_of(problem: Problem) -> list[Vector] | None:
    """The rows of its matrix. None is the identity."""
    matrix = problem.dynamics.metric
    return None if matrix is None else list(map(to_vector, matrix))


def point_requests(problem: Problem, name: Name) -> Polyhedron:
    """Of a list of points. With rounding, just its points of the grid are real."""
    requests = _requests(problem, name, Polyhedron.hull(map(to_vector, problem.sets[name].hull_points)))
    return trimmed(requests, step_of(problem)) if problem.rounding else requests


def _chosen_cells(problem: Problem, name: Name) -> Cells:
    """With rounding they are those of the relaxed loop. An image's pixel may follow any setpoint."""
    choices, requests = Choices(problem, name), point_requests(problem, name)
    requests = requests + slips_of(problem) if problem.rounding else requests
    last: Last = "any" if problem.kernel else None

    def cells(*, inner: bool) -> list[Cell]:
        return [choices.cell(requests, setpoint, last, inner=inner) for setpoint in choices.setpoints]

    outer = cells(inner=False)
    is_open = any(cell.open_end for cell in outer)
    return Cells(requests, outer, partial(cells, inner=True) if is_open else None)


def _banded(problem: Problem, name: Name) -> tuple[Sum, Dynamics, Polyhedron] | None:
    """A sum with bands, and what they depend on."""
    feasible = problem.sets[name]
    if not (isinstance(feasible, Sum) and feasible.has_bands) or problem.choice or problem.rounding:
        return None
    return feasible, problem.dynamics, _requests(problem, name, Polyhedron.hull(map(to_vector, feasible.box)))


def bandings_of(problem: Problem) -> dict[Name, Banding]:
    return {name: banding_of(*own) for name in problem.sets if (own := _banded(problem, name))}


def _cells(problem: Problem, name: Name, cuts: Sequence[Cut] | None) -> Cells:
    if problem.choice or problem.rounding:
        return _chosen_cells(problem, name)
    if banded := _banded(problem, name):
        return banded_cells(*banded)
    setting = Setting(
        Metric(metric_of(problem)), partial(_requests, problem, name), cuts, bool(problem.dwell)
    )
    return cells_of(name, problem.sets[name], setting)


def requests_of(problem: Problem, name: Name) -> Polyhedron:
    """What a set can be asked for; with heaters and families, any of its members."""
    return _cells(problem, name, None).requests


def initial_pieces(problem: Problem) -> list[Polyhedron]:
    if problem.initial is None:
        return [Polyhedron.hull([zero(problem.dimension)])]
    pieces = [Polyhedron.hull(map(to_vector, piece)) for piece in problem.initial]
    return [trimmed(piece, step_of(problem)) for piece in pieces] if problem.rounding else pieces


def _openings(problem: Problem, requests: Polyhedron) -> list[Relation]:
    """From an initial error to z, under a first request."""
    d = problem.dimension
    error, request = AffineMap.slice(2 * d, 0, d), AffineMap.slice(2 * d, d, d)
    cases = _inputs(error, request, _carried(problem), problem.dynamics.clamp or Clamp())
    return [Relation((requests,), case.guard, case.value) for case in cases]


def start_states(problem: Problem, requests: Polyhedron) -> list[Polyhedron]:
    """Of a run whose first request is one of `requests`."""
    if problem.dynamics.state_is_error or problem.initial_is_state:
        return initial_pieces(problem)
    if problem.dynamics.tracks_the_mean:
        return [errors + requests for errors in initial_pieces(problem)]
    found = (
        each.image(errors) for errors in initial_pieces(problem) for each in _openings(problem, requests)
    )
    return maximal(found)


def opening_of(problem: Problem, requests: Polyhedron, state: Vector) -> tuple[Vector, Vector]:
    """An initial error and a first request that give this start state, where the state is z."""
    d = problem.dimension
    if problem.initial_is_state:
        request = state if state in requests else requests.vertices[0]
        return sub(state, request), request
    gives_state = Polyhedron.hull([state]).constraints
    for errors, opening in product(initial_pieces(problem), _openings(problem, requests)):
        pairs = Polyhedron.hull(e + x for e in errors.vertices for x in requests.vertices)
        fitting = pairs.cut([*opening.guard, *map(opening.update.pulled_back, gives_state)])
        if fitting:
            return fitting.vertices[0][:d], fitting.vertices[0][d:]
    raise ValueError("this is no start state")


def properties_of(problem: Problem, moves: Sequence[Move]) -> Properties:
    dynamics, origin = problem.dynamics, zero(problem.dimension)

    def keeps_zero(move: Move) -> bool:
        if origin not in move.cell.errors or not move.cell.borders:
            return origin in move.cell.errors
        setpoint = (move.resting_choice or ())[len(origin) :]
        return all(dot(a[len(origin) :], setpoint) <= b for a, b in move.cell.borders)

    star_shaped = (
        dynamics.can_rest
        and dynamics.state_is_error
        and all(origin in piece for piece in initial_pieces(problem))
        and all(map(keeps_zero, moves))
    )
    return Properties(all(move.is_guarded_translation for move in moves), dynamics.can_rest, star_shaped)
