"""What the formulas of a claim file denote, and the operators on those things."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple

from ..._smt import terms
from ..._smt.first_order import signature
from ..._smt.terms import ZERO, Term

SIZE = 200_000
"""The most parts that one formula may have, once its definitions are written out."""
REAL, TRUTH = signature.REAL, signature.TRUTH
VECTOR, LIST, SET, FUNCTION = "vector", "list", "set", "function"

Variable = tuple[str, str]
"""The name and the SMT sort of a bound variable."""


class Mismatch(Exception):
    """A formula does not make sense. The reader adds the place."""


class Value(NamedTuple):
    """A term if `sort` is Real, Bool, vector or one that the file declares.

    A `vector(N)` is a tuple of N terms, a list holds values, a set is a `SetValue`, a function takes values.
    """

    sort: str
    body: Any
    instance: "Callable[[Mapping[str, Value]], Term] | None" = None
    """Of `all(…)` or `any(…)`: the valid implication between it and its case for these values."""

    def of(self, sort: str) -> Any:
        if self.sort == sort:
            return self.body
        if dimension(self.sort) and dimension(sort):
            raise Mismatch(f"mixed dimensions, {dimension(sort)} and {dimension(self.sort)}")
        raise Mismatch(f"expected {named(sort)}, found {named(self.sort)}")


class Element(NamedTuple):
    """Variables to bind, a condition on them, and the element that they then give."""

    variables: list[Variable]
    guard: Term
    value: Value


@dataclass(frozen=True)
class SetValue:
    """A set, by a test or by how its elements are made. The latter keeps quantifiers flat, which z3 needs."""

    sort: str
    test: Callable[[Value], Term] | None = None
    make: Callable[[], list[Element]] | None = None


def named(sort: str) -> str:
    return {REAL: "a number", TRUTH: "a statement"}.get(sort, f"a {sort}")


def is_declared(sort: str) -> bool:
    """Whether a sort is one of the file's own, about which z3 knows only what the hypotheses say."""
    return sort[0].isupper() and sort not in (REAL, TRUTH)


def dimension(sort: str) -> int | None:
    """The N of `vector(N)`."""
    found = re.fullmatch(r"vector\(([1-9][0-9]{0,3})\)", sort)
    return int(found[1]) if found else None


def is_individual(sort: str) -> bool:
    """Whether sets can hold things of this sort, and quantifiers range over them."""
    return sort not in (TRUTH, LIST, SET, FUNCTION)


def smt_sorts(sort: str) -> list[str]:
    """One for each term in a value of this sort."""
    if axes := dimension(sort):
        return [REAL] * axes
    return [signature.VECTOR if sort == VECTOR else f"sort_{sort}" if is_declared(sort) else sort]


def components(value: Value) -> Sequence[Term]:
    parts: Sequence[Term] = value.body if dimension(value.sort) else [value.body]
    return parts


def assembled(sort: str, parts: Sequence[Term]) -> Value:
    return Value(sort, tuple(parts) if dimension(sort) else parts[0])


def point(coordinates: Sequence[Term]) -> Value:
    return Value(f"vector({len(coordinates)})", tuple(coordinates))


def origin(sort: str) -> Value:
    return Value(sort, signature.ORIGIN) if sort == VECTOR else assembled(sort, [ZERO] * len(smt_sorts(sort)))


def everything(sort: str) -> Value:
    return Value(SET, SetValue(sort, lambda _: True))


def exists(variables: Sequence[Variable], body: Term) -> Term:
    return terms.negation(terms.for_all(variables, terms.negation(body)))


def product(a: Term, b: Term) -> Term:
    """Zero times a term is kept as it is, for that term may be a quotient that is not defined."""
    if ZERO in (a, b) and (isinstance(a, tuple) or isinstance(b, tuple)):
        return ("*", ZERO, b if a == ZERO else a)
    return terms.times(a, b)


def scaled(factor: Term, value: Value) -> Value:
    if value.sort == VECTOR:
        return Value(VECTOR, signature.scaled(factor, value.body))
    return assembled(value.sort, [product(factor, part) for part in _coordinates(value)])


def dot(a: Value, b: Value) -> Term:
    b.of(a.sort)
    if a.sort == VECTOR:
        return signature.dot(a.body, b.body)
    return terms.total(map(product, _coordinates(a), _coordinates(b)))


