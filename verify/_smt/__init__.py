"""Counterexample search with z3."""
