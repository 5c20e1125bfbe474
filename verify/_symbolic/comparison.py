"""Decides whether a formula that someone wrote down is the one that was derived."""

from collections.abc import Sequence

import sympy

from .._model.exact import text
from .._smt.proving import Decision
from .expressions import Expr
from .obligations import NotAlgebraic, Obligation


def same(derived: Expr, stated: Expr, assumptions: Sequence[Expr]) -> Decision:
    """For all values that the assumptions admit. An angle goes to z3 as the tangent of its half."""
    gap = derived - stated
    if gap.is_number:
        gap = sympy.simplify(gap)
        return Decision("proved" if gap == 0 else "refuted" if gap.is_nonzero else "unknown", "they differ")
    halves: dict[Expr, Expr] = {}
    for angle in gap.free_symbols:
        if (acute := angle < sympy.pi / 2) in assumptions:
            u = sympy.Symbol(f"tan_half_{angle.name}", nonnegative=True)
            sine, cosine = 2 * u / (1 + u**2), (1 - u**2) / (1 + u**2)
            halves |= {
                sympy.sin(angle): sine,
                sympy.cos(angle): cosine,
                sympy.tan(angle): sine / cosine,
                acute: u < 1,
            }
    gap = sympy.expand_trig(gap).xreplace(halves)
    try:
        decision = Obligation(
            "", [a.xreplace(halves) for a in assumptions], sympy.Eq(gap, 0, evaluate=False)
        ).decide()
    except NotAlgebraic as beyond:
        return Decision("proved") if gap == 0 else Decision("unknown", f"z3 cannot reason about {beyond}")
    if decision.verdict != "refuted":
        return decision
    if any(f"tan_half_{name}" in decision.witness for name in decision.witness):
        return Decision("unknown", "an angle appears both inside and outside of a trigonometric function")
    values = [
        f"{name.removeprefix('tan_half_')} = 2*atan({text(v)})"
        if name.startswith("tan_half_")
        else f"{name} = {text(v)}"
        for name, v in sorted(decision.witness.items())
    ]
    return Decision("refuted", f"they differ at {', '.join(values)}", decision.witness)
