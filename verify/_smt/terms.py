"""Formulas over the reals as plain data, and their SMT-LIB text.

A term is a truth value, a `Fraction`, a variable's name, or a tuple of an SMT-LIB operator and its
arguments. The builders fold constants, so the same code evaluates on numbers and encodes on variables,
and they never make the empty or one-element forms that cvc5 rejects.
"""

import operator
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from .._model.exact import text

Term: TypeAlias = bool | Fraction | str | tuple[Any, ...]
Terms: TypeAlias = Sequence[Term]

ZERO = Fraction(0)
_RELATIONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq}
_CONNECTIVES = ("and", "or", "not")


def _joined(name: str, parts: Terms, neutral: Term) -> Term:
    return (name, *parts) if len(parts) > 1 else parts[0] if parts else neutral


def total(terms: Iterable[Term]) -> Term:
    terms = list(terms)
    constant = sum((t for t in terms if isinstance(t, Fraction)), ZERO)
    return _joined("+", [t for t in terms if not isinstance(t, Fraction)] + [constant] * bool(constant), ZERO)


def times(a: Term, b: Term) -> Term:
    if isinstance(b, Fraction):
        a, b = b, a
    if isinstance(a, Fraction):
        if isinstance(b, Fraction):
            return a * b
        if a in (0, 1):
            return b if a else ZERO
    return ("*", a, b)


def minus(a: Term, b: Term) -> Term:
    return total([a, times(Fraction(-1), b)])


def inner(a: Terms, b: Terms) -> Term:
    return total(times(p, q) for p, q in zip(a, b, strict=True))


def difference(a: Terms, b: Terms) -> Terms:
    return [minus(p, q) for p, q in zip(a, b, strict=True)]


def shifted(a: Terms, b: Terms) -> Terms:
    return [total(pair) for pair in zip(a, b, strict=True)]


def compare(a: Term, relation: str, b: Term) -> Term:
    if isinstance(a, Fraction) and isinstance(b, Fraction):
        return bool(_RELATIONS[relation](a, b))
    return (relation, a, b)


def every(formulas: Iterable[Term]) -> Term:
    parts = [f for f in formulas if f is not True]
    return False if any(f is False for f in parts) else _joined("and", parts, True)


def some(formulas: Iterable[Term]) -> Term:
    parts = [f for f in formulas if f is not False]
    return True if any(f is True for f in parts) else _joined("or", parts, False)


def negation(formula: Term) -> Term:
    return not formula if isinstance(formula, bool) else ("not", formula)


def implies(condition: Term, consequence: Term) -> Term:
    return some([negation(condition), consequence])


def vector(name: str, dimension: int) -> Terms:
    return [f"{name}{axis}" for axis in range(1, dimension + 1)]


class Writer:
    """Writes formulas, and notes the variables and the logic that they need."""

    def __init__(self) -> None:
        self.sorts: dict[str, str] = {}
        self.linear = True

    def write(self, term: Term, sort: str = "Bool") -> str:
        if isinstance(term, bool):
            return str(term).lower()
        if isinstance(term, Fraction):
            top, _, bottom = text(abs(term)).partition("/")
            size = f"(/ {top}.0 {bottom}.0)" if bottom else f"{top}.0"
            return f"(- {size})" if term < 0 else size
        if isinstance(term, str):
            if not (term.isascii() and term.isidentifier()):
                raise ValueError(f"{term!r} cannot name a variable")
            self.sorts[term] = sort
            return term
        name, *parts = term
        if name == "*" and not isinstance(parts[0], Fraction):
            self.linear = False
        if name == "ite":
            sorts = ["Bool", sort, sort]
        else:
            sorts = ["Bool" if name in _CONNECTIVES else "Real"] * len(parts)
        return f"({name} {' '.join(map(self.write, parts, sorts))})"

    @property
    def logic(self) -> str:
        return "QF_LRA" if self.linear else "QF_NRA"

    def declarations(self) -> list[str]:
        return [f"(declare-const {name} {sort})" for name, sort in self.sorts.items()]
