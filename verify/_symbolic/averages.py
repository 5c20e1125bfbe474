"""The rate at which the mean of the implemented setpoints approaches the mean of the requests."""

from typing import Any

import sympy
from sympy import Eq

from .derivation import ClosedForm, largest
from .expressions import ExpressionReader, symbol
from .obligations import Induction, Obligation
from .printing import Expr, plain

_N = symbol("n")
_LIMIT, _START = sympy.symbols("B E_0", nonnegative=True)  # either may be given as zero
x, y, first, now, then, so_far, cosine = sympy.symbols("x y e_0 e_n e_next so_far cosine", real=True)


def _chosen(reader: ExpressionReader, bound: Any, count: Any, initial: Any) -> dict[Expr, Expr]:
    limit = reader.expression(bound, "bound")
    reader.require(limit >= 0, "bound", "cannot be negative")
    start = reader.expression(initial, "initial")
    reader.require(start >= 0, "initial", "the norm of the first error cannot be negative")
    steps = reader.expression(count, "count")
    is_count = sympy.false if steps.is_integer is False else steps >= 1
    reader.require(is_count, "count", "must be a whole number of steps, at least 1", of=steps)
    return {_LIMIT: limit, _START: start, _N: steps}


def _premises(chosen: dict[Expr, Expr]) -> list[str]:
    start = "e_0 = 0" if chosen[_START] == 0 else f"‖e_0‖ <= {plain(chosen[_START])}"
    premises = [f"{start} for the first error", f"‖e‖ <= {plain(chosen[_LIMIT])} for every later error"]
    return (
        premises if chosen[_N].is_integer else [*premises, f"{plain(chosen[_N])} is a whole number of steps"]
    )


def _telescoped(dynamics: Expr) -> Expr:
    """The sum of x − y over the steps from the error `first` to the error `now`."""
    e, k = sympy.Function("e"), sympy.Symbol("k", integer=True)
    steps = sympy.Symbol("m", integer=True, positive=True)
    (request,) = sympy.solve(dynamics, x)
    total = sympy.summation((request - y).subs({now: e(k), then: e(k + 1)}), (k, 0, steps - 1))
    return total.subs({e(steps): now, e(0): first})


def average(reader: ExpressionReader, *, bound: Any = "B", count: Any = "n", initial: Any = 0) -> ClosedForm:
    chosen = _chosen(reader, bound, count, initial)
    dynamics = Eq(then, now + x - y)
    total = _telescoped(dynamics)

    def squared_norm(size_now: Expr, size_first: Expr) -> Expr:
        """Of the total, from the norms of the two errors and the angle between them."""
        a, b = total.coeff(now) * size_now, total.coeff(first) * size_first
        return a**2 + 2 * a * b * cosine + b**2

    worst = largest(sympy.expand(squared_norm(_LIMIT, _START)), cosine, -1, 1)
    general = sympy.sqrt(sympy.factor(worst)) / _N
    size_now, size_first = sympy.symbols("size_now size_first", nonnegative=True)
    sums = Induction(Eq(so_far, total))
    return ClosedForm(
        "with errors within B, the means of n requests and n setpoints differ by at most the bound",
        {"bound": general.xreplace(chosen)},
        [
            f"the sum of x_k - y_k over n steps telescopes to {plain(total)}",
            f"over all angles between the two, the norm of the mean is at most {plain(general)}",
        ],
        [
            sums.base("base: no step, no difference", {so_far: 0, now: first}),
            sums.step(
                "step, for any number of steps and on each axis: the sum stays a difference of errors",
                given=[dynamics],
                smaller=[{}],
                larger={so_far: so_far + x - y, now: then},
            ),
            Obligation(
                "in any dimension, the norm of that difference over n is within the bound",
                [size_now <= _LIMIT, size_first <= _START, cosine**2 <= 1],
                sympy.And(general >= 0, squared_norm(size_now, size_first) <= (_N * general) ** 2),
            ),
        ],
        _premises(chosen),
    )
