"""Refutes a formula, in the rules of Prover.v: it splits cases until the rows of each have no solution."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from math import ceil, floor

from .._geometry.vectors import Number, power_of_two_near, rational
from .context import CaseContext
from .formulas import (
    AFTER,
    ERROR,
    HELD,
    PART,
    SET,
    SQUARE,
    Atom,
    Conjunction,
    Disjunction,
    Form,
    Formula,
    Priority,
    Variable,
    at_most,
    below,
    var,
    weighted,
)
from .proofs import Cases, Keep, KnownFact, ProofTree, RefutedCase, Secant, Split, WholeCut, absurd
from .simplex import ReducedRow, Solution

MAX_CASES = 2_000_000
"""Rocq would take a quarter of an hour for so many."""
_MANY_ROWS = 20
"""For a region with more, a box around the states pays: rows that hold on all of it need no multipliers."""
_FEW_CORNERS = 6
"""A polytope with more is gone through face by face."""
_MARKS = 256
"""The ends of an interval are rounded outward to about this share of its length, to keep numbers short."""
_BEFORE_THE_NORM = [priority for priority in Priority if priority <= Priority.PROMISE]
_AFTER_THE_NORM = [priority for priority in Priority if priority > Priority.PROMISE]


class SolvableError(Exception):
    """The formula has a solution."""

    def __init__(self, solution: Solution) -> None:
        self.solution = solution


class TooLongError(Exception):
    """The proof would be."""


class _NeedlessCaseError(Exception):
    """A case was refuted without its assumption, so the proof refutes the others too."""

    def __init__(self, proof: ProofTree) -> None:
        self.proof = proof


def _holds(formula: Formula, solution: Solution) -> bool:
    if isinstance(formula, Atom):
        return solution.excess(formula.form, formula.strict) is None
    if isinstance(formula, Conjunction | Disjunction):
        members = (_holds(formula[index], solution) for index in range(formula.count))
        return all(members) if isinstance(formula, Conjunction) else any(members)
    return True


def _priority(fact: KnownFact) -> Priority:
    assert isinstance(fact.formula, Disjunction)
    return fact.formula.priority


def _is_settled(fact: KnownFact, status: Mapping[Variable, Number]) -> bool:
    """Whether a region is for another set or hold than the step's."""
    assert isinstance(fact.formula, Disjunction)
    for variable, coefficient, constant in fact.formula.opening_bounds:
        if variable in status and coefficient * status[variable] + constant < 0:
            return True
    return False


def _around_all(context: CaseContext, regions: list[KnownFact], solution: Solution) -> KnownFact | None:
    """A region that holds every solution, if there is one. Each solution outside one rules out others too."""
    while regions := [own for own in regions if not _holds(own.formula, solution)]:
        formula = regions[0].formula
        assert isinstance(formula, Disjunction)
        members = (context.assumption(formula[index]) for index in range(formula.count))
        if all(isinstance(own.formula, Atom) and context.refutation(context.row_of(own)) for own in members):
            return regions[0]
        regions, solution = regions[1:], context.solution()
    return None


def _next(context: CaseContext, solution: Solution, priorities: Sequence[Priority]) -> KnownFact | None:
    for priority in priorities:
        due = [fact for fact in context.disjunctions if _priority(fact) is priority]
        is_eager = priority < Priority.FACE or (priority is Priority.FACE and context.is_error_zero is False)
        if priority is Priority.TARGET:
            status = context.fixed([(AFTER, axis) for axis in (SET, PART, HELD)])
            settled = {fact for fact in due if _is_settled(fact, status)}
            context.disjunctions = [fact for fact in context.disjunctions if fact not in settled]
            due = [fact for fact in due if fact not in settled]
            is_eager = len(due) == 1
            if not is_eager and (around := _around_all(context, due, solution)):
                return around
        for fact in due:
            if is_eager or not _holds(fact.formula, solution):
                return fact
    return None


