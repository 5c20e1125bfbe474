"""sympy expressions as terms for z3, which knows only polynomials."""

from fractions import Fraction
from functools import reduce

import sympy

from .._smt import terms
from .._smt.terms import ZERO, Term, compare
from .printing import Expr

_FOLDS = {sympy.Mul: terms.times, sympy.Max: terms.larger, sympy.Min: terms.smaller}
_GATHERS = {sympy.Add: terms.total, sympy.And: terms.every, sympy.Or: terms.some}
_CONNECTIVES = {sympy.Abs: terms.magnitude, sympy.Implies: terms.implies, sympy.Not: terms.negation}

_ENCLOSURE = sympy.Rational(1, 10**20)
"""How closely z3 is told the value of a constant such as pi."""


def variable_of(symbol: Expr) -> str:
    """The prefix keeps users' names apart from ours and from SMT-LIB's."""
    return f"v_{symbol.name}"


def _relation(left: Term, relation: str, right: Term) -> Term:
    if relation == "!=":
        return terms.negation(compare(left, "=", right))
    if relation in (">", ">="):
        return compare(right, relation.replace(">", "<"), left)
    return compare(left, "=" if relation == "==" else relation, right)


class Translation:
    def __init__(self, *, linear: bool = False) -> None:
        """With `linear`, each product of symbols is a variable of its own: z3 can prove less, but at once."""
        self._linear = linear
        self._names: dict[Expr, str] = {}
        self.facts: list[Term] = []
        """The signs of the symbols, and what each new variable stands for. They exclude no real case."""
        self.domain: list[Term] = []
        """What must hold for every root and quotient to be defined. It is to be proved, never assumed."""
        self.is_exact = True
        """False once a compound part has become a mere variable. Proofs still hold, but not models."""

    def term(self, value: Expr) -> Term:
        if isinstance(value, bool) or value in (sympy.true, sympy.false):
            return bool(value)
        if value.is_Rational:
            return Fraction(value.p, value.q)
        if value not in self._names and value.is_Symbol:
            self._names[value] = self._signed(variable_of(value), value)
        if value in self._names:
            return self._names[value]
        if self._linear and (value.is_Pow or (value.is_Mul and value.as_coeff_Mul()[0] == 1)):
            return self._unknown(value)
        if self._linear and value.is_Mul:
            return terms.times(*map(self.term, value.as_coeff_Mul()))
        if value.is_Pow and value.exp.is_Rational and value.exp.q in (1, 2, 4, 8):
            return self._power(value.base, value.exp)
        if value.is_Relational:
            left, right = (self.term(sympy.expand(side) if self._linear else side) for side in value.args)
            return _relation(left, value.rel_op, right)
        if value.func in _FOLDS:
            return reduce(_FOLDS[value.func], map(self.term, value.args))
        if value.func in _GATHERS:
            return _GATHERS[value.func](map(self.term, value.args))
        if value.func in _CONNECTIVES:
            connected: Term = _CONNECTIVES[value.func](*map(self.term, value.args))  # type: ignore[operator]
            return connected
        if value.func is sympy.Piecewise and value.args[-1].cond is sympy.true:
            (first, condition), *others = value.args
            return terms.either(self.term(condition), self.term(first), self.term(sympy.Piecewise(*others)))
        return self._unknown(value)

    def _signed(self, name: str, value: Expr) -> str:
        if value.is_nonnegative:
            self.facts.append(compare(ZERO, "<" if value.is_positive else "<=", name))
        return name

    def _power(self, base: Expr, exponent: Expr) -> Term:
        root = self.term(base) if exponent.q == 1 else self._root(base, exponent.q)
        if exponent < 0:
            self.domain.append(_relation(root, "!=", ZERO))
        return terms.power(root, exponent.p)

    def _root(self, radicand: Expr, degree: int) -> Term:
        key = sympy.Pow(radicand, sympy.Rational(1, degree), evaluate=False)
        if key not in self._names:
            under = self.term(radicand)
            name = self._names[key] = f"root{len(self._names)}"
            is_defined = compare(ZERO, "<=", under)
            self.domain.append(is_defined)
            self.facts.append(compare(ZERO, "<=", name))
            self.facts.append(terms.implies(is_defined, compare(terms.power(name, degree), "=", under)))
        return self._names[key]

    def _unknown(self, value: Expr) -> Term:
        """A variable of which z3 knows little more than that it is a real number."""
        self.is_exact = False
        name = self._names[value] = self._signed(f"unknown{len(self._names)}", value)
        if value.is_number and value.is_real:
            middle = sympy.Rational(value.evalf(30))
            limits = [middle - _ENCLOSURE, middle + _ENCLOSURE]
            if sympy.And(limits[0] < value, value < limits[1]) is sympy.true:
                low, high = map(self.term, limits)
                self.facts += [compare(low, "<", name), compare(name, "<", high)]
        if value.func in (sympy.sin, sympy.cos):
            sine, cosine = (self.term(f(value.args[0])) for f in (sympy.sin, sympy.cos))
            self.facts.append(compare(terms.inner([sine, cosine], [sine, cosine]), "=", Fraction(1)))
        return name
