"""Terms as sums of multiples of variables."""

from collections.abc import Iterator
from fractions import Fraction

from .terms import ZERO, Term, either, minus, times, total

CONSTANT = Fraction(1)

Sum = dict[Term, Fraction]
"""The coefficient of each variable, of `CONSTANT`, and of each part that is not linear."""


def coefficients(term: Term) -> Sum:
    found: Sum = {}
    waiting = [(Fraction(1), term)]
    for factor, part in waiting:  # it grows as sums and multiples are opened
        match part:
            case Fraction():
                found[CONSTANT] = found.get(CONSTANT, ZERO) + factor * part
            case ("+", *summands):
                waiting += [(factor, summand) for summand in summands]
            case ("*", Fraction() as multiple, rest):
                waiting.append((factor * multiple, rest))
            case _:
                found[part] = found.get(part, ZERO) + factor
    return {part: coefficient for part, coefficient in found.items() if coefficient}


def is_linear(found: Sum) -> bool:
    return not any(isinstance(part, tuple) for part in found)


def linear_conjuncts(formula: Term) -> Iterator[Sum]:
    """Linear sums that are at most zero wherever the formula holds. What else it says is left out."""
    match formula:
        case ("and", *parts):
            for part in parts:
                yield from linear_conjuncts(part)
        case ("=", left, right):
            yield from linear_conjuncts(("and", ("<=", left, right), ("<=", right, left)))
        case ("<=" | "<", left, right) if is_linear(excess := coefficients(minus(left, right))):
            yield excess


def _multiple(factor: Fraction, part: Term) -> Term:
    match part:
        case ("ite", condition, a, b):
            return either(expanded(condition), expanded(times(factor, a)), expanded(times(factor, b)))
        case (operator, *arguments):
            return times(factor, (operator, *map(expanded, arguments)))
    return times(factor, part)


def expanded(term: Term) -> Term:
    """A quantifier-free term, with each constant factor moved onto a variable.

    SMT-LIB's linear logics allow no other product.
    """
    match term:
        case ("+", *_) | ("*", Fraction(), _):
            return total(_multiple(factor, part) for part, factor in coefficients(term).items())
        case (operator, *arguments):
            return (operator, *map(expanded, arguments))
    return term
