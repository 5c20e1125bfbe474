"""Reads users' numbers and formulas into sympy, in which every symbol is positive.

sympy simplifies as it builds: sqrt(P - 3)^2 is P - 3 and x/x is 1 before anyone can look. So the domain of
each root, quotient and function is noted here, from the text, just before sympy gets to apply it.
"""

import ast
import operator
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any

import sympy

from .._formats.fields import shown, suggestion
from .._formats.numbers import is_number, number
from .._model.errors import InputError
from . import grammar
from .printing import Expr

_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}
_UNARY = {name: getattr(sympy, name) for name in ("sqrt", "sin", "cos", "tan", "acos", "atan")}
_VARIADIC = {"max": sympy.Max, "min": sympy.Min}
_RELATIONS = {
    ast.Lt: sympy.Lt,
    ast.LtE: sympy.Le,
    ast.Gt: sympy.Gt,
    ast.GtE: sympy.Ge,
    ast.Eq: sympy.Eq,
    ast.NotEq: sympy.Ne,
}


class OutOfRange(InputError):
    """A value is undefined, or is not one that its parameter can take."""


def symbol(name: str) -> Expr:
    return sympy.Symbol(name, positive=True)


def _domain(function: str, argument: Expr) -> list[Expr]:
    if function == "sqrt":
        return [argument >= 0]
    if function == "acos":
        return [argument >= -1, argument <= 1]
    return [sympy.Ne(sympy.cos(argument), 0)] if function == "tan" else []


class ExpressionReader:
    """Reads values, and keeps all that they ask of their symbols. With a `point`, symbols are numbers."""

    def __init__(self, point: Mapping[Expr, Expr] | None = None) -> None:
        self._point = point or {}
        self.symbols: set[Expr] = set()
        """All that were read, also those that have cancelled."""
        self.conditions: dict[Expr, str] = {}
        """Each with the place that needs it. Its own roots and quotients are defined by those before it."""
        self.ranges: set[Expr] = set()
        """The conditions that only say what a symbol stands for, such as that an angle is acute."""

    def require(self, condition: Expr, place: str, complaint: str, *, of: Expr = None) -> None:
        """Refuse values that break a condition, and keep it if it depends on the symbols.

        `of` is the value of the parameter whose range the condition states, if it does.
        """
        if condition is sympy.false:
            raise OutOfRange(f"{place}: {complaint}")
        if condition is not sympy.true:
            self.conditions.setdefault(condition, place)
            if of is not None and of.is_Symbol:
                self.ranges.add(condition)

    def expression(self, value: Any, place: str) -> Expr:
        """From a number, text or a sympy expression. It never goes through `sympify`."""
        if isinstance(value, sympy.Expr) and not value.is_Number:
            for declared in value.free_symbols:
                if declared.is_positive is False:
                    raise InputError(
                        f"{place}: symbols are positive here, but {declared} is declared not to be"
                    )
            value = str(value)
        if isinstance(value, str) and not is_number(value.strip()):
            if value.strip().lstrip("+-").casefold() in ("nan", "inf", "infinity", "oo"):
                raise InputError(f"{place}: {shown(value)} is not a finite number")
            return self._built(grammar.parse(value, place), place)
        return sympy.Rational(*number(value, place).as_integer_ratio())

    def comparisons(self, written: Any, place: str) -> list[Expr]:
        """Those of a text such as `a < b <= 2 and c != 1`."""
        return self._comparisons(grammar.parse(written, place), place)

    def _comparisons(self, node: ast.expr, place: str) -> list[Expr]:
        match node:
            case ast.BoolOp(ast.And(), parts):
                return [comparison for part in parts for comparison in self._comparisons(part, place)]
            case ast.Compare(first, relations, others) if all(type(r) in _RELATIONS for r in relations):
                sides = pairwise(self._built(side, place) for side in (first, *others))
                return [_RELATIONS[type(r)](*pair) for r, pair in zip(relations, sides, strict=True)]
        raise InputError(f"{place}: expected comparisons such as 'a < b <= 2', perhaps joined by 'and'")

    def _built(self, node: ast.expr, place: str) -> Expr:
        result = self._applied(node, place)
        is_broken = result.is_finite is False or result.is_real is False or result.has(sympy.nan, sympy.zoo)
        self._defined_if(sympy.sympify(not is_broken), place)
        return result

    def _defined_if(self, condition: Expr, place: str) -> None:
        self.require(condition, place, "the value is not a finite real number")

    def _applied(self, node: ast.expr, place: str) -> Expr:
        match node:
            case ast.Constant():
                return sympy.Rational(*grammar.constant(node).as_integer_ratio())
            case ast.Name("pi"):
                return sympy.pi
            case ast.Name(name):
                self.symbols.add(symbol(name))
                return self._point.get(symbol(name), symbol(name))
            case ast.UnaryOp(ast.USub(), operand):
                return -self._built(operand, place)
            case ast.UnaryOp(ast.UAdd(), operand):
                return self._built(operand, place)
            case ast.BinOp(left, ast.Pow(), right):
                return self._power(self._built(left, place), self._built(right, place), place)
            case ast.BinOp(left, ast.Div(), right):
                numerator, denominator = self._built(left, place), self._built(right, place)
                self._defined_if(sympy.Ne(denominator, 0), place)
                return numerator / denominator
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](self._built(left, place), self._built(right, place))
            case ast.Call(ast.Name(name), [written], []) if name in _UNARY:
                argument = self._built(written, place)
                for condition in _domain(name, argument):
                    self._defined_if(condition, place)
                return _UNARY[name](argument)
            case ast.Call(ast.Name(name), [_, *_] as arguments, []) if name.lower() in _VARIADIC:
                return _VARIADIC[name.lower()](*(self._built(argument, place) for argument in arguments))
            case ast.Call(ast.Name(name)) if name not in _UNARY | _VARIADIC:
                hint = suggestion(name, _UNARY | _VARIADIC)
                raise InputError(f"{place}: unknown function {shown(name)}; {hint}")
        raise InputError(f"{place}: use only numbers, names, + - * / ^ and {', '.join(_UNARY | _VARIADIC)}")

    def _power(self, base: Expr, power: Expr, place: str) -> Expr:
        exponent = grammar.exponent(Fraction(power.p, power.q) if power.is_Rational else None, place)
        if exponent < 0:
            self._defined_if(sympy.Ne(base, 0), place)
        result = base**exponent
        for inner in result.atoms(sympy.Pow):  # powers of powers multiply
            grammar.exponent(Fraction(int(inner.exp)), place)
        for rational in result.atoms(sympy.Rational):
            grammar.check_size(Fraction(rational.p, rational.q), place)
        return result
