"""Unfolds a witness into a trajectory that really exceeds a limit.

A witness may be only a limit of runs. `tracing` finds a finite run among the facts of the exact search, and
`shortening` one along a plan that floats have found. `_runs/unrolling.py` writes either out.
"""

from collections.abc import Iterator
from contextlib import suppress

from ..._geometry.vectors import Number, to_point
from ..._model.trajectory import Trajectory
from ..._runs.idling import NoFiniteRun
from ..._runs.unrolling import FiniteRun, unrolled
from ..._system.system import System
from ..exact.witnesses import Witness
from ..objectives import InitialError, RealError
from .tracing import traced


def _finite_runs(witness: RealError, limit: Number) -> Iterator[FiniteRun]:
    if isinstance(witness, Witness):
        with suppress(NoFiniteRun):
            yield traced(witness, limit)
    else:
        from .shortening import shortened  # only a search that has loaded NumPy has any other witness

        yield from shortened(witness, limit)


def unfold(system: System, witness: RealError, limit: Number) -> Trajectory | None:
    """A run whose last error has a value above `limit`, which must be below that of the witness."""
    if isinstance(witness, InitialError):
        return Trajectory(to_point(witness.error), ())
    for run in _finite_runs(witness, limit):
        with suppress(NoFiniteRun):
            return unrolled(system, run)
    return None
