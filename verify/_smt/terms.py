"""Formulas as plain data.

A term is a truth value, a `Fraction`, a variable's name, or a tuple of an SMT-LIB operator and its
arguments. The builders fold constants, so the same code evaluates on numbers and encodes on variables,
and they never make the empty or one-element forms that cvc5 rejects.
"""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from math import floor
from typing import Any, TypeAlias

Term: TypeAlias = bool | Fraction | str | tuple[Any, ...]
Terms: TypeAlias = Sequence[Term]

ZERO = Fraction(0)
_RELATIONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq}


class Whole(str):
    """The name of a variable that takes only whole numbers."""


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


def over(a: Term, b: Term) -> Term:
    """Division by zero has some value that nothing says anything about."""
    return times(1 / b, a) if isinstance(b, Fraction) and b else ("/", a, b)


def power(base: Term, exponent: int) -> Term:
    result: Term = Fraction(1)
    for _ in range(abs(exponent)):
        result = times(result, base)
    return result if exponent >= 0 else over(Fraction(1), result)


def rounded_down(a: Term) -> Term:
    return Fraction(floor(a)) if isinstance(a, Fraction) else ("floor", a)


def either(condition: Term, a: Term, b: Term) -> Term:
    return (a if condition else b) if isinstance(condition, bool) else ("ite", condition, a, b)


def larger(a: Term, b: Term) -> Term:
    return either(compare(a, "<=", b), b, a)


def smaller(a: Term, b: Term) -> Term:
    return either(compare(a, "<=", b), a, b)


def magnitude(a: Term) -> Term:
    return larger(a, minus(ZERO, a))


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


def call(name: str, sorts: Sequence[str], arguments: Terms = ()) -> Term:
    """An uninterpreted function or constant. The last of `sorts` is that of its result."""
    return ("call", name, tuple(sorts), *arguments)


def for_all(variables: Sequence[tuple[str, str]], body: Term) -> Term:
    """Each variable is a name and a sort; the body refers to it as ("bound", name, sort)."""
    return ("forall", tuple(variables), body) if variables and not isinstance(body, bool) else body


_BUILDERS: dict[str, Callable[..., Term]] = {
    "+": lambda *parts: total(parts),
    "*": times,
    "/": over,
    "floor": rounded_down,
    "ite": either,
    "and": lambda *parts: every(parts),
    "or": lambda *parts: some(parts),
    "not": negation,
    **{name: lambda a, b, name=name: compare(a, name, b) for name in _RELATIONS},
}


def applied(operator: tuple[Any, ...], arguments: Terms) -> Term:
    """The term that begins with `operator` and ends with these arguments, with constants folded."""
    return _BUILDERS[operator[0]](*arguments) if operator[0] in _BUILDERS else (*operator, *arguments)


def evaluated(term: Term, values: Mapping[str, Fraction]) -> Term:
    """With variables replaced: a truth value or a number, unless something is left open."""
    if isinstance(term, str):
        return values.get(term, term)
    if isinstance(term, tuple) and term[0] in _BUILDERS:
        return applied(term[:1], [evaluated(part, values) for part in term[1:]])
    return term
