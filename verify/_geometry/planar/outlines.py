"""Polygons given by their corners alone: turns, hulls, and triangles that tile one that is not convex.

This needs neither ppl nor gmpy2, so reading a problem file loads neither.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from math import lcm
from typing import Any, TypeVar

from ..._model.exact import Point, Vertices

_Point = TypeVar("_Point")
_Corner = tuple[int, ...]
_Edge = tuple[_Corner, _Corner]
_Triple = tuple[_Corner, _Corner, _Corner]
_Turn = Callable[[Any, Any, Any], int]
"""Like `turn`. Corners in homogeneous coordinates come with one of their own."""


def turn(a: Sequence[Any], b: Sequence[Any], c: Sequence[Any]) -> int:
    """1 if the path a, b, c turns left, -1 if it turns right, and 0 if the three lie on a line."""
    cross = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
    return int(cross > 0) - int(cross < 0)


def _by_integer_multiple(corners: Vertices) -> dict[_Corner, Point]:
    """Each corner under a common multiple in integers, which are much faster than fractions."""
    scale = lcm(*(c.denominator for corner in corners for c in corner))
    return {(int(x * scale), int(y * scale)): (x, y) for x, y in corners}


def _with_neighbours(ring: list[_Corner]) -> list[_Triple]:
    return [(ring[i - 1], corner, ring[(i + 1) % len(ring)]) for i, corner in enumerate(ring)]


def _is_between(before: _Corner, corner: _Corner, after: _Corner) -> bool:
    return turn(before, corner, after) == 0 and min(before, after) < corner < max(before, after)


def _intersect(one: _Edge, other: _Edge) -> bool:
    if max(min(one), min(other)) > min(max(one), max(other)):  # apart in lexicographic order
        return False
    other_straddles = turn(*one, other[0]) * turn(*one, other[1]) <= 0
    return other_straddles and turn(*other, one[0]) * turn(*other, one[1]) <= 0


def _is_simple(ring: list[_Corner]) -> bool:
    """Whether the boundary neither doubles back nor meets itself. No corner may lie inside an edge."""
    triples = _with_neighbours(ring)
    if any(turn(*triple) == 0 for triple in triples):
        return False
    edges = [(before, corner) for before, corner, _ in triples]
    pairs = combinations(edges, 2)
    return not any(_intersect(one, other) for one, other in pairs if set(one).isdisjoint(other))


def _holds(triangle: _Triple, point: _Corner, turn: _Turn) -> bool:
    a, b, c = triangle
    return turn(c, a, point) >= 0 and turn(a, b, point) >= 0 and turn(b, c, point) >= 0


def clip_ears(corners: Sequence[_Corner], turn: _Turn = turn) -> list[_Triple]:
    """Triangles that tile a simple counter-clockwise polygon.

    An ear is a convex corner whose triangle holds no other corner. Every simple polygon has one, and is
    simple again without it.
    """
    ring = list(corners)
    triangles = []
    at = 0
    while len(ring) > 2:
        at %= len(ring)
        triangle = ring[at - 1], ring[at], ring[(at + 1) % len(ring)]
        bend = turn(*triangle)
        if bend == 0:
            del ring[at]
        elif bend > 0 and not any(_holds(triangle, other, turn) for other in ring if other not in triangle):
            triangles.append(triangle)
            del ring[at]
        else:
            at += 1
    return triangles


def from_the_least(ring: Sequence[Point]) -> Vertices:
    """The same way round, from the lexicographically least corner."""
    first = ring.index(min(ring))
    return (*ring[first:], *ring[:first])


def monotone_chain(ordered: Sequence[_Point], turn: _Turn = turn) -> list[_Point]:
    """The corners of the hull of distinct points in lexicographic order, counter-clockwise (Andrew, 1979)."""
    ring: list[_Point] = []
    for sweep in (ordered, ordered[::-1]):
        chain: list[_Point] = []
        for point in sweep:
            while len(chain) > 1 and turn(chain[-2], chain[-1], point) <= 0:
                chain.pop()
            chain.append(point)
        ring += chain[:-1]
    return ring or list(ordered)


def convex_pieces(corners: Vertices) -> tuple[Vertices, ...]:
    """Triangles if the corners outline a simple polygon that is not convex; else the corners as a hull."""
    exact = _by_integer_multiple(corners)
    ring = [triple[1] for triple in _with_neighbours(list(exact)) if not _is_between(*triple)]
    turns = [turn(*triple) for triple in _with_neighbours(ring)]
    turns_both_ways = 1 in turns and -1 in turns
    if not (turns_both_ways and _is_simple(ring)):
        return (corners,)
    clockwise = turns[ring.index(min(ring))] < 0  # the least corner is convex
    if clockwise:
        ring.reverse()
    return tuple(tuple(exact[corner] for corner in triangle) for triangle in clip_ears(ring))
