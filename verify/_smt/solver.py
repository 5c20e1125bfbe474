"""The one call into z3. It reads the same text that other solvers are given."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

import z3

from .terms import Term
from .writer import Writer

_VARIABLES = {"Bool": z3.Bool, "Int": z3.Int, "Real": z3.Real}
_ATTEMPTS = 24
_FIRST_EFFORT = 50_000
"""In z3's own units of work, which do not depend on the machine."""


@dataclass(frozen=True)
class SatResult:
    status: Literal["sat", "unsat", "unknown"]
    model: Mapping[str, Fraction] = field(default_factory=dict)
    """A value for every variable; 0 or 1 for a Boolean one."""
    rational: bool = True
    """False when some values only approximate the algebraic numbers that z3 found."""


def _fraction(value: Any) -> Fraction:
    if z3.is_bool(value):
        return Fraction(z3.is_true(value))
    if z3.is_int_value(value):
        return Fraction(int(Decimal(value.as_string())))
    if z3.is_algebraic_value(value):
        value = value.approx(30)
    parts = (value.numerator(), value.denominator())
    return Fraction(*(int(Decimal(part.as_string())) for part in parts))  # `int` alone refuses long text


def solve(formula: Term) -> SatResult:
    """Whether some values satisfy the formula. It may not return: run it under `_runtime.worker`."""
    if formula is False:
        return SatResult("unsat")
    writer = Writer()
    body = writer.write(formula)
    if not writer.domains:
        return _check(writer, body)
    # With quantifiers z3 is quick or lost, so it starts afresh, and looks for small models on the side.
    for attempt in range(_ATTEMPTS):
        effort = _FIRST_EFFORT << attempt // 4
        z3.set_param("pi.block_loop_patterns", attempt % 2 == 0)  # steps from n to next(n) need such loops
        if (answer := _check(writer, body, rlimit=effort, random_seed=attempt)).status != "unknown":
            return answer
        small = _check(writer, body, 1 + attempt % 3, rlimit=effort, random_seed=attempt, ematching=False)
        if small.status == "sat":
            return small
    return answer


def _check(writer: Writer, body: str, size: int | None = None, **options: int) -> SatResult:
    context = z3.Context()
    solver = z3.SolverFor("QF_NRA", ctx=context) if writer.logic == "QF_NRA" else z3.SimpleSolver(ctx=context)
    solver.set(ctrl_c=False, **options)
    solver.from_string("".join(writer.declarations(size)) + f"(assert {body})")
    status = solver.check()
    if status != z3.sat:
        return SatResult("unsat" if status == z3.unsat else "unknown")
    model = solver.model()
    values = {
        name: model.eval(_VARIABLES[sort](name, context), model_completion=True)
        for name, sort in writer.sorts.items()
    }
    rational = not any(map(z3.is_algebraic_value, values.values()))
    return SatResult("sat", {name: _fraction(value) for name, value in values.items()}, rational)
