"""Claims of the kind `theorem`: z3 proves conclusions from hypotheses, for all values of the symbols."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from .._formats.decoding import located
from .._formats.documents import read_document
from .._formats.fields import keyed
from .._model.errors import InputError
from .._smt.proving import consistent, follows, witness_text
from .._smt.terms import Term, every
from .model import Finding, file_named, texts
from .theory import Theory

KEYS = ("use", "given", "define", "hypotheses", "conclusion", "contradicted_by")


@dataclass(frozen=True)
class _Sequent:
    hypotheses: Term
    conclusions: tuple[Term, ...]

    def before(self, index: int) -> Term:
        """Each conclusion may use those above it."""
        return every([self.hypotheses, *self.conclusions[:index]])


@dataclass(frozen=True)
class Theorem:
    exact: _Sequent
    relaxed: _Sequent | None
    """With inner products as variables, if there are vectors of any dimension."""
    written: tuple[str, ...]
    labels: Mapping[str, str]
    contradicts: bool
    """What is proved is a family of counterexamples to the statement."""
    scope: Literal["general"] = "general"

    def decide(self, update: bool) -> Finding:
        if (guard := consistent(self.exact.hypotheses)).verdict != "proved":
            return Finding(guard.verdict, guard.reason)
        for index, written in enumerate(self.written):
            for form in filter(None, (self.relaxed, self.exact)):
                decision = follows(form.before(index), form.conclusions[index])
                if decision.verdict == "proved":
                    break
            if decision.verdict == "refuted":
                values = witness_text({self.labels[name]: v for name, v in decision.witness.items()})
                detail = f"`{written}` fails{' at ' * bool(values)}{values}"
                return Finding("unknown" if self.contradicts else "refuted", detail)
            if decision.verdict != "proved":
                return Finding("unknown", f"`{written}`: {decision.reason}")
        if self.contradicts:
            return Finding("refuted", "z3 proves the counterexample, for all values of its parameters")
        return Finding("proved", "z3 proves it from hypotheses that can be satisfied")


def _extend(theory: Theory, fields: Mapping[str, Any]) -> None:
    for entry in texts(fields.get("given", []), "given"):
        theory.declare(*entry)
    for entry in texts(fields.get("define", []), "define"):
        theory.define(*entry)


def _sequent(
    fields: Mapping[str, Any], folder: Path, goals: list[tuple[str, str]], theory: Theory
) -> _Sequent:
    for name, place in texts(fields.get("use", []), "use"):
        document = read_document(path := file_named(name, place, folder))
        with located(path):
            _extend(theory, keyed(document, "", ("given", "define")))
    _extend(theory, fields)
    hypotheses = [theory.statement(*entry) for entry in texts(fields.get("hypotheses", []), "hypotheses")]
    return _Sequent(every(hypotheses + theory.facts()), tuple(theory.statement(*goal) for goal in goals))


def read(fields: Mapping[str, Any], folder: Path) -> Theorem:
    keys = [key for key in ("conclusion", "contradicted_by") if key in fields]
    if len(keys) != 1 or not (goals := texts(fields[keys[0]], keys[0])):
        raise InputError("a theorem needs formulas under either 'conclusion' or 'contradicted_by'")
    exact = _sequent(fields, folder, goals, theory := Theory(coordinates=True))
    relaxed = _sequent(fields, folder, goals, Theory(coordinates=False)) if theory.vectors else None
    return Theorem(exact, relaxed, tuple(goal for goal, _ in goals), theory.labels, keys[0] != "conclusion")
