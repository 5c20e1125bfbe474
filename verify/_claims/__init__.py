"""Statements with an expected verdict, run as regression proofs."""
