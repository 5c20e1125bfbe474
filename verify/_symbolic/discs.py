"""Closed forms for discs that may be cut at P ≤ p_max, under persistent prediction and from zero error.

z3 is told that y is nearest to z = y + e by the fact that no point of the disc lies ahead of it along e.
"""

from typing import Any

import sympy
from sympy import And, Eq, Matrix

from .derivation import ClosedForm
from .expressions import ExpressionReader, symbol
from .obligations import Induction, Obligation
from .printing import Expr, plain

R, c = symbol("R"), symbol("c")
r, n = sympy.symbols("r n", nonnegative=True)
b = sympy.Symbol("b", real=True)  # it may be given as zero or less
P, h, step = sympy.symbols("P h step", nonnegative=True)
_CHORD = Eq(b**2 + h**2, R**2)
"""The cut meets the circle at (b, h)."""
e, x, y = (Matrix(sympy.symbols(f"{name}_P {name}_Q", real=True)) for name in "exy")

_PREMISES = ["every request lies in the disc of the step before", "e_0 = 0"]


def _squared(vector: Expr) -> Expr:
    return vector.dot(vector)


def _part(
    meaning: str, formulas: dict[str, Expr], steps: list[str], obligations: list[Obligation]
) -> ClosedForm:
    return ClosedForm(meaning, formulas, steps, obligations, ())


def _concentric() -> ClosedForm:
    """The nearest point of a whole disc lies on the ray to z, so only norms matter."""
    size, radius, request = sympy.symbols("norm_z radius norm_x", nonnegative=True)
    error = sympy.Max(size - radius, 0)
    bound = (R - radius).subs(radius, r)
    given = [size <= R, r <= radius, radius <= R]
    return _part(
        "whole discs with radii from r to R can just reach the bound, with or without a leak",
        {"bound": bound},
        [f"a whole disc leaves the error {plain(error)}, which is greatest for the least radius"],
        [
            Obligation(
                "invariance: with any carry, a step in a whole disc keeps z within R",
                [*given, c <= 1, request <= radius],
                c * error + request <= R,
            ),
            Obligation("that step leaves an error within the bound", given, error <= bound),
            Obligation(
                "tightness: R is requested just as the radius drops to r",
                [r <= R],
                Eq(error.subs({size: R, radius: r}), bound, evaluate=False),
            ),
        ],
    )


def _cut() -> ClosedForm:
    """A round asks for (R, 0) in the whole disc. Then it asks for (b, h) at the cut, and z is (P, h)."""
    added = sympy.expand(_squared(e + x) - _squared(e + y))
    gain = sympy.expand(added - 2 * e.dot(x - y)).subs(dict(zip((*x, *y), (b, h, b, 0), strict=True)))
    of_a_round = R - R * P / sympy.sqrt(P**2 + h**2)
    growth = sympy.limit(3 * P**2 * of_a_round, P, sympy.oo)
    size = symbol("norm_z")
    exactly = [h <= R, P >= R, Eq(size**2, P**2 + h**2), Eq(step * size, R * (size - P))]
    between = And(2 * step * (P**2 + h**2) >= R * h**2, 2 * step * P**2 <= R * h**2, step <= R)
    within_a_radius = Induction(And(P >= R, n * growth >= (P - R) ** 3, n * growth <= (P + R) ** 3))
    cubes = And((P + step - R) ** 3 - (P - R) ** 3 <= growth, growth <= (P + step + R) ** 3 - (P + R) ** 3)
    in_b = {h: sympy.sqrt(R**2 - b**2)}
    return _part(
        "a cut at b that comes and goes leaves no bound: a step on it can add the gain to ‖z‖², "
        "and n rounds take P to within R of the cube root of n·growth",
        {"gain": gain.subs(in_b), "growth": growth.subs(in_b)},
        [
            f"with h = {plain(in_b[h])}, asking for (b, h) at the cut lifts z from (P, 0) to (P, h)",
            f"asking for (R, 0) in the whole disc then adds {plain(of_a_round)} to P, and lowers Q",
            f"what that adds to P^3 tends to {plain(growth)}",
        ],
        [
            Obligation(
                "no step whose setpoint is on the cut adds more than the gain to ‖z‖²",
                [_CHORD, Eq(y[0], b), _squared(x) <= R**2, e.dot(x - y) <= 0],
                added <= gain,
            ),
            Obligation("a round adds to P about R h² / (2 P²)", exactly, between),
            Obligation("so it adds about the growth to P³", [h <= R, P >= R, between], cubes),
            within_a_radius.base("base: z starts at P = R", {P: R, n: 0}),
            within_a_radius.step(
                "step, for any number of rounds: P stays within R of that cube root",
                given=[cubes],
                smaller=[{}],
                larger={P: P + step, n: n + 1},
            ),
        ],
    )


