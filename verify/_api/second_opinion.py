"""`certify_set` and `smtlib`."""

from typing import Any

from .._evidence import invariance
from .._formats.problems import as_read_by
from .._runtime.inputs import note_input, sparing_inputs
from .._smt.verdicts import SetVerdict
from .problems import load


@sparing_inputs
def certify_set(problem: Any, candidate: Any, *, time_limit: float | None = None) -> SetVerdict:
    """Prove that no step leaves `candidate`, or find one that does.

    `candidate` is a file's path, a mapping with `vertices`, `pieces`, `inequalities` or `modes`, a list
    of vertices, or a result of `bound` or `iterate`. It holds errors, or z under persistent prediction.
    Under `rounding` it stands for the points of the grid in it.
    """
    note_input(candidate)  # a worker reads it
    return invariance.certify_set(as_read_by("certify_set", load(problem)), candidate, time_limit=time_limit)


def smtlib(problem: Any, candidate: Any) -> str:
    """The question of `certify_set` as one SMT-LIB script, unsat just when the set is invariant."""
    return invariance.smtlib(load(problem), candidate)
