"""Takes the quantifiers out of a formula, and then all but the arithmetic.

Every step weakens: a model of the formula gives a model of the result. So if the result has no model,
the formula has none, and the converse is never used.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from math import prod

from .. import terms
from ..terms import Term
from . import signature
from .background import ground_terms, multiplied_vectors
from .normal_form import renamed
from .signature import DOT, MINUS, PLUS, REAL, SCALED, TRUTH, arguments, head, is_call, mapped, sort_of

MOST_INSTANCES, MOST_PARTS = 24, 80
"""Of one quantifier, and in all. Beyond that the proof must name the instances that it needs."""


class Grounding:
    """A formula in which each outermost quantifier is a propositional atom, with what ties the two.

    Where a universal formula may be false, it fails at Skolem constants. Where it may be true, it implies
    its instances, which `instantiate` adds. Formulas that are written alike share their atom.
    """

    def __init__(self, formula: Term, rewrite: Callable[[Term], Term]) -> None:
        self._rewrite = rewrite
        self._atoms: dict[Term, Term] = {}
        formula = terms.every(map(rewrite, signature.conjuncts(renamed(formula))))
        self._settled: set[Term] = set(signature.conjuncts(formula))
        """Universal formulas that need no Skolem constants: those that are asserted, or have theirs."""
        self._skolem_constants: list[Term] = []
        self._instances: dict[Term, set[tuple[Term, ...]]] = {}
        """Of each universal formula that may be true."""
        self._parts: list[Term] = []
        self._parts.append(self._abstracted(formula, positive=True))

    @property
    def ground(self) -> Term:
        return terms.every(self._parts)

    @property
    def quantified(self) -> Term:
        """With the universal formulas themselves, for z3 to instantiate."""
        meanings = (terms.implies(self._atoms[universal], universal) for universal in self._instances)
        return terms.every([*self._parts, *meanings])

    def _abstracted(self, formula: Term, *, positive: bool) -> Term:
        match formula:
            case ("not", operand):
                return terms.negation(self._abstracted(operand, positive=not positive))
            case ("and" | "or", *_):
                return mapped(formula, lambda part: self._abstracted(part, positive=positive))
            case ("forall", variables, _):
                atom = self._atoms.setdefault(formula, terms.call(f"quantifier{len(self._atoms)}", [TRUTH]))
                if positive:
                    self._instances.setdefault(formula, set())
                elif formula not in self._settled:
                    self._settled.add(formula)
                    body = self._instance(formula, [self._skolem_constant(sort) for _, sort in variables])
                    self._parts.append(terms.implies(self._abstracted(body, positive=False), atom))
                return atom
        return formula

    def _skolem_constant(self, sort: str) -> Term:
        self._skolem_constants.append(terms.call(f"skolem{len(self._skolem_constants)}", [sort]))
        return self._skolem_constants[-1]

    def _instance(self, universal: Term, values: Sequence[Term]) -> Term:
        assert isinstance(universal, tuple)
        _, variables, body = universal
        names = [name for name, _ in variables]
        return self._rewrite(renamed(body, dict(zip(names, values, strict=True))))

    def instantiate(self) -> None:
        """One round, with the values that are likeliest to be needed."""
        ground = ground_terms(self.ground)
        for universal, done in reversed(
            list(self._instances.items())
        ):  # the goal and its citations come last
            for values in [*self._skolem_runs(universal), *self._matches(universal, ground)]:
                if values not in done and len(self._parts) < MOST_PARTS:
                    done.add(values)
                    instance = self._abstracted(self._instance(universal, values), positive=True)
                    self._parts.append(terms.implies(self._atoms[universal], instance))

    def _skolem_runs(self, universal: Term) -> Iterator[tuple[Term, ...]]:
        """Consecutive Skolem constants of the right sorts: a step is often the goal in other words."""
        sorts = [sort_of(variable) for variable in _variables(universal)]
        for start in range(len(self._skolem_constants)):
            run = tuple(self._skolem_constants[start : start + len(sorts)])
            if list(map(sort_of, run)) == sorts:
                yield run

    def _matches(self, universal: Term, ground: Sequence[Term]) -> Iterator[tuple[Term, ...]]:
        """Each variable takes the terms that stand where it stands, in some set or function."""
        applications = list(filter(_is_application, signature.subterms(universal)))
        choices = []
        for variable in _variables(universal):
            places = {place for term in applications for place, entry in _places(term) if entry == variable}
            matches = [entry for term in ground for place, entry in _places(term) if place in places]
            constants = [
                constant for constant in self._skolem_constants if sort_of(constant) == sort_of(variable)
            ]
            choices.append(list(dict.fromkeys(matches or constants)))
        if prod(map(len, choices)) <= MOST_INSTANCES:
            yield from product(*choices)


def _variables(universal: Term) -> list[Term]:
    assert isinstance(universal, tuple)
    return [signature.bound(name, sort) for name, sort in universal[1]]


def _is_application(term: Term) -> bool:
    return is_call(term) and head(term) not in (PLUS, MINUS, SCALED, DOT)


def _places(term: Term) -> Iterator[tuple[tuple[str | None, int], Term]]:
    return (((head(term), position), entry) for position, entry in enumerate(arguments(term)))


def arithmetic(ground: Term, *, coordinates: bool = False) -> Term:
    """With a variable for each term that is not arithmetic, as z3's complete procedure needs.

    With `coordinates`, the k-th vector gets k of them. Any vectors have such coordinates in the basis that
    Gram–Schmidt makes of them, and they bring in what free inner products lack, such as Cauchy–Schwarz.
    """
    variables: dict[Term, str] = {}
    vectors = multiplied_vectors(ground_terms(ground)) if coordinates else []

    def purified(term: Term) -> Term:
        if coordinates and head(term) == DOT:
            i, j = sorted(map(vectors.index, arguments(term)))
            return terms.total(terms.times(f"axis{k}_of{i}", f"axis{k}_of{j}") for k in range(i + 1))
        if is_call(term) or (head(term) == "=" and sort_of(arguments(term)[0]) != REAL):
            return variables.setdefault(term, f"term{len(variables)}")
        return mapped(term, purified)

    return purified(ground)
