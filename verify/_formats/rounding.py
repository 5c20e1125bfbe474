"""Reads `rounding`, and requires that the rest of the problem lies on its grid."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import islice
from typing import Any, cast, get_args

from .._model.dynamics import Rounding, RoundingMode
from .._model.errors import InputError
from .._model.exact import Point, Vertices
from .._model.problem import Problem
from .._model.requests import with_headroom
from .._model.words import short_number, short_point
from .choice import require_points
from .fields import inside, keyed, one_of, shown
from .limits import GRID_LINES, WIDENED_AXES, at_most
from .numbers import number


def _word(value: Any, place: str, known: tuple[str, ...]) -> str:
    return one_of(value.strip().casefold() if isinstance(value, str) else value, place, known)


def read_rounding(value: Any, problem: Problem, *, has_kernel: bool) -> Rounding:
    is_table = isinstance(value, Mapping)
    given = keyed(value, "rounding", ("mode", "step", "each")) if is_table else {"mode": value}
    if "mode" not in given:
        raise InputError("rounding: the key 'mode' is missing")
    mode = _word(given["mode"], "rounding.mode" if is_table else "rounding", get_args(RoundingMode))
    step = number(given.get("step", 1), "rounding.step")
    if step <= 0:
        raise InputError(f"rounding.step: expected a number above 0, found {short_number(step)}")
    each_tap = _word(given.get("each", "sum"), "rounding.each", ("sum", "tap")) == "tap"
    require_points(problem, "rounding")
    at_most(problem.dimension, WIDENED_AXES, "axes", "rounding")
    return Rounding(cast(RoundingMode, mode), step, "tap" if each_tap and has_kernel else "sum")


def _is_on_grid(point: Point, step: Fraction) -> bool:
    return all(c % step == 0 for c in point)


def _has_grid_point(vertices: Vertices, step: Fraction, headroom: Fraction = Fraction(0)) -> bool:
    """In their hull. A thin polytope may have one that is not found within the limit."""
    if not headroom and any(_is_on_grid(vertex, step) for vertex in vertices):
        return True
    from .._geometry.grids import segments_in  # few problems get here, and it loads ppl
    from .._geometry.polyhedron import Polyhedron
    from .._geometry.vectors import centroid, to_point, to_vector

    corners = tuple(map(to_point, Polyhedron.hull(map(to_vector, vertices)).vertices))
    polytope, (size,) = Polyhedron.hull(map(to_vector, with_headroom(corners, headroom))), to_vector([step])
    near_the_middle = tuple(round(c / size) * size for c in centroid(polytope.vertices))
    return near_the_middle in polytope or any(islice(segments_in(polytope, size), GRID_LINES))


def _require_on_grid(points: Iterable[Point], place: str, what: str, step: Fraction) -> None:
    for point in points:
        if not _is_on_grid(point, step):
            raise InputError(
                f"{place}: {what} {short_point(point)} is no multiple of the rounding's step, "
                f"{short_number(step)}; give a smaller rounding.step"
            )


def check_grid(problem: Problem, step: Fraction) -> None:
    none_found = f"no multiple of the rounding's step, {short_number(step)}, was found"
    for name, feasible in problem.sets.items():
        place = inside("sets" if isinstance(name, str) else "point_sets", name)
        _require_on_grid(feasible.hull_points, place, "the setpoint", step)
        given = (problem.requests or {}).get(name)
        if not _has_grid_point(given or feasible.hull_points, step, problem.headroom):
            key = "requests" if given else "headroom"
            raise InputError(f"{key}: {none_found} among the requests of the set {shown(str(name))}")
    for key, box in vars(problem.clamp).items() if problem.clamp else ():
        _require_on_grid(((end,) for ends in box or () for end in ends), f"clamp.{key}", "the end", step)
    for piece in problem.initial or ():
        if not _has_grid_point(piece, step):
            key, around = "A" if problem.initial_is_state else "initial", short_point(piece[0])
            raise InputError(f"{key}: {none_found} in the part that holds {around}")