def _interval(
    context: CaseContext, value: Form, corners: Iterable[Number] = ()
) -> tuple[Number, Number] | None:
    """Its ends are short numbers, or among the corners."""
    least, most = context.maximum(value * -1), context.maximum(value)
    if least is None or most is None:
        return None
    least = -least
    if least == most:
        return least, most
    mark = power_of_two_near((most - least) / _MARKS)
    ends = [floor(least / mark) * mark, ceil(most / mark) * mark, *corners]
    return max(end for end in ends if end <= least), min(end for end in ends if end >= most)


class _Box:
    """Bounds on the variables of some rows. Rocq keeps them, and can refute a row by them alone."""

    def __init__(self, context: CaseContext, rows: Iterable[ReducedRow]) -> None:
        self._bounds: dict[tuple[Variable, bool], tuple[KnownFact, Number]] = {}
        """For a variable whose coefficient is positive, or not, the end at which the row is least."""
        for variable in sorted({variable for row in rows for variable in row.form.variables}):
            value = var(*variable)
            if interval := _interval(context, value):
                for is_low, end in zip((True, False), interval, strict=True):
                    if fact := context.implied(at_most(end, value) if is_low else at_most(value, end)):
                        context.steps.append(Keep(fact))
                        self._bounds[variable, is_low] = fact, end

    def refutation(self, row: ReducedRow) -> ProofTree | None:
        least, kept = row.form.constant, set(row.through)
        for variable in row.form.variables:
            if (bound := self._bounds.get((variable, row.form[variable] > 0))) is None:
                return None
            least += row.form[variable] * bound[1]
            kept.add(bound[0])
        return absurd([(row.fact, rational(1))], kept) if least > 0 else None


