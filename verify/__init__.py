"""Exact, checkable bounds on the accumulated error of error diffusion.

The names below and `verify.checker` are the public API. Each loads on first use, so that
importing the package, or the checker, needs nothing beyond the standard library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from ._api.bounds import bound as bound
    from ._api.bounds import certify as certify
    from ._api.candidates import SetVerdict as SetVerdict
    from ._api.candidates import certify_set as certify_set
    from ._api.candidates import smtlib as smtlib
    from ._api.closed_forms import Derivation as Derivation
    from ._api.closed_forms import derive as derive
    from ._api.iteration import iterate as iterate
    from ._api.simulation import Controller as Controller
    from ._api.simulation import Decision as Decision
    from ._api.simulation import GuaranteeError as GuaranteeError
    from ._api.simulation import HeaterAgent as HeaterAgent
    from ._api.simulation import PVAgent as PVAgent
    from ._api.simulation import Simulation as Simulation
    from ._api.simulation import simulate as simulate
    from ._claims.conditions import conditions as conditions
    from ._claims.running import prove as prove
    from ._conjecture.api import conjecture as conjecture
    from ._conjecture.api import falsify as falsify
    from ._formats.load import load as load
    from ._model.errors import InputError as InputError
    from ._model.problem import Problem as Problem
    from ._model.results import Bound as Bound
    from ._model.results import Iteration as Iteration
    from ._model.results import Verdict as Verdict
    from ._model.trajectory import Trajectory as Trajectory
    from ._report.plots import figure as figure
    from ._report.plots import plot as plot

_HOMES = {
    "bound": "_api.bounds",
    "certify": "_api.bounds",
    "certify_set": "_api.candidates",
    "smtlib": "_api.candidates",
    "SetVerdict": "_api.candidates",
    "derive": "_api.closed_forms",
    "Derivation": "_api.closed_forms",
    "iterate": "_api.iteration",
    "Controller": "_api.simulation",
    "Decision": "_api.simulation",
    "GuaranteeError": "_api.simulation",
    "HeaterAgent": "_api.simulation",
    "PVAgent": "_api.simulation",
    "Simulation": "_api.simulation",
    "simulate": "_api.simulation",
    "conditions": "_claims.conditions",
    "prove": "_claims.running",
    "conjecture": "_conjecture.api",
    "falsify": "_conjecture.api",
    "load": "_formats.load",
    "InputError": "_model.errors",
    "Problem": "_model.problem",
    "Bound": "_model.results",
    "Iteration": "_model.results",
    "Verdict": "_model.results",
    "Trajectory": "_model.trajectory",
    "figure": "_report.plots",
    "plot": "_report.plots",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
