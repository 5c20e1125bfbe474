"""What the formulas of a claim file denote, and the operators on those things."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

from .._smt import terms
from .._smt.terms import ZERO, Term

SIZE = 200_000
REAL, TRUTH = "Real", "Bool"
COORDINATES, VECTOR, LIST, SET, FUNCTION = "point with coordinates", "vector", "list", "set", "function"


class Mismatch(Exception):
    """A formula does not make sense. The reader adds the place."""


class Value(NamedTuple):
    """A term if `sort` is Real, Bool or one that the file declares.

    Coordinates are a tuple of terms, a vector maps declared vectors to coefficients, a list holds
    values, a set is a `Members`, and a function takes values.
    """

    sort: str
    body: Any

    def of(self, sort: str) -> Any:
        if self.sort != sort:
            raise Mismatch(f"expected {_named(sort)}, found {_named(self.sort)}")
        return self.body


Element = tuple[list[tuple[str, str]], Term, Value]
"""Variables to bind, a condition on them, and the element that they then give."""


@dataclass(frozen=True)
class Members:
    """A set, by a test or by how its elements are made. The latter keeps quantifiers flat, which z3 needs."""

    sort: str
    test: Callable[[Value], Term] | None = None
    make: Callable[[], list[Element]] | None = None


def _named(sort: str) -> str:
    return {REAL: "a number", TRUTH: "a statement"}.get(sort, f"a {sort}")


def is_declared(sort: str) -> bool:
    """Whether a sort is one of the file's own, about which z3 knows only what the hypotheses say."""
    return sort[0].isupper() and sort not in (REAL, TRUTH)


def smt_sort(sort: str) -> str:
    return f"sort_{sort}" if is_declared(sort) else sort


def exists(variables: list[tuple[str, str]], body: Term) -> Term:
    return terms.negation(terms.for_all(variables, terms.negation(body)))


class Algebra:
    """`product` gives the inner product of two declared vectors."""

    def __init__(self, product: Callable[[str, str], Term]) -> None:
        self._product, self._numbers, self._work = product, count(), 0

    def charge(self) -> None:
        """Definitions can double a formula's size at each level."""
        self._work += 1
        if self._work > SIZE:
            raise Mismatch(f"written out in full, it has more than {SIZE:,} parts, which is the limit")

    def elements(self, members: Members) -> list[Element]:
        self.charge()
        if members.make:
            return members.make()
        name = f"any{next(self._numbers)}"
        element = Value(members.sort, ("bound", name))
        return [([(name, smt_sort(members.sort))], self.holds(members, element), element)]

    def holds(self, members: Members, value: Value) -> Term:
        self.charge()
        value.of(members.sort)
        if members.test:
            return members.test(value)
        made = self.elements(members)
        return terms.some(exists(v, terms.every([guard, self.equal(value, e)])) for v, guard, e in made)

    def joined(self, a: Members, b: Members, *, union: bool) -> Members:
        def test(value: Value) -> Term:
            return (terms.some if union else terms.every)([self.holds(a, value), self.holds(b, value)])

        def make() -> list[Element]:
            if union:
                return self.elements(a) + self.elements(b)
            return [(v, terms.every([guard, self.holds(b, e)]), e) for v, guard, e in self.elements(a)]

        if a.sort != b.sort:
            raise Mismatch(f"one set holds {_named(a.sort)}, and the other {_named(b.sort)}")
        return Members(a.sort, test, make)

    def scaled(self, factor: Term, value: Value) -> Value:
        if value.sort == COORDINATES:
            return Value(COORDINATES, tuple(terms.times(factor, c) for c in value.body))
        if value.sort == VECTOR:
            return Value(VECTOR, {name: terms.times(factor, c) for name, c in value.body.items()})
        return Value(REAL, terms.times(factor, value.of(REAL)))

    def sum(self, a: Value, b: Value, *, subtract: bool = False) -> Value:
        self.charge()
        if SET in (a.sort, b.sort):
            return self._minkowski(a, b, subtract)
        if is_declared(a.sort):
            name, sorts = f"{'minus' if subtract else 'plus'}_{a.sort}", [smt_sort(a.sort)] * 3
            return Value(a.sort, terms.call(name, sorts, [a.body, b.of(a.sort)]))
        other = self.scaled(Fraction(-1 if subtract else 1), b).of(a.sort)
        if a.sort == COORDINATES:
            return Value(COORDINATES, tuple(terms.shifted(a.body, self._matching(a, other))))
        if a.sort == VECTOR:
            parts: Mapping[str, Term] = a.body | other
            return Value(VECTOR, {n: terms.total([a.body.get(n, ZERO), other.get(n, ZERO)]) for n in parts})
        return Value(REAL, terms.total([a.body, other]))

    def _matching(self, a: Value, coordinates: tuple[Term, ...]) -> tuple[Term, ...]:
        if len(a.body) != len(coordinates):
            raise Mismatch(f"mixed dimensions, {len(a.body)} and {len(coordinates)}")
        return coordinates

    def _minkowski(self, a: Value, b: Value, subtract: bool) -> Value:
        left, right = a.of(SET), b.of(SET)

        def make() -> list[Element]:
            return [
                (first + second, terms.every([one, other]), self.sum(u, v, subtract=subtract))
                for first, one, u in self.elements(left)
                for second, other, v in self.elements(right)
            ]

        return Value(SET, Members(left.sort, make=make))

    def dot(self, a: Value, b: Value) -> Term:
        if a.sort == COORDINATES:
            return terms.inner(a.body, self._matching(a, b.of(COORDINATES)))
        pairs = [(u, p, v, q) for u, p in a.of(VECTOR).items() for v, q in b.of(VECTOR).items()]
        return terms.total(terms.times(terms.times(p, q), self._product(u, v)) for u, p, v, q in pairs)

    def at_most(self, a: Value, b: Value) -> Term:
        if a.sort != SET:
            return terms.compare(a.of(REAL), "<=", b.of(REAL))
        made, other = self.elements(a.body), b.of(SET)
        return terms.every(
            terms.for_all(v, terms.implies(guard, self.holds(other, e))) for v, guard, e in made
        )

    def equal(self, a: Value, b: Value) -> Term:
        other = b.of(a.sort)
        if a.sort == SET:
            return terms.every([self.at_most(a, b), self.at_most(b, a)])
        if a.sort == TRUTH:
            return terms.every([terms.implies(a.body, other), terms.implies(other, a.body)])
        if a.sort == COORDINATES:
            pairs = zip(a.body, self._matching(a, other), strict=True)
            return terms.every(terms.compare(p, "=", q) for p, q in pairs)
        if a.sort == VECTOR:
            gap = self.sum(a, b, subtract=True)
            return terms.compare(self.dot(gap, gap), "=", ZERO)
        return terms.compare(a.body if is_declared(a.sort) else a.of(REAL), "=", other)
