"""Closed forms for the PV triangles T(x): 0 ≤ P ≤ x, |Q| ≤ P·tan φ, under persistent prediction.

z3 has no trigonometry. It gets t for tan φ and c for cos φ, with c²(1 + t²) = 1.
"""

import re
from itertools import combinations
from typing import Any

import sympy
from sympy import And, Eq, Implies, Matrix, Max, Or

from .._model.errors import InputError
from .derivation import ClosedForm, largest
from .expressions import ExpressionReader, symbol
from .obligations import Obligation
from .printing import Expr, plain

PHI = symbol("phi")
P_MAX, t, available = sympy.symbols("P_max t x", nonnegative=True)  # each may be given as zero
c = symbol("c")
_ANGLE = Eq(c**2 * (1 + t**2), 1)

_PREMISES = ["every request lies in the triangle of the step before", "z_0 = e_0 + x_0 lies in T(P_max)"]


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


def _is_nearest(y: Expr, z: Expr, size: Expr) -> list[Expr]:
    """y is the nearest point of T(size) to z just when no corner lies ahead of it, seen along z − y."""
    return [_inside(y, size), *((z - y).dot(corner - y) <= 0 for corner in _corners(size))]


def _put(variables: Expr, point: Expr) -> dict[Expr, Expr]:
    return dict(zip(variables, point, strict=True))


def _bound_obligations(bound: Expr) -> list[Obligation]:
    z, y, request, u = map(_point, ("z", "y", "r", "u"))
    step = [available <= P_MAX, _inside(z, P_MAX), *_is_nearest(y, z, available)]
    invariance = Obligation(
        "invariance: from z in T(P_max), a step in any T(x) stays in T(P_max)",
        [*step, _inside(request, available)],
        _inside(z - y + request, P_MAX),
    )
    error = Obligation("that step leaves an error in T(P_max - x)", step, _inside(z - y, P_MAX - available))
    norm = Obligation(
        "every error in T(P_max - x) is within the bound",
        [_ANGLE, available <= P_MAX, _inside(u, P_MAX - available)],
        And(bound >= 0, _squared(u) <= bound**2),
    )
    conclusion = Obligation(
        "so the error of every step is within the bound",
        [_ANGLE, *step, error.at({}), norm.at(_put(u, z - y))],
        _squared(z - y) <= bound**2,
        joins_lemmas=True,
    )
    origin = sympy.zeros(2, 1)
    reached = (
        And(_inside(v, P_MAX), *_is_nearest(origin, v, 0), Eq(_squared(v), bound**2, evaluate=False))
        for v in _corners(P_MAX)
    )
    tightness = Obligation(
        "tightness: a corner is requested just as the available power drops to 0", [_ANGLE], Or(*reached)
    )
    return [invariance, error, norm, conclusion, tightness]


def _diameter_obligations(narrow: Expr, wide: Expr, switch: Expr) -> list[Obligation]:
    u, v = map(_point, "uv")
    corners = _corners(P_MAX)
    longest = Max(*(_squared(a - b) for a, b in combinations(corners, 2)))
    farthest = Obligation(
        "no point of T(P_max) is farther from any point than some corner is",
        [_inside(u, P_MAX)],
        Or(*(_squared(u - v) <= _squared(corner - v) for corner in corners)),
    )
    from_corners = [farthest.at(_put(u, v) | _put(v, corner)) for corner in corners]
    steep = sympy.tan(switch)
    return [
        farthest,
        Obligation(
            "so the diameter is the longest side",
            [_inside(u, P_MAX), _inside(v, P_MAX), farthest.at({}), *from_corners],
            _squared(u - v) <= longest,
            joins_lemmas=True,
        ),
        Obligation(
            "that side is a leg or the base",
            [_ANGLE],
            And(narrow >= 0, wide >= 0, Eq(longest, Max(narrow, wide) ** 2, evaluate=False)),
        ),
        Obligation(
            "the legs are longest up to the switch, and the base beyond it",
            [_ANGLE, P_MAX > 0],
            And(Implies(t <= steep, narrow >= wide), Implies(t > steep, wide > narrow)),
        ),
    ]


def obligations(bound: Expr, narrow: Expr, wide: Expr, switch: Expr) -> list[Obligation]:
    bound, narrow, wide = map(_algebraic, (bound, narrow, wide))
    return [*_bound_obligations(bound), *_diameter_obligations(narrow, wide, switch)]


def _angle(reader: ExpressionReader, phi: Any, tan_phi: Any, power_factor: Any) -> Expr:
    if tan_phi is not None:
        slope = reader.expression(tan_phi, "tan_phi")
        reader.require(slope >= 0, "tan_phi", "cannot be negative")
        return sympy.atan(slope)
    if power_factor is not None:
        factor = reader.expression(power_factor, "power_factor")
        for limit in (factor > 0, factor <= 1):
            reader.require(limit, "power_factor", "must be above 0 and at most 1", of=factor)
        return sympy.acos(factor)
    degrees = re.fullmatch(r"(.*[\d)\s])(?:°|deg)", phi.strip()) if isinstance(phi, str) else None
    if degrees:
        angle = reader.expression(degrees[1], "phi") * sympy.pi / 180
    else:
        angle = reader.expression("phi" if phi is None else phi, "phi")
    complaint = "must be from 0 to below pi/2 (in radians; write degrees as 30deg)"
    for limit in (angle >= 0, angle < sympy.pi / 2):
        reader.require(limit, "phi", complaint, of=angle)
    return angle


def _chosen(reader: ExpressionReader, p_max: Any, rated_power: Any, angles: list[Any]) -> dict[Expr, Expr]:
    """The user's values for P_max and φ. The rated power is P_max / cos φ."""
    given_angles = sum(value is not None for value in angles)
    if given_angles > 1:
        raise InputError("give only one of phi, tan_phi and power_factor")
    if rated_power is None:
        peak = reader.expression("P_max" if p_max is None else p_max, "p_max")
        reader.require(peak >= 0, "p_max", "cannot be negative")
        return {P_MAX: peak, PHI: _angle(reader, *angles)}
    rated = reader.expression(rated_power, "rated_power")
    reader.require(rated > 0, "rated_power", "must be positive")
    if p_max is None:
        angle = _angle(reader, *angles)
        return {P_MAX: rated * sympy.cos(angle), PHI: angle}
    if given_angles:
        raise InputError("any two of p_max, rated_power and the angle fix the third; give only two")
    peak = reader.expression(p_max, "p_max")
    for limit in (peak > 0, peak <= rated):
        reader.require(limit, "p_max", "must be above 0 and at most rated_power")
    return {P_MAX: peak, PHI: sympy.acos(peak / rated)}


def pv(
    reader: ExpressionReader,
    *,
    p_max: Any = None,
    rated_power: Any = None,
    phi: Any = None,
    tan_phi: Any = None,
    power_factor: Any = None,
) -> ClosedForm:
    chosen = _chosen(reader, p_max, rated_power, [phi, tan_phi, power_factor])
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
    return ClosedForm(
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
        _PREMISES,
    )
