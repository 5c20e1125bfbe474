"""The builder for each kind of result. A command imports its own, and so loads no other's libraries."""

from collections.abc import Callable
from typing import Any

from ..._audit.results import Audit
from ..._claims.conditions import Conditions
from ..._claims.report import ProofRun
from ..._conjecture.results import Conjecture, Search
from ..._model.results import Bound, Iteration, Verdict
from ..._simulation.results import Simulation
from ..._smt.verdicts import SetVerdict
from ..._sweep.results import Sweep
from ..answer import Answer
from . import audits, bounds, claims, conjectures, iterations, sets, simulations, sweeps

_BUILDERS: dict[type, Callable[[Any], Answer]] = {
    Bound: bounds.of_bound,
    Verdict: bounds.of_verdict,
    SetVerdict: sets.of_set_verdict,
    Iteration: iterations.of_iteration,
    Sweep: sweeps.of_sweep,
    Simulation: simulations.of_simulation,
    Audit: audits.of_audit,
    Conditions: claims.of_conditions,
    ProofRun: claims.of_proof_run,
    Conjecture: conjectures.of_conjecture,
    Search: conjectures.of_search,
}


def answer_of(result: Any) -> Answer:
    for kind, builder in _BUILDERS.items():
        if isinstance(result, kind):
            return builder(result)
    from .formulas import of_derivation  # it loads sympy

    return of_derivation(result)
