"""The rate at which the mean of the implemented setpoints approaches the mean of the requests."""

from typing import Any

import sympy
from sympy import Eq

from .derivation import Draft, largest, require
from .expressions import expression, plain, symbol
from .obligations import Obligation


def average(*, bound: Any = "B", count: Any = "n", initial: Any = 0) -> Draft:
    n, limit, start = symbol("n"), symbol("B"), symbol("E_0")
    chosen = {
        limit: expression(bound, "bound"),
        n: expression(count, "count"),
        start: expression(initial, "initial"),
    }
    whole = sympy.false if chosen[n].is_integer is False else chosen[n] >= 1
    assumptions = require(
        [
            (chosen[limit] >= 0, "bound: cannot be negative"),
            (chosen[start] >= 0, "initial: the norm of the first error cannot be negative"),
            (whole, "count: must be a whole number of steps, at least 1"),
        ]
    )
    e, k, m = (
        sympy.Function("e"),
        sympy.Symbol("k", integer=True),
        sympy.Symbol("m", integer=True, positive=True),
    )
    x, y, first, now, then, so_far, cosine = sympy.symbols("x y e_0 e_n e_next so_far cosine", real=True)
    dynamics = Eq(then, now + x - y)
    (shortfall,) = sympy.solve(dynamics, x)
    total = sympy.summation((shortfall - y).subs({now: e(k), then: e(k + 1)}), (k, 0, m - 1))
    total = total.subs({e(m): now, e(0): first})
    # The total is a combination of two vectors, whose norms are at most B and E_0.
    a, b = total.coeff(now), total.coeff(first)
    square = (a * limit) ** 2 + 2 * a * b * limit * start * cosine + (b * start) ** 2
    general = sympy.sqrt(sympy.factor(largest(sympy.expand(square), cosine, -1, 1))) / n

    size_now, size_first = sympy.symbols("size_now size_first", nonnegative=True)
    length = (a * size_now) ** 2 + 2 * a * b * size_now * size_first * cosine + (b * size_first) ** 2
    return Draft(
        "with errors within B, the means of n requests and n setpoints differ by at most the bound",
        {"bound": general.xreplace(chosen)},
        [
            f"the sum of x_k - y_k over n steps telescopes to {plain(total)}",
            f"over all angles between the two, the norm of the mean is at most {plain(general)}",
        ],
        [
            Obligation("base: no step, no difference", [Eq(now, first)], Eq(total, 0)),
            Obligation(
                "step, for any number of steps and on each axis: the sum stays a difference of errors",
                [dynamics, Eq(so_far, total)],
                Eq(so_far + x - y, total.subs(now, then)),
            ),
            Obligation(
                "in any dimension, the norm of that difference over n is within the bound",
                [size_now <= limit, size_first <= start, cosine**2 <= 1],
                length <= (n * general) ** 2,
            ),
        ],
        assumptions,
    )