def _coordinates(value: Value) -> Sequence[Term]:
    """A number is a vector on a line."""
    return components(value) if dimension(value.sort) else [value.of(REAL)]


class Algebra:
    """The operators that bind variables. No name is given out twice, so none can be captured."""

    def __init__(self) -> None:
        self._serial_numbers = count()
        self._work: int | None = None

    def serial_number(self) -> int:
        return next(self._serial_numbers)

    @contextmanager
    def size_limit(self) -> Iterator[None]:
        """Counts the parts of one formula, with those of the lemmas that it cites."""
        if self._work is not None:
            yield
            return
        self._work = 0
        try:
            yield
        finally:
            self._work = None

    def charge(self) -> None:
        """Definitions can double a formula's size at each level."""
        if self._work is None:
            return
        self._work += 1
        if self._work > SIZE:
            raise Mismatch(f"written out in full, it has more than {SIZE:,} parts, which is the limit")

    def arbitrary(self, sort: str) -> Element:
        variables = [(f"any{self.serial_number()}", part) for part in smt_sorts(sort)]
        return Element(variables, True, assembled(sort, [signature.bound(*v) for v in variables]))

    def elements(self, members: SetValue) -> list[Element]:
        self.charge()
        if members.make:
            return members.make()
        element = self.arbitrary(members.sort)
        return [element._replace(guard=self.holds(members, element.value))]

    def holds(self, members: SetValue, value: Value) -> Term:
        self.charge()
        value.of(members.sort)
        if members.test:
            return members.test(value)
        return terms.some(
            exists(variables, terms.every([guard, self.equal(value, element)]))
            for variables, guard, element in self.elements(members)
        )

    def joined(self, a: SetValue, b: SetValue, *, union: bool) -> SetValue:
        """The union of two sets, or else their intersection."""

        def test(value: Value) -> Term:
            return (terms.some if union else terms.every)([self.holds(a, value), self.holds(b, value)])

        def make() -> list[Element]:
            if union:
                return self.elements(a) + self.elements(b)
            return [
                Element(variables, terms.every([guard, self.holds(b, element)]), element)
                for variables, guard, element in self.elements(a)
            ]

        if a.sort != b.sort:
            raise Mismatch(f"one set holds {named(a.sort)}, and the other {named(b.sort)}")
        return SetValue(a.sort, test, make)

    def sum(self, a: Value, b: Value, *, subtract: bool = False) -> Value:
        self.charge()
        if SET in (a.sort, b.sort):
            return Value(SET, self._minkowski(a.of(SET), b.of(SET), subtract))
        if a.sort == VECTOR:
            return Value(VECTOR, (signature.minus if subtract else signature.plus)(a.body, b.of(VECTOR)))
        if is_declared(a.sort):
            name = f"{'minus' if subtract else 'plus'}_{a.sort}"
            return Value(a.sort, terms.call(name, smt_sorts(a.sort) * 3, [a.body, b.of(a.sort)]))
        left = _coordinates(a)
        b.of(a.sort)
        return assembled(a.sort, (terms.difference if subtract else terms.shifted)(left, components(b)))

    def _minkowski(self, left: SetValue, right: SetValue, subtract: bool) -> SetValue:
        def make() -> list[Element]:
            return [
                Element(
                    first.variables + second.variables,
                    terms.every([first.guard, second.guard]),
                    self.sum(first.value, second.value, subtract=subtract),
                )
                for first in self.elements(left)
                for second in self.elements(right)
            ]

        return SetValue(left.sort, make=make)

    def at_most(self, a: Value, b: Value) -> Term:
        """The order of numbers, or the inclusion of sets."""
        if a.sort != SET:
            return terms.compare(a.of(REAL), "<=", b.of(REAL))
        return terms.every(
            terms.for_all(variables, terms.implies(guard, self.holds(b.of(SET), element)))
            for variables, guard, element in self.elements(a.body)
        )

    def equal(self, a: Value, b: Value) -> Term:
        b.of(a.sort)
        if a.sort == SET:
            return terms.every([self.at_most(a, b), self.at_most(b, a)])
        if a.sort == TRUTH:
            return terms.every([terms.implies(a.body, b.body), terms.implies(b.body, a.body)])
        if not is_individual(a.sort):
            raise Mismatch(f"{named(a.sort)} cannot be compared with another")
        pairs = zip(components(a), components(b), strict=True)
        return terms.every(terms.compare(left, "=", right) for left, right in pairs)
