"""Bounds as formulas, derived by sympy and proved by z3."""

from typing import Any

from .._runtime.worker import supervise
from .._symbolic.derivation import Derivation
from .._symbolic.expressions import ExpressionReader
from .._symbolic.topics import checked_values, derivations


def derive(topic: str, *, time_limit: float | None = None, **values: Any) -> Derivation:
    """The work of `verify.derive`."""
    given = checked_values(topic, values)
    results = [Derivation.unfinished(topic)]
    supervise(lambda: derivations(topic, given, ExpressionReader()), results.append, time_limit)
    return results[-1]
