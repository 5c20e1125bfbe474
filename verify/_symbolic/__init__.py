"""Closed forms: sympy derives them and z3 proves them. Only this package imports sympy."""

from .._geometry import gmp  # noqa: F401 (before sympy imports gmpy2 itself)
