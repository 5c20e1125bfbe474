"""The language of theorems, and the rules that turn a written proof into questions for z3."""
