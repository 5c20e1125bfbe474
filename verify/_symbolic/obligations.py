"""The statements that z3 must prove before a formula counts, and the inductions that are made of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy

from .._smt.proving import ProofResult, consistent, follows, witness_text
from .._smt.terms import every
from .printing import Expr
from .translation import Translation, variable_of

Substitution = Mapping[Expr, Expr]


@dataclass(frozen=True)
class Obligation:
    """For all values of the symbols, the hypotheses imply the conclusion, and that all in them is defined."""

    statement: str
    hypotheses: Sequence[Expr]
    conclusion: Expr
    joins_lemmas: bool = False
    """It follows from instances of earlier obligations by linear arithmetic, so z3 is spared the rest."""

    def at(self, values: Substitution) -> Expr:
        """An instance, as a hypothesis for an obligation that is decided after this one."""
        signs = [v > 0 if s.is_positive else v >= 0 for s, v in values.items() if s.is_nonnegative]
        given = (hypothesis.xreplace(values) for hypothesis in self.hypotheses)
        return sympy.Implies(sympy.And(*signs, *given), self.conclusion.xreplace(values))

    def decide(self) -> ProofResult:
        translation = Translation(linear=self.joins_lemmas)
        conclusion = translation.term(self.conclusion)
        given = [translation.term(hypothesis) for hypothesis in self.hypotheses]
        hypotheses = every([*given, *translation.facts])
        if (guard := consistent(hypotheses)).verdict != "proved":
            return guard
        decision = follows(hypotheses, every([*translation.domain, conclusion]))
        if decision.verdict != "refuted":
            return decision
        if not translation.is_exact:
            return ProofResult("unknown", "z3 cannot reason about all of it")
        symbols = sympy.Tuple(self.conclusion, *self.hypotheses).free_symbols
        values = {s.name: decision.witness[v] for s in symbols if (v := variable_of(s)) in decision.witness}
        return ProofResult("refuted", f"it fails at {witness_text(values)}" if values else "it fails", values)


@dataclass(frozen=True)
class Induction:
    """A property of all objects that steps build from a base. Its symbols describe one such object.

    The base, the step and every later use are instances of the one formula, so they cannot fail to match.
    """

    property: Expr

    def at(self, values: Substitution) -> Expr:
        return self.property.xreplace(values)

    def base(self, statement: str, first: Substitution) -> Obligation:
        return Obligation(statement, [], self.at(first))

    def step(
        self, statement: str, given: Sequence[Expr], smaller: Sequence[Substitution], larger: Substitution
    ) -> Obligation:
        return Obligation(statement, [*given, *map(self.at, smaller)], self.at(larger))
