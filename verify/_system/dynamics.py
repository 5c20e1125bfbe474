"""The one place where the search reads the dynamics: what a step does, and where runs start."""

from functools import cache
from typing import NamedTuple, assert_never

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import to_vector, zero
from .._model.dynamics import Dynamics
from .._model.problem import Name, Problem
from .cells import Cell, cells_of
from .moves import Law, Move
from .relations import AffineMap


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


class Device(NamedTuple):
    """A feasible set under the problem's dynamics."""

    requests: Polyhedron
    outer: list[Move]
    inner: list[Move]
    """The very same list when the outer moves hold real steps only."""


@cache
def _law(dynamics: Dynamics, d: int, choice_dim: int) -> Law:
    state, request, setpoint = (AffineMap.slice(d + choice_dim, first, d) for first in (0, d, 2 * d))
    match dynamics.prediction:
        case "perfect":
            error = state + request - setpoint
            return Law(error, next_state=error)
        case "persistent":  # the state holds this step's request already, so x is the next one
            error = state - setpoint
            return Law(error, next_state=error + request)
        case _:
            assert_never(dynamics.prediction)


def device_of(problem: Problem, name: Name, resolution: int = 1) -> Device:
    def move(cell: Cell) -> Move:
        choice_dim = sum(factor.ambient_dim for factor in cell.factors)
        return Move(name, cell, _law(problem.dynamics, problem.dimension, choice_dim))

    cells = cells_of(name, problem.sets[name], resolution)
    outer = list(map(move, cells.outer))
    return Device(cells.requests, outer, outer if cells.inner is None else list(map(move, cells.inner)))


def initial_pieces(problem: Problem) -> list[Polyhedron]:
    if problem.initial is None:
        return [Polyhedron.hull([zero(problem.dimension)])]
    return [Polyhedron.hull(map(to_vector, piece)) for piece in problem.initial]


def start_states(problem: Problem, requests: Polyhedron) -> list[Polyhedron]:
    """Of a run whose first request is one of `requests`."""
    if problem.dynamics.state_is_error or problem.initial_is_state:
        return initial_pieces(problem)
    return [errors + requests for errors in initial_pieces(problem)]


def properties_of(problem: Problem, moves: list[Move]) -> Properties:
    origin = zero(problem.dimension)
    star_shaped = (
        problem.dynamics.state_is_error
        and all(origin in piece for piece in initial_pieces(problem))
        and all(origin in move.cell.errors for move in moves)
    )
    return Properties(translations=True, can_rest=not problem.dynamics.keys, star_shaped=star_shaped)
