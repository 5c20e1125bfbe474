"""Cuts the authors' initial polygon `A` into convex pieces, since it need not be convex."""

from itertools import combinations
from math import lcm

from .._model.exact import Point, Vertices
from .limits import CORNERS, at_most

_Corner = tuple[int, int]


def _scaled(corners: Vertices) -> dict[_Corner, Point]:
    """By their multiples in integers, which are much faster than fractions."""
    scale = lcm(*(c.denominator for corner in corners for c in corner))
    return {(int(x * scale), int(y * scale)): (x, y) for x, y in corners}


def _turn(a: _Corner, b: _Corner, c: _Corner) -> int:
    """1 for a left turn, -1 for a right turn, 0 on a line."""
    cross = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
    return (cross > 0) - (cross < 0)


def _around(ring: list[_Corner]) -> list[tuple[_Corner, _Corner, _Corner]]:
    return [(ring[i - 1], corner, ring[(i + 1) % len(ring)]) for i, corner in enumerate(ring)]


def _meet(a: _Corner, b: _Corner, c: _Corner, d: _Corner) -> bool:
    if max(min(a, b), min(c, d)) > min(max(a, b), max(c, d)):
        return False
    return _turn(a, b, c) * _turn(a, b, d) <= 0 and _turn(c, d, a) * _turn(c, d, b) <= 0


def _is_simple(ring: list[_Corner]) -> bool:
    edges = [(a, b) for a, b, _ in _around(ring)]
    folds = any(_turn(a, b, c) == 0 for a, b, c in _around(ring))
    return not folds and not any(_meet(*e, *f) for e, f in combinations(edges, 2) if not {*e} & {*f})


def _ears(ring: list[_Corner]) -> list[tuple[_Corner, ...]]:
    """Triangles that tile a simple counter-clockwise polygon."""
    triangles: list[tuple[_Corner, ...]] = []
    at = 0
    while len(ring) > 2:
        at %= len(ring)
        a, b, c = ear = ring[at - 1], ring[at], ring[(at + 1) % len(ring)]
        turn = _turn(a, b, c)
        within = (_turn(c, a, p) >= 0 and _turn(a, b, p) >= 0 <= _turn(b, c, p) for p in ring if p not in ear)
        if turn < 0 or (turn > 0 and any(within)):
            at += 1
            continue
        if turn > 0:
            triangles.append(ear)
        del ring[at]
    return triangles


def hull(corners: Vertices) -> Vertices:
    """The corners of their hull in order, by Andrew's monotone chain."""
    exact = _scaled(corners)
    ring: list[_Corner] = []
    for side in (sorted(exact), sorted(exact, reverse=True)):
        base = len(ring)
        for corner in side:
            while len(ring) > base + 1 and _turn(ring[-2], ring[-1], corner) <= 0:
                ring.pop()
            ring.append(corner)
        ring.pop()
    return tuple(exact[corner] for corner in ring)


def convex_pieces(corners: Vertices, place: str) -> tuple[Vertices, ...]:
    """Triangles if the corners outline a simple polygon that is not convex; else the corners as a hull."""
    at_most(len(corners), CORNERS, "corners", place)
    exact = _scaled(corners)
    ring = [b for a, b, c in _around(list(exact)) if _turn(a, b, c) or not min(a, c) < b < max(a, c)]
    if not {1, -1} <= {_turn(*three) for three in _around(ring)} or not _is_simple(ring):
        return (corners,)
    if _turn(*_around(ring)[ring.index(min(ring))]) < 0:
        ring.reverse()
    return tuple(tuple(exact[corner] for corner in triangle) for triangle in _ears(ring))
