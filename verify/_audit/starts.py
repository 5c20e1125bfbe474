"""Looks for a first error that explains the record, where `initial` leaves it open.

A start that fails rules out all others that cannot move z far enough back towards the cell. So the search
ends with one that never fails, or knows that none lasts longer than the best that it tried.
"""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

from .._geometry.grids import segments_in
from .._geometry.polyhedron import Polyhedron, Row
from .._geometry.vectors import Number, Vector, centroid, dot, sub, to_point, to_vector, unit, zero
from .._model.errors import InputError
from .._model.exact import Point
from .._model.problem import Problem

MOST_TRIED = 300
_MOST_DECAY = 4096
"""Steps of a leak that a cut counts. Fewer make it weaker, and keep its numbers short."""


class Miss(NamedTuple):
    """The first wrong choice after some start."""

    step: int
    excess: tuple[Vector, Number] | None
    """As in `Findings`."""


def _pieces(problem: Problem, first_request: Point) -> list[Polyhedron]:
    shift = to_vector(first_request) if problem.initial_is_state else zero(problem.dimension)
    pieces = problem.initial or [[zero(problem.dimension)]]
    return [Polyhedron.hull([sub(to_vector(corner), shift) for corner in piece]) for piece in pieces]


def _middle(problem: Problem, piece: Polyhedron) -> Vector | None:
    """Zero if that is in it, since most devices start there. None if it has no start."""
    if not piece or zero(problem.dimension) in piece:
        return zero(problem.dimension) if piece else None
    centre = centroid(piece.vertices)
    if problem.rounding is None:
        roundings = (
            tuple(round(c * 10**digits) / to_vector([10**digits])[0] for c in centre) for digits in range(20)
        )
        near = (point for point in roundings if piece.in_relative_interior(point))
        return next((point for point in near if _is_central(point, centre, piece)), centre)
    (step,) = to_vector([problem.rounding.step])
    if (near_centre := tuple(round(c / step) * step for c in centre)) in piece:
        return near_centre
    return next((ends[0] for ends in segments_in(piece, step) if ends), None)


def _is_central(point: Vector, centre: Vector, piece: Polyhedron) -> bool:
    """Whether it is no more than half way to the border, so that a cut through it takes a fair share."""
    return tuple(2 * p - c for p, c in zip(point, centre, strict=True)) in piece


def _cuts(problem: Problem, start: Vector, step: int, normal: Vector, excess: Number) -> Iterator[Row]:
    """Every start that may get past the step obeys one of these. Each axis of z rises with the start's."""
    axes = [axis for axis, c in enumerate(normal) if c]
    if problem.rounding:
        (spacing,) = to_vector([problem.rounding.step])
        for axis in axes:
            a = unit(len(start), axis, 1 if normal[axis] > 0 else -1)
            yield a, dot(a, start) - spacing
        return
    (carry,) = to_vector([problem.dynamics.carried])
    needed = excess / carry ** min(step + 1, _MOST_DECAY)
    for count in range(1 if problem.clamp else len(axes), len(axes) + 1):  # a clamp can stop any axis
        for moving in combinations(axes, count):
            a = tuple(c * (axis in moving) for axis, c in enumerate(normal))
            yield a, dot(a, start) - needed


def usual_start(problem: Problem, first_request: Point) -> Point:
    """The first that is tried."""
    pieces = _pieces(problem, first_request)
    middles = (middle for piece in pieces if (middle := _middle(problem, piece)) is not None)
    return to_point(next(middles, pieces[0].vertices[0]))  # a request off the grid can leave `A` none


def best_start(
    problem: Problem, first_request: Point, miss_of: Callable[[Point], Miss | None], most: int = MOST_TRIED
) -> Point:
    waiting, is_complete = _pieces(problem, first_request), True
    if len(waiting) == 1 and len(waiting[0].vertices) == 1:
        return to_point(waiting[0].vertices[0])
    misses: dict[Vector, Miss] = {}
    for _ in range(most):
        if not waiting:
            break
        piece = waiting.pop(0)
        if (start := _middle(problem, piece)) is None:
            continue
        if (miss := misses.get(start) or miss_of(to_point(start))) is None:
            return to_point(start)
        misses[start] = miss
        if len(piece.vertices) == 1:
            continue
        if miss.excess is None:
            waiting += [Polyhedron.hull([corner]) for corner in piece.vertices]
            is_complete = False
        else:
            waiting += filter(
                None, (piece.cut([cut]) for cut in _cuts(problem, start, miss.step, *miss.excess))
            )
    if waiting or not is_complete:
        raise InputError(
            f"initial: none of the {len(misses):,} first errors that were tried explains the record, but "
            "another may; give the first error as one point"
        )
    return (
        to_point(max(misses, key=lambda start: misses[start].step))
        if misses
        else usual_start(problem, first_request)
    )
