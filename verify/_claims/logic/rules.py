"""The rules of inference: they turn a written proof into obligations, all of which z3 must prove.

- **Generalisation.** A statement is proved for new symbols, about which only its hypotheses are known.
  It then holds for any values, and later steps may cite it. Its hypotheses stay part of it.
- **Induction.** The base is the statement at 0. The step is the statement at n + 1, given that it holds
  at n for all values of its other symbols.
- **Choice.** Once things with some property are proved to exist, new symbols may name such things. The
  statement around them was read before they were named, so they cannot escape into it.
- **Refutation.** A statement is false if, at some values, its hypotheses hold and a conclusion fails.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from ..._formats.fields import shown
from ..._smt import terms
from ..._smt.first_order import signature
from ..._smt.first_order.domains import domain
from ..._smt.terms import Term
from .citations import Citable, Citations, Lemmas, instance_of
from .context import Context
from .language import at
from .statements import Instance, Statement
from .steps import ProofStep
from .symbols import Declaration
from .values import REAL, Mismatch, Value, Variable, exists

INDUCTION_HYPOTHESIS = "earlier"
"""The name by which an inductive step cites its statement at n."""


@dataclass(frozen=True)
class Sequent:
    """The goal must follow from the facts, and from the `context` of facts that were known before."""

    description: str
    facts: tuple[Term, ...]
    goal: Term
    context: tuple[Term, ...] = ()


@dataclass(frozen=True)
class _ProofState:
    """What may be used at one point of a proof."""

    context: Context
    lemmas: Lemmas
    facts: tuple[Term, ...] = ()
    """The hypotheses and the steps of the innermost statement."""
    outer_facts: tuple[Term, ...] = ()

    def entering(self, context: Context, facts: Iterable[Term]) -> "_ProofState":
        return _ProofState(context, self.lemmas, tuple(facts), (*self.outer_facts, *self.facts))

    def with_facts(self, facts: Iterable[Term]) -> "_ProofState":
        return replace(self, facts=(*self.facts, *facts))

    def with_lemma(self, name: str, lemma: Citable) -> "_ProofState":
        if name in self.lemmas:
            raise Mismatch(f"{shown(name)} already names a step, a premise or an axiom")
        return replace(self, lemmas={**self.lemmas, name: lemma})


class ObligationCollector:
    """Collects the obligations of one proof, in order."""

    def __init__(self, lemmas: Lemmas) -> None:
        self.obligations: list[Sequent] = []
        self.citations = Citations()
        self._lemmas = lemmas

    def prove(self, theorem: ProofStep, context: Context) -> None:
        self._statement(theorem, _ProofState(context, self._lemmas))

    def refute(self, theorem: ProofStep, counterexample: Instance) -> None:
        """The theorem's steps are about the counterexample, and may not assume its hypotheses."""
        statement = theorem.statement
        failure = terms.negation(terms.every(counterexample.conclusions))
        defined = terms.every(map(domain, (*counterexample.hypotheses, *counterexample.conclusions)))
        hypotheses = zip(statement.hypotheses, counterexample.hypotheses, strict=True)
        goals = [
            ("that the counterexample's natural numbers are such", counterexample.typing),
            ("that every root and quotient is defined at the counterexample", defined),
            *((f"that the counterexample meets `{formula.written}`", term) for formula, term in hypotheses),
            ("that the conclusion fails at the counterexample", failure),
        ]
        self._conclude(theorem, _ProofState(counterexample.context, self._lemmas), goals)

    def _statement(self, step: ProofStep, known: _ProofState) -> None:
        if step.induction:
            self._induction(step, step.induction, known)
            return
        instance = step.statement.instance(known.context)
        self._conclude(step, known.entering(instance.context, instance.conditions), _goals(step, instance))

    def _induction(self, step: ProofStep, variable: str, known: _ProofState) -> None:
        statement = step.statement
        current = statement.instance(known.context)
        n = current.symbols[variable]

        def at_value(number: Term) -> Instance:
            symbols = {**current.symbols, variable: Value(REAL, number)}
            return statement.instance(known.context, lambda symbol, _: symbols[symbol.name])

        def with_hypothesis(hypothesis: Statement, case: _ProofState) -> _ProofState:
            with at(step.place or "induction"):
                return case.with_lemma(
                    INDUCTION_HYPOTHESIS, Citable(hypothesis, known.context, ((variable, n),))
                )

        # Both cases read the same citations. In the base the hypothesis has no conclusions, so it is empty.
        base = at_value(terms.ZERO)
        case = with_hypothesis(
            replace(statement, conclusions=()), known.entering(base.context, base.conditions)
        )
        self._conclude(step, case, _goals(step, base, f" for {variable} = 0"))

        following = at_value(terms.total([n.body, Fraction(1)]))
        facts = [signature.natural(n.body), current.implication, *following.conditions]
        case = with_hypothesis(statement, known.entering(current.context, facts))
        self._conclude(step, case, _goals(step, following, f" for {variable} + 1"))

    def _conclude(self, step: ProofStep, known: _ProofState, goals: Sequence[tuple[str, Term]]) -> None:
        """Takes the steps, and then each goal in turn. A goal may use those before it."""
        for inner in step.steps:
            known = self._choice(inner, known) if inner.obtains else self._lemma(inner, known)
        known = known.with_facts(self.citations.read(cited, known.context, known.lemmas) for cited in step.by)
        for description, goal in goals:
            self.obligations.append(Sequent(description, known.facts, goal, known.outer_facts))
            known = known.with_facts([goal])

    def _lemma(self, step: ProofStep, known: _ProofState) -> _ProofState:
        """A step with a name is used where it is cited. One without is known from here on."""
        self._statement(step, known)
        lemma = Citable(step.statement, known.context)
        with at(step.place):
            if step.name:
                return known.with_lemma(step.name, lemma)
            if not all(symbol.type.is_individual for symbol in step.statement.declarations.values()):
                raise Mismatch("a step that is given a set or a function needs a name, to be cited by")
            return known.with_facts([instance_of(lemma, {}, known.context)])

    def _choice(self, step: ProofStep, known: _ProofState) -> _ProofState:
        variables: list[Variable] = []

        def bound(symbol: Declaration, context: Context) -> Value:
            if not symbol.type.is_individual:
                raise Mismatch("only a number, a vector or a thing of a declared sort can be obtained")
            arbitrary = context.reader.algebra.arbitrary(context.sort(symbol.type.gives))
            variables.extend(arbitrary.variables)
            return arbitrary.value

        with at(step.place):
            sought = step.statement.instance(known.context, bound)
        existence = exists(variables, terms.every([sought.typing, *sought.conclusions]))
        description = f"that there is {', '.join(sought.symbols)} as {step.place} says"
        self._conclude(step, known.entering(known.context, []), [(description, existence)])
        chosen = step.statement.instance(known.context)
        return replace(known, context=chosen.context).with_facts([chosen.typing, *chosen.conclusions])


def _goals(step: ProofStep, instance: Instance, case: str = "") -> list[tuple[str, Term]]:
    where = f" in {step.place}" if step.place else ""
    conclusions = zip(step.statement.conclusions, instance.conclusions, strict=True)
    return [(f"of `{formula.written}`{case}{where}", term) for formula, term in conclusions]
