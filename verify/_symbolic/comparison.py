"""Decides whether formulas that someone wrote down are those that were derived.

They must be defined and equal for all positive values that meet the written hypotheses. Whatever else the
derivation or the formulas need of the symbols must follow from those. A proof comes from z3. A refutation
is a point at which the derivation, done again in numbers, gives another value.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from .._formats.fields import inside, suggestion
from .._model.errors import InputError
from .._smt.proving import ProofResult
from .assumptions import Assumptions, Point, holds_at, point_text
from .derivation import Derivation
from .expressions import ExpressionReader, OutOfRange
from .printing import Expr, plain
from .topics import derivations, draft, positivity


@dataclass(frozen=True)
class StatedFormulas:
    """What a claim says of a topic, as it was written."""

    topic: str
    values: Mapping[str, Any]
    formulas: Mapping[str, Any]
    hypotheses: Sequence[tuple[str, str]] = ()
    """Each with its place."""

    def read_formulas(self, reader: ExpressionReader) -> dict[str, Expr]:
        return {key: reader.expression(text, inside("formulas", key)) for key, text in self.formulas.items()}

    def read_hypotheses(self, reader: ExpressionReader) -> list[Expr]:
        """Who compares a root has said that it exists, so their own domains come first among them."""
        comparisons = [c for text, place in self.hypotheses for c in reader.comparisons(text, place)]
        return [*reader.conditions, *(c for c in comparisons if c is not sympy.true)]


@dataclass(frozen=True)
class FormulaVerdict:
    decision: ProofResult
    assumes: tuple[str, ...] = ()
    has_symbols: bool = False


def _are_equal(a: Expr, b: Expr) -> bool:
    """By sympy alone, which is right wherever both are defined."""
    gap = a - b
    return bool((sympy.simplify(gap) if gap.is_number else gap) == 0)


def _differing(derived: Mapping[str, Expr], stated: Mapping[str, Expr]) -> list[str]:
    """Of numbers."""
    return [
        key for key in stated if key in derived and sympy.expand_trig(derived[key] - stated[key]).is_nonzero
    ]


class _FormulaCheck:
    def __init__(self, statement: StatedFormulas) -> None:
        self._statement = statement
        self._of_values, self._of_formulas, of_hypotheses = (
            ExpressionReader(),
            ExpressionReader(),
            ExpressionReader(),
        )
        self._stated = statement.read_formulas(self._of_formulas)
        hypotheses = statement.read_hypotheses(of_hypotheses)
        self._derived: Derivation = list(derivations(statement.topic, statement.values, self._of_values))[-1]
        self._symbols = self._of_values.symbols | self._of_formulas.symbols | of_hypotheses.symbols
        for key in self._stated:
            if key not in self._derived.formulas:
                hint = suggestion(key, self._derived.formulas)
                raise InputError(f"{inside('formulas', key)}: no such formula; {hint}")
        ranges = [c for c in self._derived.assumptions if c in self._of_values.ranges]
        self._needs = self._of_formulas.conditions | self._of_values.conditions
        about = [*self._symbols, *self._needs, *self._stated.values(), *self._derived.formulas.values()]
        self._given = Assumptions([*ranges, *hypotheses], about)

    def judgement(self) -> FormulaVerdict:
        of_values = positivity(self._of_values.symbols)
        premises = [premise for premise in self._derived.premises if premise not in of_values]
        assumes = (*premises, *positivity(self._symbols), *map(plain, self._given.conditions))
        return FormulaVerdict(self._decide(), assumes, bool(self._symbols))

    def _decide(self) -> ProofResult:
        if self._derived.verdict != "proved":
            return ProofResult("unknown", f"the derivation is not proved: {self._derived.reason}")
        possible = self._given.can_hold()
        if possible is None:
            return ProofResult("unknown", "no values were found that meet the hypotheses")
        if not possible:
            return ProofResult(
                "vacuous", "no positive values meet the hypotheses, so they would prove anything"
            )
        for condition, place in self._needs.items():
            if not self._given.imply(condition):
                need = (
                    f"{place} needs {plain(condition)}, which does not follow from the claim's 'hypotheses'"
                )
                return self._refutation(condition, need)
        for key, stated in self._stated.items():
            derived = self._derived.formulas[key]
            equality = sympy.Eq(derived, stated, evaluate=False)
            if not (_are_equal(derived, stated) or self._given.imply(equality)):
                both = f"the file says {key} = {plain(stated)}, and sympy derives {plain(derived)}"
                return self._refutation(equality, both)
        return ProofResult("proved", f"derived by sympy; z3 proves all {len(self._derived.proved)} steps")

    def _refutation(self, unproved: Expr, doubt: str) -> ProofResult:
        """The verdict stays unknown unless some point shows the claim to be false."""
        for point in self._given.points(unproved):
            if fault := self._fault_at(point):
                return ProofResult("refuted", f"{doubt}; {fault}")
        return ProofResult("unknown", f"{doubt}; the claim is neither proved nor found false at any point")

    def _fault_at(self, point: Point) -> str | None:
        where = f" at {point_text(point)}" if point else ""
        try:
            stated = self._statement.read_formulas(ExpressionReader(point))
        except OutOfRange:
            return f"the file's formula has no value{where}" if self._derived_at(point) else None
        if holds_at(self._of_values.conditions, point):  # then putting the point in is a quick first test
            derived = {key: formula.xreplace(point) for key, formula in self._derived.formulas.items()}
            if not _differing(derived, stated):
                return None
        derived = self._derived_at(point)
        for key in _differing(derived, stated):
            right_value = f", where {key} is {plain(sympy.expand_trig(derived[key]))}" if point else ""
            return f"they differ{where}{right_value}"
        return None

    def _derived_at(self, point: Point) -> dict[str, Expr]:
        """The formulas for these numbers. There are none where the numbers describe no device."""
        reader = ExpressionReader(point)
        try:
            formulas = draft(self._statement.topic, self._statement.values, reader).formulas
        except OutOfRange:
            return {}
        return {} if reader.conditions else dict(formulas)


def judge(statement: StatedFormulas) -> FormulaVerdict:
    return _FormulaCheck(statement).judgement()
