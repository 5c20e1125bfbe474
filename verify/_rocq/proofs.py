"""A proof for Prover.v, in which facts are objects. Writing it drops those that nothing uses, and gives
the others their places."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._geometry.vectors import Number, primitive, rational
from .formulas import Atom, Disjunction, Formula, Path
from .numerals import Numerals

_FARKAS, _CASES, _KEEP, _PICK, _SPLIT, _CUT, _SECANT = range(7)
"""As ReadingBounds.v numbers the rules."""

Assumptions = int
"""A bit for each case that something rests on, by the depth at which that was assumed."""


@dataclass(eq=False, slots=True)
class KnownFact:
    formula: Formula
    rests_on: Assumptions

    @property
    def atom(self) -> Atom:
        assert isinstance(self.formula, Atom)
        return self.formula


class Farkas(NamedTuple):
    multipliers: Sequence[tuple[KnownFact, Number]]
    """Of the forms of atoms. A disjunction of nothing counts as an absurd one."""
    kept: Collection[KnownFact]


class RefutedCase(NamedTuple):
    fact: KnownFact
    refutation: "ProofTree"


class Cases(NamedTuple):
    disjunction: KnownFact
    cases: Sequence[RefutedCase]


class Conjunct(NamedTuple):
    fact: KnownFact
    conjunction: KnownFact
    path: Path


class Keep(NamedTuple):
    fact: KnownFact


class Split(NamedTuple):
    """An atom is false, or true."""


class WholeCut(NamedTuple):
    wholes: Sequence[tuple[KnownFact, Number]]
    most: Number


class Secant(NamedTuple):
    axis: int
    low: Number
    high: Number


class Inferred(NamedTuple):
    """An inference gives a disjunction. All its cases but the last are refuted, and that is the fact."""

    fact: KnownFact
    inference: Split | WholeCut | Secant
    others: Sequence[RefutedCase]


Step = Conjunct | Keep | Inferred


class ProofTree(NamedTuple):
    steps: Sequence[Step]
    end: Farkas | Cases
    rests_on: Assumptions


def resting_on(facts: Iterable[KnownFact]) -> Assumptions:
    assumptions = 0
    for fact in facts:
        assumptions |= fact.rests_on
    return assumptions


def absurd(multipliers: Sequence[tuple[KnownFact, Number]], kept: Collection[KnownFact] = ()) -> ProofTree:
    rests_on = resting_on(fact for fact, _ in multipliers) | resting_on(kept)
    return ProofTree((), Farkas(multipliers, kept), rests_on)


class _ProofWriter:
    def __init__(self, out: Numerals) -> None:
        self._out = out
        self._used, self._kept = set[KnownFact](), set[KnownFact]()
        self._heights: dict[KnownFact, int] = {}
        """How many facts lie below each."""

    def _is_needed(self, step: Step) -> bool:
        return step.fact in (self._kept if isinstance(step, Keep) else self._used)

    def mark(self, proof: ProofTree) -> None:
        """Goes backwards, since a fact is used only after it is learnt."""
        if isinstance(end := proof.end, Farkas):
            self._used.update((fact for fact, _ in end.multipliers), end.kept)
            self._kept.update(end.kept)
        else:
            self._used.add(end.disjunction)
            for case in end.cases:
                self.mark(case.refutation)
        for step in filter(self._is_needed, reversed(proof.steps)):
            if isinstance(step, Conjunct):
                self._used.add(step.conjunction)
            elif isinstance(step, Inferred):
                self._used.update(fact for fact, _ in step.inference.wholes) if isinstance(
                    step.inference, WholeCut
                ) else None
                for case in step.others:
                    self.mark(case.refutation)

    def _place(self, fact: KnownFact, height: int) -> None:
        self._out.number(height - 1 - self._heights[fact])

    def _pick(self, conjunction: KnownFact, path: Path, height: int) -> None:
        self._out.number(_PICK)
        self._place(conjunction, height)
        self._out.listed(path, self._out.number)

    def _farkas(self, multipliers: Sequence[tuple[KnownFact, Number]], height: int) -> None:
        of_rows = tuple(
            rational(n, fact.formula.scale) if isinstance(fact.formula, Atom) else n
            for fact, n in multipliers
        )
        self._out.number(_FARKAS, len(multipliers))
        for (fact, _), n in zip(multipliers, primitive(of_rows), strict=True):
            self._place(fact, height)
            self._out.positive(n)

    def _inference(self, lemma: Inferred, height: int) -> None:
        out, inference = self._out, lemma.inference
        if isinstance(inference, WholeCut):
            out.number(_CUT, len(inference.wholes))
            for fact, n in inference.wholes:
                self._place(fact, height)
                out.integer(n)
            out.integer(inference.most)
        elif isinstance(inference, Secant):
            out.number(_SECANT, inference.axis)
            out.fraction(inference.low)
            out.fraction(inference.high)
        else:
            atom = lemma.fact.atom
            row = atom.form * atom.scale
            out.number(_SPLIT, atom.strict)
            out.integer(row.constant)
            out.number(len(row.variables))
            for variable in row.variables:
                out.number(*variable)
                out.integer(row[variable])

    def case(self, case: RefutedCase, height: int) -> None:
        self._heights[case.fact] = height
        self._proof(case.refutation, height + 1)

    def _proof(self, proof: ProofTree, height: int) -> None:
        out = self._out
        for step in filter(self._is_needed, proof.steps):
            if isinstance(step, Keep):
                out.number(_KEEP)
                self._place(step.fact, height)
                continue
            if isinstance(step, Conjunct):
                self._pick(step.conjunction, step.path, height)
            else:
                self._inference(step, height)
                for case in step.others:
                    out.number(_CASES)
                    self.case(case, height)
            self._heights[step.fact], height = height, height + 1
        if isinstance(proof.end, Farkas):
            self._farkas(proof.end.multipliers, height)
        else:
            self._cases(proof.end, height)

    def _cases(self, end: Cases, height: int) -> None:
        self._pick(end.disjunction, (), height)
        assert isinstance(end.disjunction.formula, Disjunction)
        is_pair = end.disjunction.formula.is_pair
        for case in end.cases[:1] if is_pair else reversed(end.cases):
            self._out.number(_CASES)
            self.case(case, height)
        if is_pair:
            self.case(end.cases[1], height)
        else:  # what is left of an `Any` is one of nothing, whose row is absurd
            self._out.number(_FARKAS, 1, 0, 0)


def write_proof(whole: RefutedCase, out: Numerals) -> None:
    writer = _ProofWriter(out)
    writer.mark(whole.refutation)
    writer.case(whole, 0)