def _leaking() -> ClosedForm:
    """The next z is c·e + x. With x no further ahead than y, its square is at most `carried` + R²."""
    share, limit = symbol("share"), symbol("M")
    carried, before = c**2 * _squared(e) + 2 * c * e.dot(y), _squared(e + y)
    slack = sympy.expand(share * before - carried).subs({e[1]: 0, y[1]: 0, y[0]: 1})
    (least,) = sympy.solve(sympy.discriminant(slack, e[0]), share)
    (square,) = sympy.solve(Eq(limit, least * limit + R**2), limit)
    now, then, ahead = sympy.symbols("now then ahead", real=True)
    return _part(
        "with the carry c, all cuts that keep the origin keep to the leak bound",
        {"leak_bound": R * sympy.sqrt(sympy.factor(square / R**2))},
        [f"the least share of ‖z‖² that covers c²‖e‖² + 2c e·y is {plain(least)}"],
        [
            Obligation("that share does cover it", [c < 1], carried <= least * before),
            Obligation(
                "so a step keeps at most that share of ‖z‖², and adds at most R²",
                [_squared(x) <= R**2, c * e.dot(x - y) <= 0, carried <= ahead],
                _squared(c * e + x) <= ahead + R**2,
                joins_lemmas=True,
            ),
            Obligation(
                "invariance: the first z, and each one after it, is within the leak bound",
                [c < 1, now <= square, then <= least * now + R**2],
                And(square >= R**2, then <= square),
            ),
            Obligation(
                "the error is no longer than z, as the origin is not ahead of y",
                [e.dot(-y) <= 0],
                _squared(e) <= before,
            ),
        ],
    )


def disc(
    reader: ExpressionReader,
    *,
    radius: Any = "R",
    least_radius: Any = None,
    p_max: Any = None,
    carry: Any = None,
) -> ClosedForm:
    """Each value after the radius asks for its own formulas. Without any, all are given in symbols."""
    if least_radius is None and p_max is None and carry is None:
        least_radius, p_max, carry = "r", "b", "c"
    chosen, parts = {R: reader.expression(radius, "radius")}, []
    reader.require(chosen[R] > 0, "radius", "must be positive")

    def read(name: Expr, value: Any, place: str, complaint: str, *limits: Expr) -> None:
        chosen[name] = reader.expression(value, place)
        for limit in limits:
            reader.require(limit.xreplace(chosen), place, complaint, of=chosen[name])

    if least_radius is not None:
        read(
            r,
            least_radius,
            "least_radius",
            "must be from 0 to the radius",
            sympy.Ge(r, 0, evaluate=False),
            r <= R,
        )
        parts.append(_concentric())
    if p_max is not None:
        read(b, p_max, "p_max", "must lie strictly between minus the radius and the radius", b > -R, b < R)
        parts.append(_cut())
    if carry is not None:
        read(c, carry, "carry", "must be above 0 and below 1", sympy.Gt(c, 0, evaluate=False), c < 1)
        parts.append(_leaking())
    return ClosedForm(
        "discs, persistent prediction: " + "; ".join(part.statement for part in parts),
        {key: formula.xreplace(chosen) for part in parts for key, formula in part.formulas.items()},
        [line for part in parts for line in part.steps],
        [obligation for part in parts for obligation in part.obligations],
        _PREMISES,
    )
