"""The one call into z3. It reads the same text that other solvers are given."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

import z3

from .terms import Term, Writer


@dataclass(frozen=True)
class Answer:
    status: Literal["sat", "unsat", "unknown"]
    model: Mapping[str, Fraction] = field(default_factory=dict)
    """A value for every variable; 0 or 1 for a Boolean one."""
    rational: bool = True
    """False when some values only approximate the algebraic numbers that z3 found."""


def _fraction(value: Any) -> Fraction:
    if z3.is_bool(value):
        return Fraction(z3.is_true(value))
    if z3.is_algebraic_value(value):
        value = value.approx(30)
    top, bottom = (int(Decimal(part.as_string())) for part in (value.numerator(), value.denominator()))
    return Fraction(top, bottom)


def solve(formula: Term) -> Answer:
    """Whether some values satisfy the formula. It may not return: run it under `_runtime.worker`."""
    if formula is False:
        return Answer("unsat")
    writer = Writer()
    body = writer.write(formula)
    context = z3.Context()
    solver = z3.SimpleSolver(ctx=context) if writer.linear else z3.SolverFor(writer.logic, ctx=context)
    solver.set("ctrl_c", False)
    solver.from_string("".join(writer.declarations()) + f"(assert {body})")
    status = solver.check()
    if status != z3.sat:
        return Answer("unsat" if status == z3.unsat else "unknown")
    model = solver.model()
    values = {
        name: model.eval((z3.Bool if sort == "Bool" else z3.Real)(name, context), model_completion=True)
        for name, sort in writer.sorts.items()
    }
    rational = not any(map(z3.is_algebraic_value, values.values()))
    return Answer("sat", {name: _fraction(value) for name, value in values.items()}, rational)
