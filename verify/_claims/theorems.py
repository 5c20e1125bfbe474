"""Claims of the kind `theorem`: z3 proves conclusions from hypotheses, for all values of the symbols.

A theorem is proved when its hypotheses can hold, its roots and quotients are defined, and z3 proves each
obligation that `logic.rules` makes of its proof. It is refuted by values that have been replayed, or by
the proof that a counterexample which the file gives is one.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from .._formats.limits import DIMENSION, at_most
from .._model.errors import InputError
from .._smt.first_order.domains import domain
from .._smt.first_order.entailment import entails
from .logic import examples, steps
from .logic.citations import AXIOMS, Citable, Unusable
from .logic.context import Context
from .logic.language import FormulaReader
from .logic.rules import ObligationCollector, Sequent
from .logic.statements import Statement
from .logic.symbols import Definition
from .logic.values import VECTOR
from .model import Claim, Finding

KEYS = ("use", *steps.KEYS, "example", "counterexample", "contradicted_by")
_PROVED = Finding("proved", "z3 proves it from hypotheses that can be satisfied")


@dataclass(frozen=True)
class _Premise:
    name: str
    lemma: Citable | Unusable

    @property
    def cited_as(self) -> str:
        return self.name.replace("-", "_")


@dataclass(frozen=True)
class Theorem:
    proof: steps.ProofStep
    example: tuple[Definition, ...]
    counterexample: tuple[Definition, ...]
    informal_refutation: bool
    """What is proved is said to contradict the claim's `statement`, which is only words."""
    premises: tuple[_Premise, ...] = ()
    scope: Literal["general"] = "general"

    @property
    def statement(self) -> Statement:
        return self.proof.statement

    def citing(self, premises: Sequence[Claim]) -> "Theorem":
        """With the claims that it rests on. A proof that makes no sense is refused here."""
        linked = replace(self, premises=tuple(_Premise(claim.name, _as_lemma(claim)) for claim in premises))
        linked._derivation()
        return linked

    def _derivation(self) -> ObligationCollector:
        lemmas: dict[str, Citable | Unusable] = {}
        for premise in self.premises:
            clash = premise.cited_as in lemmas
            lemmas[premise.cited_as] = Unusable("two premises have that name") if clash else premise.lemma
        derivation = ObligationCollector({**AXIOMS, **lemmas})
        if self.counterexample:
            derivation.refute(self.proof, examples.at_example(self.statement, self.counterexample))
        else:
            derivation.prove(self.proof, Context(FormulaReader(), {}, {}))
        return derivation

    def decide(self, update: bool) -> Finding:
        derivation = self._derivation()
        unchecked = tuple(self._unchecked(derivation))
        if self.counterexample:
            return replace(_refutation(derivation.obligations), unchecked=unchecked)
        finding = self._proof(derivation.obligations)
        if self.informal_refutation and finding.verdict == "proved":
            finding = Finding("refuted", "z3 proves the counterexample, for all values of its parameters")
        elif self.informal_refutation and finding.verdict == "refuted":
            finding = replace(finding, verdict="unknown")
        elif finding.verdict == "refuted":
            return replace(finding, unchecked=unchecked)
        return replace(finding, assumes=tuple(self._assumptions()), unchecked=unchecked)

    def _proof(self, obligations: Sequence[Sequent]) -> Finding:
        if (guard := examples.consistency(self.statement, self.example)).verdict != "proved":
            return Finding(guard.verdict, guard.reason)
        undefined = _first_unproved(list(_domain_obligations(self.statement)))
        unproved = undefined or _first_unproved(obligations)
        if unproved is None:
            return _PROVED
        search = examples.search(self.statement)
        if search.verdict == "refuted":
            return Finding("refuted", search.reason)
        if undefined:
            return Finding("unknown", f"{undefined.description}; state its domain among the hypotheses")
        if search.verdict == "proved" and not self.proof.steps:  # a step that is false must not pass
            return _PROVED
        return Finding(
            "unknown", "; ".join(filter(None, [f"z3 finds no proof {unproved.description}", search.reason]))
        )

    def _assumptions(self) -> Iterator[str]:
        """A hypothesis that is only a name is shown with its definition."""
        meanings = {
            entry.name: entry.written for entry in self.statement.entries if isinstance(entry, Definition)
        }
        yield from (meanings.get(formula.written, formula.written) for formula in self.statement.hypotheses)
        yield from (f"there is a {sort}" for sort in self.statement.sorts if sort != VECTOR)

    def _unchecked(self, derivation: ObligationCollector) -> Iterator[str]:
        if self.informal_refutation:
            yield "nothing formal is refuted, and that 'contradicted_by' contradicts the statement is argued"
        if not self.statement.hypotheses:
            return
        for premise in self.premises:
            if not any(lemma is premise.lemma for lemma in derivation.citations.used):
                yield f"it does not cite {premise.name}, so no hypothesis is checked against that premise"


def _as_lemma(claim: Claim) -> Citable | Unusable:
    """The run decides a claim only if its premises are as expected, so this one will have been proved."""
    theorem = claim.question
    if not isinstance(theorem, Theorem):
        return Unusable(f"it is of the kind {claim.kind}, and only a theorem proves a formula")
    if claim.expected != "proved" or theorem.counterexample or theorem.informal_refutation:
        return Unusable("it is a refutation")
    return Citable(theorem.statement)


def _domain_obligations(statement: Statement) -> Iterator[Sequent]:
    instance = examples.arbitrary(statement)
    written = (*statement.hypotheses, *statement.conclusions)
    for formula, term in zip(written, (*instance.hypotheses, *instance.conclusions), strict=True):
        description = f"a root or a quotient in `{formula.written}` may be undefined"
        yield Sequent(description, instance.conditions, domain(term))


def _first_unproved(obligations: Sequence[Sequent]) -> Sequent | None:
    for obligation in obligations:
        if obligation.goal is not True and not entails(obligation.facts, obligation.goal, obligation.context):
            return obligation
    return None


def _refutation(obligations: Sequence[Sequent]) -> Finding:
    if unproved := _first_unproved(obligations):
        return Finding("unknown", f"z3 finds no proof {unproved.description}")
    return Finding(
        "refuted", "z3 proves that the counterexample meets the hypotheses and breaks the conclusion"
    )


def read(fields: Mapping[str, Any], folder: Path) -> Theorem:
    keys = [key for key in ("conclusion", "contradicted_by") if key in fields]
    if len(keys) != 1 or not steps.formulas(fields, keys[0]):
        raise InputError("a theorem needs formulas under either 'conclusion' or 'contradicted_by'")
    if "counterexample" in fields and (clash := {"contradicted_by", "example", "induction"} & set(fields)):
        raise InputError(f"counterexample: it cannot go with '{min(clash)}'")
    shared = steps.Shared().read(fields, folder)
    proof = steps.read_step({**fields, "conclusion": fields[keys[0]]}, shared=tuple(shared.entries))
    vectors = [symbol for symbol in proof.statement.declarations.values() if symbol.type.gives == VECTOR]
    at_most(len(vectors), DIMENSION, "vectors", "given")
    examples.arbitrary(proof.statement)
    own_example, counterexample = (steps.definitions(fields, key) for key in ("example", "counterexample"))
    if "counterexample" in fields and not counterexample:
        raise InputError("counterexample: the list is empty")
    examples.refuse_strays(proof.statement, own_example)
    example = (*shared.example, *own_example)
    if example:
        examples.at_example(proof.statement, example)
    return Theorem(proof, example, counterexample, informal_refutation=keys != ["conclusion"])
