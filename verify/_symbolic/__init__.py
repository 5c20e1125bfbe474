"""Closed forms, derived by sympy and proved by z3."""
