"""Hands statements about sympy expressions to z3."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

import sympy

from .._smt import terms
from .._smt.proving import Decision, consistent, follows, witness_text
from .._smt.terms import Term
from .expressions import Expr, plain

_FOLDS = {sympy.Mul: terms.times, sympy.Max: terms.larger, sympy.Min: terms.smaller}
_GATHERS = {sympy.Add: terms.total, sympy.And: terms.every, sympy.Or: terms.some}


class NotAlgebraic(Exception):
    """The expression is beyond the arithmetic that z3 decides."""


class _Translation:
    def __init__(self) -> None:
        self.roots: dict[Expr, str] = {}
        self.facts: dict[Term, None] = {}
        """The signs that sympy assumes of the symbols, and what defines each root."""

    def term(self, value: Expr) -> Term:
        if isinstance(value, bool) or value in (sympy.true, sympy.false):
            return bool(value)
        if value.is_Rational:
            return Fraction(value.p, value.q)
        if value.is_Symbol:
            name = f"v_{value.name}"
            if value.is_nonnegative:
                self.facts[terms.compare(terms.ZERO, "<" if value.is_positive else "<=", name)] = None
            return name
        if value.is_Pow and value.exp.is_Rational and value.exp.q <= 2:
            return terms.power(
                self.term(value.base) if value.exp.q == 1 else self._root(value.base), value.exp.p
            )
        parts = [self.term(part) for part in value.args]
        if value.func in _FOLDS:
            return reduce(_FOLDS[value.func], parts)
        if value.func in _GATHERS:
            return _GATHERS[value.func](parts)
        if value.func is sympy.Abs:
            return terms.magnitude(*parts)
        if value.func is sympy.Implies:
            return terms.implies(*parts)
        if value.is_Relational and value.rel_op != "!=":
            left, right = reversed(parts) if ">" in value.rel_op else parts
            return terms.compare(left, value.rel_op.replace(">", "<").replace("==", "="), right)
        raise NotAlgebraic(plain(value))

    def _root(self, square: Expr) -> Term:
        name = self.roots.setdefault(square, f"root{len(self.roots)}")
        self.facts[terms.compare(terms.times(name, name), "=", self.term(square))] = None
        self.facts[terms.compare(terms.ZERO, "<=", name)] = None
        return name


@dataclass(frozen=True)
class Obligation:
    """For all real values of the symbols, the hypotheses imply the conclusion."""

    statement: str
    hypotheses: Sequence[Expr]
    conclusion: Expr

    def decide(self) -> Decision:
        translation = _Translation()
        conclusion = translation.term(self.conclusion)
        given = [translation.term(hypothesis) for hypothesis in self.hypotheses]
        hypotheses = terms.every([*given, *translation.facts])
        if (guard := consistent(hypotheses)).verdict != "proved":
            return guard
        decision = follows(hypotheses, conclusion)
        if decision.verdict != "refuted":
            return decision
        values = {name[2:]: value for name, value in decision.witness.items() if name.startswith("v_")}
        return Decision("refuted", f"it fails at {witness_text(values)}" if values else "it fails", values)
