"""Names the shapes that keep a search from its goal, and the polygons that stand for a circle.

It reads the problem alone, so it has something to say even if time ran out before there was any evidence.
"""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from ..._model.cause import Cause
from ..._model.exact import Vertices, dot, root_decimal
from ..._model.problem import Name, Problem
from ..._model.results import Bound
from ..._model.sets import Polytope
from ..._model.words import in_a_row

_MANY_CORNERS, _CORNERS_OF_A_CIRCLE = 12, 7
_ON_A_CIRCLE = Fraction(99, 100) ** 2
"""Of squares. A corner so near to the farthest one's distance from zero lies on its circle."""
_FAR = 4**2
"""Of squares. An error of so many radii comes from the corners, and not from the size of the sets."""
_WIDE = Fraction(101, 100) ** 2
"""Of squares. A search that stops with a wider bracket is worth an explanation."""
_NAMED_SETS = 3

_Finding = tuple[list[Name], str]


def _named(names: list[Name]) -> str:
    return f"set{'s' * (len(names) > 1)} {in_a_row(list(map(repr, names)), _NAMED_SETS)}"


def _squared_radius(corners: Vertices) -> Fraction | None:
    """Of a circle round zero that holds most of the corners."""
    squares = [dot(corner, corner) for corner in corners]
    on_it = sum(square >= _ON_A_CIRCLE * max(squares) for square in squares)
    return max(squares) if on_it >= max(_CORNERS_OF_A_CIRCLE, len(corners) / 2) else None


def _polygons(result: Bound) -> Iterator[_Finding]:
    problem = result.problem
    if problem.dimension != 2:
        return
    polygons = {name: own.points for name, own in problem.sets.items() if isinstance(own, Polytope)}
    many = [name for name, own in polygons.items() if problem.persistent and len(own) >= _MANY_CORNERS]
    circles = {name: square for name, own in polygons.items() if (square := _squared_radius(own))}
    if many and result.bound_squared is None:
        yield (
            many,
            f"The many corners of {_named(many)} make the search slow: under persistent prediction, the "
            "error creeps far out between edges that are nearly parallel. Try fewer corners, polygons that "
            "are exact multiples of each other, a `carry` below 1, or more time.",
        )
    if circles and (result.bound_squared is None or result.bound_squared > _FAR * max(circles.values())):
        radius = Decimal(root_decimal(next(iter(circles.values())), up=False, digits=3)).normalize()
        yield (
            list(circles),
            f"The corners of {_named(list(circles))} lie on a circle, and a polygon is no stand-in for one. "
            f"If a circle is meant, give it as one, such as `disc = {{radius = {radius:f}}}`.",
        )


def _curved_borders(problem: Problem) -> Iterator[_Finding]:
    names = [name for name, own in problem.sets.items() if own.has_curved_cells]
    if problem.dimension > 2 and names:
        yield (
            names,
            f"The borders between the parts of {_named(names)} are curved. Cuts only approach them, and a "
            "solid part in space needs hundreds. Try more time, a larger tolerance, or fewer parts; or list "
            "the setpoints as `points`, if the device takes steps.",
        )


def with_obstacles(result: Bound) -> Bound:
    if result.divergence:
        return result
    found, upper = list(_polygons(result)), result.bound_squared
    if upper is None or (result.stopped and upper > _WIDE * result.lower_bound_squared):
        found += _curved_borders(result.problem)
    if not found:
        return result
    text = " ".join(words for _, words in found)
    if result.cause:
        return replace(result, cause=replace(result.cause, text=f"{result.cause.text} {text}"))
    return replace(result, cause=Cause("shape", text, tuple(found[0][0])))
