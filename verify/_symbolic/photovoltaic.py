"""Closed forms for the PV triangles T(x): 0 ≤ P ≤ x, |Q| ≤ P·tan φ, under persistent prediction.

z3 has no trigonometry. It gets t for tan φ and c for cos φ, with c²(1 + t²) = 1.
"""

import re
from itertools import combinations
from typing import Any

import sympy
from sympy import And, Eq, Implies, Matrix, Max, Or

from .._model.errors import InputError
from .derivation import Draft, largest, require
from .expressions import Expr, expression, plain, symbol
from .obligations import Obligation

P_MAX, PHI = symbol("P_max"), symbol("phi")
t, available = sympy.symbols("t x", nonnegative=True)
c = symbol("c")


def _point(name: str) -> Expr:
    return Matrix(sympy.symbols(f"{name}_P {name}_Q", real=True))


def _sides(point: Expr, size: Expr) -> list[Expr]:
    """Each is at most zero inside T(size)."""
    return [point[0] - size, point[1] - t * point[0], -point[1] - t * point[0]]


def _inside(point: Expr, size: Expr) -> Expr:
    return And(point[0] >= 0, *(side <= 0 for side in _sides(point, size)))


def _corners(size: Expr) -> list[Expr]:
    point = _point("corner")
    return [point.subs(sympy.solve(pair, list(point))) for pair in combinations(_sides(point, size), 2)]


def _squared(vector: Expr) -> Expr:
    return vector.dot(vector)


def _in_phi(square: Expr) -> Expr:
    """The square root, as a function of the angle."""
    root = sympy.sqrt(sympy.factor(square))
    in_cosine = sympy.simplify(root.subs(t, sympy.sqrt(1 - c**2) / c)).subs(c, sympy.cos(PHI))
    return min(root.subs(t, sympy.tan(PHI)), in_cosine, key=sympy.count_ops)


def _algebraic(formula: Expr) -> Expr:
    return formula.xreplace({sympy.cos(PHI): c, sympy.tan(PHI): t})


def obligations(bound: Expr, narrow: Expr, wide: Expr, switch: Expr) -> list[Obligation]:
    z, y, request, u, v = map(_point, ("z", "y", "r", "u", "v"))
    bound, narrow, wide = map(_algebraic, (bound, narrow, wide))
    angle = Eq(c**2 * (1 + t**2), 1)
    # y is the nearest point of T(x) just when no corner lies ahead of it, seen along z − y.
    nearest = [_inside(y, available), *((z - y).dot(corner - y) <= 0 for corner in _corners(available))]
    step = [available <= P_MAX, _inside(z, P_MAX), *nearest]
    corners = _corners(P_MAX)
    lengths = [_squared(a - b) for a, b in combinations(corners, 2)]
    steep = sympy.tan(switch)
    return [
        Obligation(
            "invariance: from z in T(P_max), a step in any T(x) stays in T(P_max)",
            [*step, _inside(request, available)],
            _inside(z - y + request, P_MAX),
        ),
        Obligation("that step leaves an error in T(P_max - x)", step, _inside(z - y, P_MAX - available)),
        Obligation(
            "every error in T(P_max - x) is within the bound",
            [angle, available <= P_MAX, _inside(u, P_MAX - available)],
            And(bound >= 0, _squared(u) <= bound**2),
        ),
        Obligation(
            "tightness: a corner is requested just as the available power drops to 0",
            [angle],
            Or(*(Eq(_squared(corner), bound**2, evaluate=False) for corner in corners)),
        ),
        Obligation(
            "no point of T(P_max) is farther from any point than some corner is",
            [_inside(u, P_MAX)],
            Or(*(_squared(u - v) <= _squared(corner - v) for corner in corners)),
        ),
        Obligation(
            "so the diameter is the longest side",
            [angle],
            Eq(Max(*lengths), Max(narrow, wide) ** 2, evaluate=False),
        ),
        Obligation(
            "the legs are longest up to the switch, and the base beyond it",
            [angle],
            And(Implies(t <= steep, narrow >= wide), Implies(t > steep, wide > narrow)),
        ),
    ]


