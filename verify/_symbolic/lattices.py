"""Closed forms for setpoints on a line: any finite sets, heaters, and grids of such lines.

The inductions carry one property of a set with ends `low` and `high`: every z within the bound of
[low, high] is within the bound of some point. `near` is the distance from z to the set so far.
"""

from collections.abc import Sequence
from functools import cmp_to_key
from itertools import pairwise
from typing import Any

import sympy
from sympy import Abs, And, Eq, Implies, Max, Min, Or

from .._formats.fields import entries, is_list
from .._formats.limits import DIMENSION, POINTS, at_most
from .._model.errors import InputError
from .derivation import Draft, largest, require
from .expressions import Expr, expression, plain, symbol
from .obligations import Obligation

SYMBOLIC = 24

low, high, z, e, x, p, site = sympy.symbols("low high z e x p site", real=True)
near, other, gap, width = sympy.symbols("near other gap width", nonnegative=True)
WIDEST = sympy.Symbol("Delta", nonnegative=True)


def reach(step: Expr) -> Expr:
    """How far the cell of a point extends towards a neighbour `step` away."""
    h = symbol("h")
    (border,) = sympy.solve(Eq((z - site) ** 2, (z - (site + h)) ** 2), z)
    return sympy.simplify(border - site).subs(h, step)


def _covers(point: Expr, distance: Expr, ends: tuple[Expr, Expr], bound: Expr) -> Expr:
    return Implies(And(ends[0] - bound <= point, point <= ends[1] + bound), distance <= bound)


def _common(bound: Expr, inductive_step: Obligation) -> list[Obligation]:
    others = Or(p <= site, p >= site + WIDEST)
    return [
        Obligation(
            "base: a single point covers its own ends", [], _covers(z, Abs(z - low), (low, low), bound)
        ),
        inductive_step,
        Obligation(
            "invariance: a request between the ends keeps the error within the bound",
            [Abs(e) <= bound, low <= x, x <= high, _covers(e + x, near, (low, high), bound)],
            near <= bound,
        ),
        Obligation(
            "tightness: one request in the widest gap leaves any error up to the bound, of either sign",
            [e >= 0, e <= bound, others],
            And(e <= WIDEST, Abs(site + e - p) >= e, Abs(site + WIDEST - e - p) >= e),
        ),
    ]


def line_obligations(bound: Expr) -> list[Obligation]:
    step = Obligation(
        "step, for any number of points: one more point, at most the widest gap above the rest",
        [low <= high, gap <= WIDEST, near <= Abs(z - high), _covers(z, near, (low, high), bound)],
        _covers(z, Min(near, Abs(z - high - gap)), (low, high + gap), bound),
    )
    return _common(bound, step)


def _values(given: Any, what: str, limit: int = POINTS) -> list[Expr]:
    return [
        expression(value, f"{what}[{i}]") for i, value in enumerate(entries(given, what, what, limit=limit))
    ]


def _positive(values: Sequence[Expr], what: str) -> list[Expr]:
    return require([(value > 0, f"{what}[{i}]: must be positive") for i, value in enumerate(values)])


def _maximum(values: Sequence[Expr]) -> Expr:
    """sympy compares all pairs, which is too slow for more than a few."""
    symbolic = {v for v in values if not v.is_Rational}
    at_most(len(symbolic), SYMBOLIC, "different symbolic values", "the largest step or power")
    return Max(max((v for v in values if v.is_Rational), default=0), *symbolic)


def _comparison(a: Expr, b: Expr) -> int:
    return -1 if (b - a).is_positive else 1


def _in_order(points: Sequence[Expr]) -> list[Expr]:
    """Sorted if their signs settle it, and otherwise as they were written."""
    written = list(dict.fromkeys(points))
    ordered = sorted(written, key=cmp_to_key(_comparison))
    return ordered if all((b - a).is_positive for a, b in pairwise(ordered)) else written


def discrete(*, sets: Any = None, step: Any = None) -> Draft:
    if sets is not None and step is not None:
        raise InputError("give the sets or their largest step, not both")
    if sets is None:
        widest = expression("Delta" if step is None else step, "step")
        assumptions = require([(widest >= 0, "step: cannot be negative")])
    else:
        rows = entries(sets, "sets", "sets")
        lines = [_in_order(_values(row, "points")) for row in (rows if any(map(is_list, rows)) else [rows])]
        gaps = [b - a for line in lines for a, b in pairwise(line)]
        assumptions = require([(g >= 0, "points: list symbolic points in increasing order") for g in gaps])
        widest = _maximum(gaps)
    general = reach(WIDEST)
    return Draft(
        "finite sets on a line, perfect prediction: the minimal invariant set is [-bound, bound]",
        {"bound": general.subs(WIDEST, widest), "largest_step": widest},
        [f"the cells of two neighbours Delta apart meet {plain(general)} from each"],
        line_obligations(general),
        assumptions,
    )


def heaters(*, powers: Any = None) -> Draft:
    values = [symbol("P_max")] if powers is None else _values(powers, "powers")
    assumptions = _positive(values, "powers")
    power = symbol("P")
    # Freeing a heater adds a copy of the set, lower by its power. A new gap can open only between them.
    between = (high - width) - (high - power)
    opened = largest(between, width, 0, power)
    general = reach(opened).subs(power, WIDEST)
    step = Obligation(
        "step, for any number of heaters: one more free heater, of at most the largest power",
        [
            low <= high,
            power <= WIDEST,
            _covers(z, near, (low, high), general),
            _covers(z + power, other, (low, high), general),
        ],
        _covers(z, Min(near, other), (low - power, high), general),
    )
    return Draft(
        "heaters, each locked or free, perfect prediction: the minimal invariant set is [-bound, bound]",
        {"bound": general.subs(WIDEST, _maximum(values)), "largest_power": _maximum(values)},
        [
            f"freeing a heater of power P opens a gap of {plain(between)}, which is at most {plain(opened)}",
            f"the cells on both sides of that gap meet {plain(reach(opened))} from each point",
        ],
        _common(general, step),
        assumptions,
    )


def grid(*, steps: Any = None) -> Draft:
    values = [symbol("h_1"), symbol("h_2")] if steps is None else _values(steps, "steps", DIMENSION)
    assumptions = _positive(values, "steps")
    sides = [symbol(f"h_{axis}") for axis in range(1, len(values) + 1)]
    half = reach(WIDEST)
    corner = sympy.Matrix([half.subs(WIDEST, side) for side in sides])
    general = sympy.sqrt(sympy.factor_terms(corner.dot(corner)))
    chosen = dict(zip(sides, values, strict=True))
    obligations = [
        Obligation(
            "axes do not interact: a nearest grid point is nearest on each axis",
            [(z - site) ** 2 + other <= (z - p) ** 2 + other],
            Abs(z - site) <= Abs(z - p),
        ),
        *line_obligations(half),
        Obligation(
            "step, for any number of axes: the norm is largest at a corner of the box",
            [near <= other, Abs(e) <= half],
            near + e**2 <= other + half**2,
        ),
        Obligation(
            "the bound is the norm of that corner", [], Eq(general**2, corner.dot(corner), evaluate=False)
        ),
    ]
    halves = {f"axis_{axis}": c.xreplace(chosen) for axis, c in enumerate(corner, 1)}
    return Draft(
        "a rectangular grid, perfect prediction: the minimal invariant set is the box with these half-widths",
        {"bound": general.xreplace(chosen), **halves},
        [f"the bisectors towards a point's neighbours meet at ({', '.join(map(plain, corner))}) from it"],
        obligations,
        assumptions,
    )
