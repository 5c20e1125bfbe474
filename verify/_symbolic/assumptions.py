"""Conditions on positive symbols: what z3 proves from them, and exact points at which they hold."""

import random
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

import sympy

from .._smt.solver import SatResult, solve
from .._smt.terms import every, negation
from .printing import Expr, plain
from .translation import Translation, variable_of

Point = Mapping[Expr, Expr]
"""An exact positive number for each symbol."""

_SAMPLES = 40
_SAMPLE_VALUES = [sympy.Rational(v) for v in ("1", "2", "3", "1/2", "10", "100", "1/10", "1/100")]
"""Tried where z3's model is no witness. They differ in size, so that each entry of a maximum gets to win."""

_DENOMINATORS = (10, 10**6, 10**40)
"""z3's model is tried in short numbers first."""


def point_text(point: Point) -> str:
    return ", ".join(sorted(f"{symbol} = {plain(value)}" for symbol, value in point.items()))


def holds_at(conditions: Iterable[Expr], point: Point) -> bool:
    """In order, so that no condition is evaluated outside its domain."""
    return all(sympy.expand_trig(condition.xreplace(point)) is sympy.true for condition in conditions)


def _limits_an_angle(relation: Expr) -> bool:
    """Whether it compares a symbol with a number between 0 and pi."""
    if not (relation.is_Relational and relation.lhs.is_Symbol and relation.rhs.is_number):
        return False
    return sympy.And(relation.rhs > 0, relation.rhs < sympy.pi) is sympy.true


class Assumptions:
    """z3 has no trigonometry. An angle below pi goes to it as u = tan(angle/2), in which all is rational."""

    def __init__(self, conditions: Iterable[Expr], about: Iterable[Expr] = ()) -> None:
        """`about` holds the symbols and formulas that questions will be asked of."""
        self.conditions = list(dict.fromkeys(conditions))
        everything = sympy.Tuple(*self.conditions, *map(sympy.expand_trig, about))
        self._symbols = sorted(everything.free_symbols, key=str)
        angles = {call.args[0] for call in everything.atoms(sympy.sin, sympy.cos, sympy.tan)}
        limits = (c.canonical for c in self.conditions if c.is_Relational)
        below_pi = {c.lhs for c in limits if _limits_an_angle(c) and c.rel_op in ("<", "<=", "==")}
        # No name of a user's starts with an underscore.
        self._half_tangents = {a: sympy.Symbol(f"_{a.name}", positive=True) for a in angles & below_pi}

    def _rational(self, formula: Expr) -> Expr:
        """With the functions of angles, and the limits on angles, in terms of their half tangents."""
        formula, replacements = sympy.expand_trig(formula), {}
        for call in formula.atoms(sympy.tan):
            replacements[call] = sympy.sin(call.args[0]) / sympy.cos(call.args[0])
        formula, replacements = formula.xreplace(replacements), {}
        for angle, u in self._half_tangents.items():
            replacements[sympy.sin(angle)] = 2 * u / (1 + u**2)
            replacements[sympy.cos(angle)] = (1 - u**2) / (1 + u**2)
        for relation in formula.atoms(sympy.Rel):
            limit = relation.canonical
            if limit.lhs in self._half_tangents and _limits_an_angle(limit):
                replacements[relation] = limit.func(self._half_tangents[limit.lhs], sympy.tan(limit.rhs / 2))
        return formula.xreplace(replacements)

    def _ask(self, goal: Expr) -> tuple[SatResult, bool]:
        """For values that meet the conditions and not the goal; and whether a model is surely real."""
        translation = Translation()
        conclusion = translation.term(self._rational(goal))
        needed = list(translation.domain)
        given = [translation.term(self._rational(condition)) for condition in self.conditions]
        # An angle may also stand outside any function, where z3 must know its limits too.
        given += [translation.term(c) for c in self.conditions if c.free_symbols & set(self._half_tangents)]
        failure = every([*given, *translation.facts, negation(every([*needed, conclusion]))])
        return solve(failure), translation.is_exact and not self._half_tangents

    def imply(self, goal: Expr) -> bool:
        """Whether it is proved that the goal is defined and true wherever the conditions hold."""
        return goal in self.conditions or self._ask(goal)[0].status == "unsat"

    def can_hold(self) -> bool | None:
        """None if that is not known."""
        if not self.conditions:
            return True
        answer, is_exact = self._ask(sympy.false)
        if answer.status == "unsat":
            return False
        is_shown = (answer.status == "sat" and is_exact) or next(self.points(sympy.false), None) is not None
        return is_shown or None

    def points(self, doubted: Expr) -> Iterator[Point]:
        """Some at which the conditions hold, first those at which z3 finds the doubted formula false."""
        return (point for point in self._guesses(doubted) if holds_at(self.conditions, point))

    def _guesses(self, doubted: Expr) -> Iterator[Point]:
        model = self._ask(doubted)[0].model
        variables = [variable_of(self._half_tangents.get(symbol, symbol)) for symbol in self._symbols]
        for limit in _DENOMINATORS:
            rounded = [model.get(name, Fraction(1)).limit_denominator(limit) for name in variables]
            if all(value > 0 for value in rounded):
                yield self._point([sympy.Rational(*value.as_integer_ratio()) for value in rounded])
        rng = random.Random(0)
        for _ in range(_SAMPLES if variables else 0):
            yield self._point(rng.choices(_SAMPLE_VALUES, k=len(variables)))

    def _point(self, values: Iterable[Expr]) -> Point:
        return {
            symbol: 2 * sympy.atan(value) if symbol in self._half_tangents else value
            for symbol, value in zip(self._symbols, values, strict=True)
        }