def _angle(phi: Any, tan_phi: Any, power_factor: Any) -> tuple[Expr, list[tuple[Expr, str]]]:
    if tan_phi is not None:
        slope = expression(tan_phi, "tan_phi")
        return sympy.atan(slope), [(slope >= 0, "tan_phi: cannot be negative")]
    if power_factor is not None:
        factor, complaint = (
            expression(power_factor, "power_factor"),
            "power_factor: must be above 0 and at most 1",
        )
        return sympy.acos(factor), [(factor > 0, complaint), (factor <= 1, complaint)]
    degrees = re.fullmatch(r"(.*[\d)\s])(?:°|deg)", phi.strip()) if isinstance(phi, str) else None
    angle = expression(degrees[1], "phi") * sympy.pi / 180 if degrees else expression(phi, "phi")
    complaint = "phi: must be from 0 to below pi/2 (in radians; write degrees as 30deg)"
    return angle, [(angle >= 0, complaint), (angle < sympy.pi / 2, complaint)]


def _chosen(p_max: Any, rated_power: Any, angles: list[Any]) -> tuple[dict[Expr, Expr], list[Expr]]:
    """The user's values for P_max and φ. The rated power is P_max / cos φ."""
    given = sum(value is not None for value in angles)
    if given > 1:
        raise InputError("give only one of phi, tan_phi and power_factor")
    peak = P_MAX if p_max is None else expression(p_max, "p_max")
    conditions = [(peak >= 0, "p_max: cannot be negative")]
    angle, limits = _angle(*angles) if given else _angle("phi", None, None)
    if rated_power is not None:
        rated = expression(rated_power, "rated_power")
        conditions += [
            (condition, "") for condition in require([(rated > 0, "rated_power: must be positive")])
        ]
        if p_max is None:
            peak = rated * sympy.cos(angle)
        elif given:
            raise InputError("any two of p_max, rated_power and the angle fix the third; give only two")
        else:
            complaint = "p_max: must be above 0 and at most rated_power"
            angle, limits = sympy.acos(peak / rated), [(peak > 0, complaint), (peak <= rated, complaint)]
    assumptions = require(conditions + limits)
    return {P_MAX: peak, PHI: angle}, assumptions


def pv(
    *,
    p_max: Any = None,
    rated_power: Any = None,
    phi: Any = None,
    tan_phi: Any = None,
    power_factor: Any = None,
) -> Draft:
    chosen, assumptions = _chosen(p_max, rated_power, [phi, tan_phi, power_factor])
    corners = _corners(P_MAX)
    lengths = {sympy.factor(_squared(a - b)) for a, b in combinations(corners, 2)}
    base, leg = sorted(lengths, key=lambda square: bool(square.subs(t, 0)))  # the base closes at φ = 0
    (crossing,) = sympy.solve(Eq(leg, base), t)
    narrow, wide, switch = _in_phi(leg), _in_phi(base), sympy.atan(crossing)
    # Distance from a convex set is convex, so the worst z is a corner; each falls back to its like in T(x).
    falls = {sympy.factor(_squared(a - b)) for a, b in zip(corners, _corners(available), strict=True)} - {0}
    bound = _in_phi(Max(*(largest(fall, available, 0, P_MAX) for fall in falls)))
    worst, first, second, angle = (sympy.simplify(f.xreplace(chosen)) for f in (bound, narrow, wide, PHI))
    cases = sympy.Piecewise((first, angle <= switch), (second, True))
    return Draft(
        "PV triangles, persistent prediction, z_0 in T(P_max): the error's norm can just reach the bound",
        {
            "bound": worst,
            "diameter": cases if angle.is_number else Max(first, second),
            "switch": switch,
            **({} if angle.is_number else {"diameter_by_cases": cases}),
        },
        [
            f"with t = tan(phi), the sides meet at {', '.join(plain(tuple(corner)) for corner in corners)}",
            f"the legs are {plain(narrow)} long and the base {plain(wide)}: equal at t = {plain(crossing)}",
            f"a corner's squared distance from T(x) is {plain(Max(*falls))}, convex in x",
        ],
        obligations(bound, narrow, wide, switch),
        assumptions,
    )
