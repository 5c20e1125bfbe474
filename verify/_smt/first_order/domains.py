"""Where a formula is defined: no divisor is zero, and no square root is taken of a negative number.

Formulas are read from left to right, so `x != 0 and 1 / x > 0` is defined everywhere. Where a formula is
defined, its truth does not depend on what values 1 / 0 and √−1 are given.
"""

from .. import terms
from ..terms import ZERO, Term
from .signature import ROOT, arguments, head


def domain(term: Term) -> Term:
    """The condition under which a formula or a number is defined."""
    match term:
        case ("forall", variables, body):
            return terms.for_all(variables, domain(body))
        case ("and" | "or" as connective, *parts):
            condition: Term = True
            for part in reversed(parts):
                goes_on = part if connective == "and" else terms.negation(part)
                condition = terms.every([domain(part), terms.implies(goes_on, condition)])
            return condition
    below = arguments(term)
    conditions = [domain(argument) for argument in below]
    if head(term) == "/":
        conditions.append(terms.negation(terms.compare(below[1], "=", ZERO)))
    if head(term) == ROOT:
        conditions.append(terms.compare(ZERO, "<=", below[0]))
    return terms.every(conditions)
