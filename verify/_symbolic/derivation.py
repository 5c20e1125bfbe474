"""What `derive` returns, and how it is printed."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal

import sympy

from .._model.errors import InputError
from .expressions import Expr, plain, sympifiable
from .obligations import NotAlgebraic, Obligation


@dataclass(frozen=True)
class Draft:
    """Formulas that sympy has found, and what z3 must prove before they count."""

    statement: str
    formulas: Mapping[str, Expr]
    steps: Sequence[str]
    obligations: Sequence[Obligation]
    assumptions: Sequence[Expr] = ()


@dataclass(frozen=True)
class Derivation:
    """A closed form. `formulas` holds sympy expressions, in which every symbol is positive."""

    topic: str
    verdict: Literal["proved", "refuted", "unknown"]
    statement: str = ""
    formulas: Mapping[str, Expr] = field(default_factory=dict)
    assumptions: Sequence[Expr] = field(default=(), repr=False)
    steps: Sequence[str] = field(default=(), repr=False)
    """How sympy got there."""
    proved: Sequence[str] = field(default=(), repr=False)
    """What z3 has proved for all values of the parameters."""
    reason: str | None = None
    """Why the verdict is not `proved`."""

    @property
    def bound(self) -> Expr:
        return self.formulas.get("bound")

    def latex(self) -> str:
        rows = [rf"\text{{{key.replace('_', ' ')}}} &= {sympy.latex(f)}" for key, f in self.formulas.items()]
        return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"

    def _repr_latex_(self) -> str | None:
        return f"$${self.latex()}$$" if self.verdict == "proved" else None

    def to_json(self) -> dict[str, Any]:
        return {
            "topic": self.topic,
            "verdict": self.verdict,
            "statement": self.statement,
            "bound": None,
            **{key: sympifiable(formula) for key, formula in self.formulas.items()},
            "latex": {key: sympy.latex(formula) for key, formula in self.formulas.items()},
            "assumptions": list(map(sympifiable, self.assumptions)),
            "steps": list(self.steps),
            "proved": list(self.proved),
            "reason": self.reason,
        }

    def lines(self) -> Iterator[str]:
        yield f"{self.verdict}: {self.reason or self.statement}"
        for key, formula in self.formulas.items():
            decimal = f" ≈ {formula.evalf(10)}" if formula.is_number and not formula.is_Integer else ""
            yield f"  {key.replace('_', ' ')} = {plain(formula)}{decimal}"
        for title, rows in (
            ("assuming", list(map(plain, self.assumptions))),
            ("derived by sympy", self.steps),
            ("proved by z3, for all values", self.proved),
        ):
            if rows:
                yield f"{title}:"
                yield from (f"  {row}" for row in rows)


def require(conditions: Sequence[tuple[Expr, str]]) -> list[Expr]:
    """Refuse values that break a condition; return those conditions that depend on the symbols."""
    for condition, complaint in conditions:
        if condition is sympy.false:
            raise InputError(complaint)
    open_ones = [condition for condition, _ in conditions if condition is not sympy.true]
    with suppress(NotAlgebraic):
        if open_ones and Obligation("", open_ones, True).decide().verdict == "vacuous":
            raise InputError(f"no positive values of the symbols give {' and '.join(map(plain, open_ones))}")
    return list(dict.fromkeys(open_ones))


def largest(formula: Expr, variable: Expr, low: Expr, high: Expr) -> Expr:
    """The maximum of a convex function over an interval, which is at an end."""
    return sympy.Max(*(sympy.factor(formula.subs(variable, end)) for end in (low, high)))
