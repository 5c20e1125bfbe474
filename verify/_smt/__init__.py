"""Questions for z3, written as plain data. Only this package imports z3."""
