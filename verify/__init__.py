"""Exact, checkable bounds on the accumulated error of error diffusion.

The public API is the names in `_HOMES`, and `verify.checker`. Each loads on first use, so that
importing the package, or the checker, needs nothing beyond the standard library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import _api  # noqa: F401 (it lets results show themselves, also those that were unpickled)
from ._version import __version__ as __version__

if TYPE_CHECKING:
    from . import checker as checker
    from ._api.public import *  # noqa: F403

_HOMES = {
    "Audit": "._audit.results",
    "HeaterAgent": "._control.agents",
    "PVAgent": "._control.agents",
    "Controller": "._control.controller",
    "Decision": "._control.controller",
    "GuaranteeError": "._control.loop",
    "InputError": "._model.errors",
    "Problem": "._model.problem",
    "Bound": "._model.results",
    "Iteration": "._model.results",
    "Verdict": "._model.results",
    "Trajectory": "._model.trajectory",
    "Simulation": "._simulation.results",
    "SetVerdict": "._smt.verdicts",
    "Sweep": "._sweep.results",
    "Derivation": "._symbolic.derivation",
    "audit": "._api.auditing",
    "prove": "._api.claims",
    "conditions": "._api.conditions",
    "conjecture": "._api.conjectures",
    "falsify": "._api.conjectures",
    "rocq": "._api.exporting",
    "derive": "._api.formulas",
    "save_image": "._api.images",
    "iterate": "._api.iterating",
    "figure": "._api.plots",
    "plot": "._api.plots",
    "load": "._api.problems",
    "certify_set": "._api.second_opinion",
    "smtlib": "._api.second_opinion",
    "simulate": "._api.simulation",
    "bound": "._api.solving",
    "certify": "._api.solving",
    "sweep": "._api.sweeps",
}
"""The module of each public name. Loading them all at once would load every library."""


if not TYPE_CHECKING:  # or a type checker would accept any name
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name == "checker":
            return import_module(".checker", __name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return [*_HOMES, "checker", "__version__"]
