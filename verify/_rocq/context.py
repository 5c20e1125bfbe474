"""What is known in one case of a proof: rows, equalities, whole numbers, and disjunctions still to split."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from math import ceil, floor
from typing import NamedTuple

from .._geometry.vectors import Number, primitive, rational
from .formulas import (
    SQUARE,
    Atom,
    Conjunction,
    Consequence,
    Disjunction,
    Form,
    Formula,
    IsWhole,
    Path,
    Variable,
    at_most,
    member_at,
    total,
    var,
)
from .proofs import (
    Conjunct,
    Inferred,
    Keep,
    KnownFact,
    ProofTree,
    RefutedCase,
    Secant,
    Split,
    Step,
    WholeCut,
    absurd,
    resting_on,
)
from .simplex import DualSimplex, ReducedRow, Solution

_FEW_ROWS = 12
"""So many may be added to those of a simplex before a new one is set up."""
_SHORT_COEFFICIENT = 2**12
"""A row with longer ones passes so near to whole points that moving it in is not worth a lemma."""
_FAR = 2**64
"""A form counts as unbounded if it can exceed one of its values by so many times that value's size."""

_NOTHING = frozenset[KnownFact]()


class _Substitution(NamedTuple):
    """Of a variable by lower ones. Rocq keeps both sides of the equality, and substitutes alike."""

    form: Form
    """It is zero, and has that variable with the coefficient 1."""
    through: frozenset[KnownFact]


def _whole(atom: Atom) -> Atom:
    """Rocq is told a lemma's row, so its form must be that."""
    return Atom(atom.form * atom.scale, strict=atom.strict)


def _refutation(rows: Iterable[tuple[ReducedRow, Number]]) -> ProofTree:
    weighted = list(rows)
    kept = _NOTHING.union(*(row.through for row, _ in weighted))
    return absurd([(row.fact, multiplier) for row, multiplier in weighted], kept)


