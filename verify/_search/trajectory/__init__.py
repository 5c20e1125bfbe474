"""Unfolds a witness into a finite run that really exceeds a limit.

For the exact search, `tracing` follows its facts back to a start state, and `passes` turns each slide into
repeated blocks. A lasso has its steps from the search itself. In both cases `idling` joins the blocks along
the switching graph, and `requests` restates them for persistent prediction.
"""

from ..._geometry.vectors import Number, to_point
from ..._model.trajectory import Trajectory
from ..._system.system import System
from ..exact.witnesses import Witness
from ..objectives import InitialError, RealError
from .tracing import traced


def unfold(system: System, witness: RealError, limit: Number) -> Trajectory | None:
    """A run whose last error has a value above `limit`, which must be below that of the witness."""
    if isinstance(witness, Witness):
        return traced(system, witness, limit)
    if isinstance(witness, InitialError):
        return Trajectory(to_point(witness.error), ())
    from .lassos import of_lasso  # only a search that has loaded NumPy has any

    return of_lasso(system, witness, limit)
