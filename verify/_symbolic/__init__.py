"""Closed forms: sympy derives them and z3 proves them. Only this package imports sympy."""