class CaseContext:
    def __init__(self) -> None:
        self.depth = 0
        self.steps: list[Step] = []
        """Those that were taken since its case was assumed."""
        self.disjunctions: list[KnownFact] = []
        self.wholes: dict[Variable, tuple[KnownFact, Number]] = {}
        self.outside_ball: Atom | None = None
        """The row on the squares of the error, if the case has one."""
        self.is_error_zero: bool | None = None
        """None until the cases were told apart."""
        self.secants: dict[int, tuple[Number, Number]] = {}
        """For each axis of the error, the ends of the latest."""
        self._definitions: dict[Variable, _Substitution] = {}
        self._simplex = DualSimplex([])
        self._more: list[ReducedRow] = []
        self._absurd: ProofTree | None = None

    def inner(self) -> "CaseContext":
        """For a case of this one."""
        inner = copy(self)
        inner.depth, inner.steps = self.depth + 1, []
        inner.disjunctions, inner._more = self.disjunctions[:], self._more[:]
        inner.wholes, inner.secants = dict(self.wholes), dict(self.secants)
        return inner

    def assumption(self, formula: Formula) -> KnownFact:
        """The fact of a case."""
        return KnownFact(formula, 1 << self.depth)

    def beyond(self, proof: ProofTree) -> int:
        """What the proof of a case rests on besides that case."""
        return proof.rests_on & ~(1 << self.depth)

    # Rows

    def _substituted(self, row: ReducedRow) -> ReducedRow:
        form, through = row.form, row.through
        while defined := form.keys() & self._definitions.keys():
            variable = max(defined)
            definition = self._definitions[variable]
            form, through = form.plus(-form[variable], definition.form), through | definition.through
        return row if form is row.form else ReducedRow(form, row.fact, through, row.margin)

    def row_of(self, fact: KnownFact) -> ReducedRow:
        return self._substituted(ReducedRow.of(fact))

    def fixed(self, variables: Iterable[Variable]) -> dict[Variable, Number]:
        """The values of those that the equalities alone decide."""
        forms = {own: self.row_of(KnownFact(at_most(var(*own), 0), 0)).form for own in variables}
        return {variable: form.constant for variable, form in forms.items() if not form.variables}

    def refutation(self, row: ReducedRow | None = None) -> ProofTree | None:
        """Of the rows that are known, and this one. If there is none, `solution` has one."""
        if self._absurd:
            return self._absurd
        conflict = self._simplex.conflict([*self._more, row] if row else self._more)
        return _refutation(conflict) if conflict else None

    def solution(self) -> Solution:
        solution = Solution(dict(self._simplex.point.values))
        for variable, definition in sorted(self._definitions.items()):
            solution.values.pop(variable, None)
            real, small = solution.value_of(definition.form)
            solution.values[variable] = -real, -small
        return solution

    def maximum(self, value: Form) -> Number | None:
        """Its least upper bound, at which `solution` then stands. None if the rows give none, or are absurd.

        Each refutation of a larger value names a bound, and the next asks whether that one is reached.
        """
        if self.refutation():
            return None
        reached = self.solution().value_of(value)[0]
        far = most = reached + _FAR * (1 + abs(reached))
        margin = 0
        while True:
            asked = self.row_of(self.assumption(at_most(most, value)))
            asked.margin = margin
            if (conflict := self._simplex.conflict([*self._more, asked])) is None:
                return None if most == far else most
            own = dict(conflict)[asked]
            most -= sum(row.form.constant * n for row, n in conflict) / own
            margin -= sum(row.margin * n for row, n in conflict) / own

    # Lemmas

    def lemma(
        self, atom: Atom, inference: Split | WholeCut | Secant, others: Sequence[RefutedCase]
    ) -> KnownFact:
        rests_on = resting_on(fact for fact, _ in inference.wholes) if isinstance(inference, WholeCut) else 0
        for case in others:
            rests_on |= self.beyond(case.refutation)
        fact = KnownFact(atom, rests_on)
        self.steps.append(Inferred(fact, inference, others))
        return fact

    def implied(self, atom: Atom) -> KnownFact | None:
        """As a lemma, if the rows alone refute its negation."""
        atom = _whole(atom)
        negation = self.assumption(atom.negation)
        proof = self.refutation(self.row_of(negation))
        return proof and self.lemma(atom, Split(), [RefutedCase(negation, proof)])

    def _restated(self, row: ReducedRow) -> KnownFact:
        """The row as it stands after substitution."""
        atom = Atom(row.form, strict=False)
        negation = self.assumption(_whole(atom).negation)
        proof = absurd([(negation, rational(1)), (row.fact, rational(atom.scale))], row.through)
        return self.lemma(_whole(atom), Split(), [RefutedCase(negation, proof)])

    def cut(self, coefficients: dict[Variable, Number], most: Number) -> tuple[WholeCut, Atom, Atom]:
        """A sum of whole numbers is above a whole number, or it is not."""
        value = total(var(*variable) * (n * self.wholes[variable][1]) for variable, n in coefficients.items())
        wholes = [(self.wholes[variable][0], n) for variable, n in coefficients.items()]
        return WholeCut(wholes, most), at_most(most + 1, value), at_most(value, most)

    def _moved_in(self, row: ReducedRow) -> ReducedRow:
        """A row on whole numbers alone, moved until it passes through some (Chvátal and Gomory)."""
        variables = row.form.variables
        if not variables or not all(variable in self.wholes for variable in variables):
            return row
        in_steps = tuple(row.form[variable] / self.wholes[variable][1] for variable in variables)
        whole = primitive(in_steps)
        scale = whole[0] / in_steps[0]
        room = -row.form.constant * scale
        most = ceil(room) - 1 if row.fact.atom.strict else floor(room)
        if most == room or max(map(abs, whole)) > _SHORT_COEFFICIENT:
            return row
        cut, above, within = self.cut(dict(zip(variables, whole, strict=True)), most)
        beyond = self.assumption(above)
        proof = absurd([(beyond, rational(1)), (row.fact, scale)], row.through)
        return ReducedRow.of(self.lemma(within, cut, [RefutedCase(beyond, proof)]))

    # Learning

    def _picked(self, conjunction: KnownFact, path: Path) -> KnownFact:
        if not path:
            return conjunction
        fact = KnownFact(member_at(conjunction.formula, path), conjunction.rests_on)
        self.steps.append(Conjunct(fact, conjunction, path))
        return fact

    def _consequences(
        self, known: KnownFact, path: Path, consequences: Sequence[Consequence]
    ) -> Iterator[KnownFact]:
        used = {own for each in consequences for own, _ in each.multipliers}
        bounds = {own for each in consequences for own in each.bounds}
        members = {own: self._picked(known, path + own) for own in sorted(used | bounds)}
        self.steps += [Keep(members[own]) for own in sorted(bounds)]
        for atom, multipliers, own_bounds in consequences:
            negation = self.assumption(_whole(atom).negation)
            weighted = [(members[own], n * atom.scale) for own, n in multipliers if n]
            proof = absurd([(negation, rational(1)), *weighted], [members[own] for own in own_bounds])
            yield self.lemma(_whole(atom), Split(), [RefutedCase(negation, proof)])

    def _opened(self, known: KnownFact, path: Path = ()) -> Iterator[KnownFact]:
        """All that conjunctions hold. A disjunction of one thing is a conjunction too."""
        formula = member_at(known.formula, path)
        if isinstance(formula, Conjunction) and formula.digest:
            digest = formula.digest()
            for member in digest.members:
                yield from self._opened(known, path + member)
            yield from self._consequences(known, path, digest.consequences)
        elif isinstance(formula, Conjunction) or (isinstance(formula, Disjunction) and formula.count == 1):
            for index in range(formula.count):
                yield from self._opened(known, (*path, index))
        else:
            yield self._picked(known, path)

    def _define(self, one: KnownFact, other: KnownFact) -> bool:
        """Takes the two sides of an equality, unless no variable is left in it."""
        row = self.row_of(one)
        if not row.form.variables:
            return False
        variable, through = max(row.form), row.through
        if variable != max(one.atom.form):  # Rocq cancels the first variable, which is taken
            one, other, through = self._restated(row), self._restated(self.row_of(other)), _NOTHING
        self.steps += [Keep(one), Keep(other)]
        definition = _Substitution(row.form * (1 / row.form[variable]), through | {one, other})
        self._definitions = self._definitions | {variable: definition}
        return True

    def _without_equalities(self, atoms: Iterable[KnownFact]) -> list[KnownFact]:
        rows: dict[object, KnownFact] = {}
        for fact in atoms:
            atom = fact.atom
            opposite = None if atom.strict else (False, frozenset((v, -c) for v, c in atom.form.items()))
            if opposite in rows and self._define(fact, rows[opposite]):
                del rows[opposite]
            else:
                rows.setdefault((atom.strict, frozenset(atom.form.items())), fact)
        return list(rows.values())

    def _live(self, rows: Iterable[ReducedRow]) -> Iterator[ReducedRow]:
        """Substitutes into them, and settles those that have no variable left."""
        for written in rows:
            row = self._substituted(written)
            if row.form.variables:
                yield row if row is written else self._substituted(self._moved_in(row))
            elif (row.form.constant, row.margin) > (0, 0):
                self._absurd = self._absurd or _refutation([(row, rational(1))])

    def learn(self, known: KnownFact) -> None:
        atoms, definitions = [], self._definitions
        for fact in self._opened(known):
            formula = fact.formula
            if isinstance(formula, IsWhole):
                self.wholes.setdefault(formula.variable, (fact, formula.factor))
            elif isinstance(formula, Disjunction) and formula.count:
                self.disjunctions.append(fact)
            elif isinstance(formula, Disjunction):
                self._absurd = absurd([(fact, rational(1))])
                return
            else:
                atoms.append(fact)
                if (SQUARE, 0) in fact.atom.form and fact.atom.strict:
                    self.outside_ball = fact.atom
        inequalities = self._without_equalities(atoms)
        self._more += self._live([self._moved_in(ReducedRow.of(own)) for own in inequalities])
        is_outdated = self._definitions is not definitions or len(self._more) > _FEW_ROWS
        if is_outdated and not self._absurd:
            self._simplex, self._more = DualSimplex(list(self._live([*self._simplex.rows, *self._more]))), []
