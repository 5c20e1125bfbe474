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
    from ._api.iteration import iterate as iterate
    from ._formats.load import load as load
    from ._model.errors import InputError as InputError
    from ._model.problem import Problem as Problem

_HOMES = {
    "InputError": "_model.errors",
    "Problem": "_model.problem",
    "bound": "_api.bounds",
    "certify": "_api.bounds",
    "iterate": "_api.iteration",
    "load": "_formats.load",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
