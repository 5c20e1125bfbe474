"""Polyhedra on a line, against PPL."""

from itertools import product

from verify._geometry._ppl import ppl
from verify._geometry.polyhedron import Polyhedron
from verify._geometry.vectors import rational

HALF = rational(1, 2)
ROWS = [[], [((2,), 1)], [((-3,), 2)], [((1,), 4), ((-2,), -1)], [((2,), 1), ((-2,), -1)], [((0,), -1)]]
BOTH = [(Polyhedron.from_constraints(1, rows), Polyhedron(ppl.C_Polyhedron(1)).cut(rows)) for rows in ROWS]


def described(own):
    return (own.vertices, own.rays, own.constraints, own.affine_dim, (HALF,) in own) if own else None


def test_an_interval_is_described_as_by_ppl():
    for interval, general in BOTH:
        assert described(interval) == described(general)
        assert described(-interval) == described(-general)
        assert described(interval.shifted((HALF,))) == described(general.shifted((HALF,)))


def test_two_intervals_combine_as_in_ppl():
    for (one, first), (other, second) in product(BOTH, repeat=2):
        assert (one <= other) == (first <= second)
        assert described(one & other) == described(first & second)
        assert described(one | other) == described(first | second)
        if one and other:
            ends = [(p + q,) for (p,), (q,) in product(first.vertices, second.vertices)]
            swept = Polyhedron(ppl.C_Polyhedron(1, "empty")).including(ends, first.rays + second.rays)
            assert described(one + other) == described(swept)
