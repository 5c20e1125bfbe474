"""What `derive` returns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import sympy

from .._model.display import presenter
from .obligations import Obligation
from .printing import Expr, plain, sympifiable


@dataclass(frozen=True)
class ClosedForm:
    """Formulas that sympy has found, and what z3 must prove before they count."""

    statement: str
    formulas: Mapping[str, Expr]
    steps: Sequence[str]
    obligations: Sequence[Obligation]
    """In order: each may use instances of those before it."""
    premises: Sequence[str]
    """What the statement takes for granted of the device and its start."""


@dataclass(frozen=True)
class Derivation:
    """A closed form. `formulas` holds sympy expressions, in which every symbol is positive."""

    topic: str
    verdict: Literal["proved", "refuted", "unknown"]
    statement: str = ""
    formulas: Mapping[str, Expr] = field(default_factory=dict)
    assumptions: Sequence[Expr] = field(default=(), repr=False)
    """What the symbols must meet, besides being positive."""
    steps: Sequence[str] = field(default=(), repr=False)
    """How sympy got there."""
    proved: Sequence[str] = field(default=(), repr=False)
    """What z3 has proved for all values of the parameters."""
    reason: str | None = None
    """Why the verdict is not `proved`."""
    premises: Sequence[str] = field(default=(), repr=False)
    """What is taken for granted of the device, its start and the symbols, in words."""

    @classmethod
    def unfinished(cls, topic: str) -> "Derivation":
        return cls(topic, "unknown", reason="the time limit was reached")

    @property
    def assumes(self) -> list[str]:
        """All that a reader must grant before the formulas hold."""
        return [*self.premises, *map(plain, self.assumptions)]

    @property
    def bound(self) -> Expr:
        return self.formulas.get("bound")

    def latex(self) -> str:
        rows = [rf"\text{{{key.replace('_', ' ')}}} &= {sympy.latex(f)}" for key, f in self.formulas.items()]
        rows += [rf"\text{{assuming}} &\quad {sympy.latex(condition)}" for condition in self.assumptions]
        return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"

    def _repr_latex_(self) -> str | None:
        if self.verdict != "proved":
            return None
        return f"$${self.latex()}$$\nThis assumes: {'; '.join(self.premises)}."

    def _repr_pretty_(self, printer: Any, _is_cycle: bool) -> None:
        printer.text(presenter().text_of(self))

    def to_json(self) -> dict[str, Any]:
        return {
            "topic": self.topic,
            "verdict": self.verdict,
            "statement": self.statement,
            "bound": None,
            **{key: sympifiable(formula) for key, formula in self.formulas.items()},
            "latex": {key: sympy.latex(formula) for key, formula in self.formulas.items()},
            "assumptions": list(map(sympifiable, self.assumptions)),
            "assumes": self.assumes,
            "steps": list(self.steps),
            "proved": list(self.proved),
            "reason": self.reason,
        }

    def lines(self) -> Iterator[str]:
        yield from presenter().lines_of(self)


def largest(formula: Expr, variable: Expr, low: Expr, high: Expr) -> Expr:
    """The maximum of a convex function over an interval, which is at an end."""
    return sympy.Max(*(sympy.factor(formula.subs(variable, end)) for end in (low, high)))
