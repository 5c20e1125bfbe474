"""The *relaxed* loop: one that does not round, and takes what rounding adds as part of the request.

Its moves hold every real step, so it gives upper bounds. None of its runs need be real.
"""

from itertools import product
from math import lcm

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Number, Vector, rational, to_vector
from .._model.problem import Problem


def weights_of(problem: Problem) -> Vector:
    """Of the errors that reach a step."""
    return to_vector(weight for row in problem.kernel or [(problem.carry,)] for weight in row if weight)


def step_of(problem: Problem) -> Number:
    assert problem.rounding is not None
    return to_vector([problem.rounding.step])[0]


def slips_of(problem: Problem) -> Polyhedron:
    """A box around all that rounding can add to what a step gets. A division by q leaves multiples of 1/q."""
    assert problem.rounding is not None
    divisors = [int(weight.denominator) for weight in weights_of(problem)]
    down = up = rational(0)
    for q in divisors if problem.rounding.each == "tap" else [lcm(*divisors)]:
        parts = {"floor": (q - 1, 0), "ceiling": (0, q - 1), "zero": (q - 1, q - 1)}
        lost, gained = parts.get(problem.rounding.mode, ((q - 1) // 2, q // 2))
        down, up = down + rational(lost, q), up + rational(gained, q)
    step = step_of(problem)
    return Polyhedron.hull(product({-down * step, up * step}, repeat=problem.dimension))
