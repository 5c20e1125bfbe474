"""Users' symbols and numbers as sympy expressions, and back as text. Every symbol is positive."""

import ast
import builtins
import keyword
import operator
from fractions import Fraction
from typing import Any

import sympy
from sympy.printing.str import StrPrinter

from .._formats.fields import shown, suggestion
from .._formats.numbers import is_number, number
from .._model.errors import InputError
from .._model.exact import text
from . import grammar

Expr = Any

_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_UNARY = {name: getattr(sympy, name) for name in ("sqrt", "sin", "cos", "tan", "acos", "atan")}
_VARIADIC = {"max": sympy.Max, "min": sympy.Min}


def symbol(name: str) -> Expr:
    return sympy.Symbol(name, positive=True)


def _power(node: ast.BinOp, place: str) -> Expr:
    base, power = _built(node.left, place), _built(node.right, place)
    result = base ** grammar.exponent(Fraction(power.p, power.q) if power.is_Rational else None, place)
    for inner in result.atoms(sympy.Pow):  # powers of powers multiply
        grammar.exponent(Fraction(int(inner.exp)), place)
    for rational in result.atoms(sympy.Rational):
        grammar.check_size(Fraction(rational.p, rational.q), place)
    return result


def _built(node: ast.expr, place: str) -> Expr:
    result = _unchecked(node, place)
    if result.is_finite is False or result.is_real is False or result.has(sympy.nan, sympy.zoo):
        raise InputError(f"{place}: the value is not a finite real number")
    return result


def _unchecked(node: ast.expr, place: str) -> Expr:
    match node:
        case ast.Constant():
            return sympy.Rational(*grammar.constant(node).as_integer_ratio())
        case ast.Name(name):
            return sympy.pi if name == "pi" else symbol(name)
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return _built(operand, place) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(op=ast.Pow()):
            return _power(node, place)
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_built(left, place), _built(right, place))
        case ast.Call(ast.Name(name), [argument], []) if name in _UNARY:
            return _UNARY[name](_built(argument, place))
        case ast.Call(ast.Name(name), [_, *_] as arguments, []) if name.lower() in _VARIADIC:
            return _VARIADIC[name.lower()](*(_built(argument, place) for argument in arguments))
        case ast.Call(ast.Name(name)) if name not in _UNARY | _VARIADIC:
            raise InputError(
                f"{place}: unknown function {shown(name)}; {suggestion(name, _UNARY | _VARIADIC)}"
            )
    raise InputError(f"{place}: use only numbers, names, + - * / ^ and {', '.join(_UNARY | _VARIADIC)}")


def expression(value: Any, place: str) -> Expr:
    """From a number, text or a sympy expression. It never goes through `sympify`."""
    if isinstance(value, sympy.Expr) and not value.is_Number:
        value = str(value)
    if isinstance(value, str) and not is_number(value.strip()):
        if value.strip().lstrip("+-").casefold() in ("nan", "inf", "infinity", "oo"):
            raise InputError(f"{place}: {shown(value)} is not a finite number")
        return _built(grammar.parse(value, place), place)
    return sympy.Rational(*number(value, place).as_integer_ratio())


class _Printer(StrPrinter):  # type: ignore[misc]
    def _print_Rational(self, value: Expr) -> str:
        return text(Fraction(value.p, value.q))

    _print_Integer = _print_Rational


class _Sympifiable(_Printer):
    def _print_Symbol(self, value: Expr) -> str:
        """`sympify` would take S, N, E or gamma for its own objects."""
        name: str = value.name
        taken = name in sympy.__all__ or hasattr(builtins, name) or keyword.iskeyword(name)
        return f"Symbol('{name}')" if taken else name


def plain(value: Expr) -> str:
    return str(_Printer().doprint(value))


def sympifiable(value: Expr) -> str:
    return str(_Sympifiable().doprint(value))