class _CaseSplitter:
    def __init__(self, dimension: int) -> None:
        self._cases_left = MAX_CASES
        self._corners = [set[Number]() for _ in range(dimension)]
        """For each axis of the error, where it was split."""

    def _case(self, context: CaseContext, fact: KnownFact, quick: ProofTree | None = None) -> RefutedCase:
        self._cases_left -= 1
        if self._cases_left < 0:
            raise TooLongError
        if quick is None and isinstance(fact.formula, Atom):
            quick = context.refutation(context.row_of(fact))
        proof = quick or self.refutation(context, fact)
        if not proof.rests_on & fact.rests_on:
            steps = [step for step in proof.steps if not step.fact.rests_on & fact.rests_on]
            raise _NeedlessCaseError(proof._replace(steps=steps))
        return RefutedCase(fact, proof)

    def _learn(
        self, context: CaseContext, atom: Atom, inference: Split | WholeCut | Secant, *others: Atom
    ) -> None:
        cases = [self._case(context, context.assumption(other)) for other in others]
        context.learn(context.lemma(atom, inference, cases))

    def _exclude(self, context: CaseContext, atom: Atom) -> None:
        whole = Atom(atom.form * atom.scale, strict=atom.strict)
        self._learn(context, whole.negation, Split(), whole)

    def _cases(self, context: CaseContext, disjunction: KnownFact) -> ProofTree:
        context.disjunctions.remove(disjunction)
        formula = disjunction.formula
        assert isinstance(formula, Disjunction)
        facts = [context.assumption(formula[index]) for index in range(formula.count)]
        rows = {fact: context.row_of(fact) for fact in facts if isinstance(fact.formula, Atom)}
        box = _Box(context, rows.values()) if len(rows) > _MANY_ROWS else None
        has_rivals = any(_priority(other) is Priority.TARGET for other in context.disjunctions)
        cases, rests_on = [], disjunction.rests_on
        for fact in facts:
            quick = None
            if row := rows.get(fact):
                quick = (box and box.refutation(row)) or context.refutation(row)
                if not quick and has_rivals and formula.priority is Priority.TARGET:
                    # The regions of a union are then gone through with cases that do not overlap.
                    self._exclude(context, fact.atom)
            cases.append(self._case(context, fact, quick))
            rests_on |= context.beyond(cases[-1].refutation)
        return ProofTree((), Cases(disjunction, cases), rests_on)

    def _branch(self, context: CaseContext, solution: Solution, variables: Iterable[Variable]) -> bool:
        """On the first of these that should be whole and is not."""
        for variable in variables:
            real, small = solution.value_of(var(*variable) * context.wholes[variable][1])
            if real.denominator > 1 or small:
                most = floor(real) - (real.denominator == 1 and small < 0)
                cut, above, within = context.cut({variable: 1}, most)
                self._learn(context, within, cut, above)
                return True
        return False

    def _renew_secants(self, context: CaseContext) -> bool:
        """False if the error has no bound yet."""
        for axis, corners in enumerate(self._corners):
            e = var(ERROR, axis)
            if (ends := _interval(context, e, [*corners, *context.secants.get(axis, ())])) is None:
                return False
            if ends != context.secants.get(axis):
                low, high = context.secants[axis] = ends
                chord = at_most(var(SQUARE, axis), e * (low + high) - low * high)
                self._learn(context, chord, Secant(axis, low, high), below(e, low), below(high, e))
        return True

    def _narrow(self, context: CaseContext, outside_ball: Atom) -> bool:
        """Splits the error's box where the secants allow the largest norm. False if that is a real one."""
        axes = range(len(self._corners))
        is_bounded = self._renew_secants(context)
        if context.refutation():
            return True
        if not is_bounded or context.maximum(weighted(SQUARE, [1 for _ in axes])) is None:
            return False
        solution = context.solution()
        error = [solution.value_of(var(ERROR, axis))[0] for axis in axes]
        room = outside_ball.form.constant + sum(outside_ball.form[SQUARE, i] * error[i] ** 2 for i in axes)
        if room < 0:
            return self._branch(context, solution, [own for own in context.wholes if own[0] == ERROR])
        gaps = [(error[i] - low, high - error[i]) for i, (low, high) in sorted(context.secants.items())]
        axis = max(axes, key=lambda i: gaps[i][0] * gaps[i][1])
        middle = error[axis]
        if room:  # or else it has just the promised norm, and a secant is exact only at its ends
            mark = power_of_two_near(min(gaps[axis]) / 4)
            middle = round(middle / mark) * mark
        self._corners[axis].add(middle)
        self._exclude(context, below(var(ERROR, axis), middle))
        return True

    def _set_zero_apart(self, context: CaseContext) -> None:
        """Every corner supports the error zero, and only those of one face any other."""
        context.is_error_zero = False
        for axis, sign in product(range(len(self._corners)), (1, -1)):
            self._exclude(context, below(0, var(ERROR, axis) * sign))
        context.is_error_zero = True

    def _advance(self, context: CaseContext) -> ProofTree | None:
        """Takes the next step. Without a proof yet, the context knows more than before."""
        solution = context.solution()
        if fact := _next(context, solution, _BEFORE_THE_NORM):
            return self._cases(context, fact)
        corners = sum(_priority(own) is Priority.FACE for own in context.disjunctions)
        if corners > _FEW_CORNERS and context.is_error_zero is None:
            self._set_zero_apart(context)
            return None
        if context.outside_ball and not (corners and context.is_error_zero is False):
            if self._narrow(context, context.outside_ball):
                return None
            solution = context.solution()
        if fact := _next(context, solution, _AFTER_THE_NORM):
            return self._cases(context, fact)
        if self._branch(context, solution, sorted(context.wholes, reverse=True)):
            return None
        raise SolvableError(solution)

    def refutation(self, outer: CaseContext, assumption: KnownFact) -> ProofTree:
        context = outer.inner()
        context.learn(assumption)
        try:
            while (proof := context.refutation() or self._advance(context)) is None:
                pass
        except _NeedlessCaseError as shortcut:
            proof = shortcut.proof
        return proof._replace(steps=[*context.steps, *proof.steps])


def refuted(formula: Formula, dimension: int) -> RefutedCase:
    """Raises `SolvableError` or `TooLongError` if it finds no proof."""
    context = CaseContext()
    fact = context.assumption(formula)
    try:
        return RefutedCase(fact, _CaseSplitter(dimension).refutation(context, fact))
    except RecursionError:
        raise TooLongError from None


def solved(formula: Formula) -> Solution | None:
    """For a formula without squares."""
    try:
        refuted(formula, 0)
    except SolvableError as found:
        return found.solution
    return None
