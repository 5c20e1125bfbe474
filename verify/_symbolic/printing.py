"""sympy expressions as text."""

import builtins
import keyword
from fractions import Fraction
from typing import Any

import sympy
from sympy.printing.str import StrPrinter

from .._model.exact import text

Expr = Any


class _Printer(StrPrinter):  # type: ignore[misc]
    def _print_Rational(self, value: Expr) -> str:
        return text(Fraction(value.p, value.q))

    _print_Integer = _print_Rational

    def _print_Relational(self, value: Expr) -> str:
        """As a claim's hypothesis is written."""
        return f"{self._print(value.lhs)} {value.rel_op} {self._print(value.rhs)}"


class _Sympifiable(_Printer):
    _print_Relational = StrPrinter._print_Relational

    def _print_Symbol(self, value: Expr) -> str:
        """`sympify` would take S, N, E or gamma for its own objects."""
        name: str = value.name
        taken = name in sympy.__all__ or hasattr(builtins, name) or keyword.iskeyword(name)
        return f"Symbol('{name}')" if taken else name


def plain(value: Expr) -> str:
    return str(_Printer().doprint(value))


def sympifiable(value: Expr) -> str:
    return str(_Sympifiable().doprint(value))
