"""Closed forms for setpoints on a line: any finite sets, heaters, and grids of such lines.

The inductions carry one property of a set with ends `low` and `high`: every z within the bound of
[low, high] is within the bound of some point. `near` is the distance from z to the set.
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
from .derivation import ClosedForm, largest
from .expressions import ExpressionReader, symbol
from .obligations import Induction, Obligation
from .printing import Expr, plain

_MOST_SYMBOLIC = 24
"""Entries of a maximum. sympy compares all pairs of them, which is too slow for more."""

_PREMISES = ["every request lies in the hull of the set in force", "e_0 = 0 for the first error"]

low, high, z, e, x, p, site = sympy.symbols("low high z e x p site", real=True)
near, other, gap, width = sympy.symbols("near other gap width", nonnegative=True)
WIDEST = sympy.Symbol("Delta", nonnegative=True)


def reach(step: Expr) -> Expr:
    """How far the cell of a point extends towards a neighbour `step` away."""
    h = symbol("h")
    (border,) = sympy.solve(Eq((z - site) ** 2, (z - (site + h)) ** 2), z)
    return sympy.simplify(border - site).subs(h, step)


def _covering(bound: Expr) -> Induction:
    covers = Implies(And(low - bound <= z, z <= high + bound), near <= bound)
    high_is_a_point = near <= Abs(z - high)
    return Induction(And(low <= high, high_is_a_point, covers))


def _obligations(bound: Expr, inductive_step: Obligation) -> list[Obligation]:
    covering = _covering(bound)
    outside_the_gap = Or(p <= site, p >= site + WIDEST)
    return [
        covering.base("base: a single point covers its own ends", {high: low, near: Abs(z - low)}),
        inductive_step,
        Obligation(
            "invariance: a request between the ends keeps the error within the bound",
            [Abs(e) <= bound, low <= x, x <= high, covering.at({z: e + x})],
            near <= bound,
        ),
        Obligation(
            "tightness: one request in the widest gap leaves any error up to the bound, of either sign",
            [e >= 0, e <= bound, outside_the_gap],
            And(e <= WIDEST, Abs(site + e - p) >= e, Abs(site + WIDEST - e - p) >= e),
        ),
    ]


def _line_obligations(bound: Expr) -> list[Obligation]:
    step = _covering(bound).step(
        "step, for any number of points: one more point, at most the widest gap above the rest",
        given=[gap <= WIDEST],
        smaller=[{}],
        larger={high: high + gap, near: Min(near, Abs(z - high - gap))},
    )
    return _obligations(bound, step)


def _values(reader: ExpressionReader, given: Any, what: str, limit: int = POINTS) -> list[Expr]:
    listed = entries(given, what, what, limit=limit)
    return [reader.expression(value, f"{what}[{i}]") for i, value in enumerate(listed)]


def _positive_values(reader: ExpressionReader, given: Any, what: str, limit: int = POINTS) -> list[Expr]:
    values = _values(reader, given, what, limit)
    for i, value in enumerate(values):
        reader.require(value > 0, f"{what}[{i}]", "must be positive")
    return values


def _maximum(values: Sequence[Expr]) -> Expr:
    symbolic = {v for v in values if not v.is_Rational}
    at_most(len(symbolic), _MOST_SYMBOLIC, "different symbolic values", "the largest step or power")
    return Max(max((v for v in values if v.is_Rational), default=0), *symbolic)


def _comparison(a: Expr, b: Expr) -> int:
    return -1 if (b - a).is_positive else 1


def _in_order(points: Sequence[Expr]) -> list[Expr]:
    """Sorted if their signs settle it, and otherwise as they were written."""
    written = list(dict.fromkeys(points))
    ordered = sorted(written, key=cmp_to_key(_comparison))
    return ordered if all((b - a).is_positive for a, b in pairwise(ordered)) else written


def _widest_gap(reader: ExpressionReader, sets: Any) -> Expr:
    rows = entries(sets, "sets", "sets")
    gaps = []
    for row in rows if any(map(is_list, rows)) else [rows]:
        for a, b in pairwise(_in_order(_values(reader, row, "points"))):
            reader.require(b - a >= 0, "the order of the points", "list symbolic points in increasing order")
            gaps.append(b - a)
    return _maximum(gaps)


def discrete(reader: ExpressionReader, *, sets: Any = None, step: Any = None) -> ClosedForm:
    if sets is not None and step is not None:
        raise InputError("give the sets or their largest step, not both")
    if sets is None:
        widest = reader.expression("Delta" if step is None else step, "step")
        reader.require(widest >= 0, "step", "cannot be negative")
    else:
        widest = _widest_gap(reader, sets)
    general = reach(WIDEST)
    return ClosedForm(
        "finite sets on a line, perfect prediction: the minimal invariant set is [-bound, bound]",
        {"bound": general.subs(WIDEST, widest), "largest_step": widest},
        [f"the cells of two neighbours Delta apart meet {plain(general)} from each"],
        _line_obligations(general),
        _PREMISES,
    )


def heaters(reader: ExpressionReader, *, powers: Any = None) -> ClosedForm:
    values = _positive_values(reader, ["P_max"] if powers is None else powers, "powers")
    power = symbol("P")
    # Freeing a heater adds a copy of the set, lower by its power. A new gap can open only between them.
    between = (high - width) - (high - power)
    opened = largest(between, width, 0, power)
    general = reach(opened).subs(power, WIDEST)
    step = _covering(general).step(
        "step, for any number of heaters: one more free heater, of at most the largest power",
        given=[power <= WIDEST],
        smaller=[{}, {z: z + power, near: other}],
        larger={low: low - power, near: Min(near, other)},
    )
    return ClosedForm(
        "heaters, each locked or free, perfect prediction: the minimal invariant set is [-bound, bound]",
        {"bound": general.subs(WIDEST, _maximum(values)), "largest_power": _maximum(values)},
        [
            f"freeing a heater of power P opens a gap of {plain(between)}, which is at most {plain(opened)}",
            f"the cells on both sides of that gap meet {plain(reach(opened))} from each point",
        ],
        _obligations(general, step),
        _PREMISES,
    )


def grid(reader: ExpressionReader, *, steps: Any = None) -> ClosedForm:
    values = _positive_values(reader, ["h_1", "h_2"] if steps is None else steps, "steps", DIMENSION)
    sides = [symbol(f"h_{axis}") for axis in range(1, len(values) + 1)]
    half = reach(WIDEST)
    corner = sympy.Matrix([half.subs(WIDEST, side) for side in sides])
    general = sympy.sqrt(sympy.factor_terms(corner.dot(corner)))
    chosen = dict(zip(sides, values, strict=True))
    squares = Induction(near <= other)  # the squared norms of an error and of the corner, over some axes
    obligations = [
        Obligation(
            "axes do not interact: a nearest grid point is nearest on each axis",
            [(z - site) ** 2 + other <= (z - p) ** 2 + other],
            Abs(z - site) <= Abs(z - p),
        ),
        *_line_obligations(half),
        squares.base("base: with no axis, the error and the corner are both zero", {near: 0, other: 0}),
        squares.step(
            "step, for any number of axes: the norm is largest at a corner of the box",
            given=[Abs(e) <= half],
            smaller=[{}],
            larger={near: near + e**2, other: other + half**2},
        ),
        Obligation(
            "the bound is the norm of that corner", [], Eq(general**2, corner.dot(corner), evaluate=False)
        ),
    ]
    halves = {f"axis_{axis}": c.xreplace(chosen) for axis, c in enumerate(corner, 1)}
    return ClosedForm(
        "a rectangular grid, perfect prediction: the minimal invariant set is the box with these half-widths",
        {"bound": general.xreplace(chosen), **halves},
        [f"the bisectors towards a point's neighbours meet at ({', '.join(map(plain, corner))}) from it"],
        obligations,
        _PREMISES,
    )
