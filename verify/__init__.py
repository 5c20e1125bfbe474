"""Exact, checkable bounds on the accumulated error of error diffusion.

The public API is the names in `_api/public.py`, and `verify.checker`. Each loads on first use, so that
importing the package, or the checker, needs nothing beyond the standard library.
"""

import re
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from ._version import __version__ as __version__

if TYPE_CHECKING:
    from . import checker as checker
    from ._api.public import *  # noqa: F403
    from ._model.display import Words as _Words

_API = f"{__name__}._api"


@cache
def _homes() -> dict[str, str]:
    """The module of each public name, relative to `_api`, found by reading the list without running it."""
    spec: Any = find_spec(".public", _API)
    source = spec.loader.get_source(spec.name)
    if source is None:  # installed as bytecode alone
        return {name: ".public" for name in vars(import_module(spec.name)) if not name.startswith("_")}
    return {name: home for home, name in re.findall(r"^from (\S+) import (\w+)", source, re.MULTILINE)}


def _words() -> "_Words":
    from ._cli import notebook  # only once a notebook asks

    return notebook


if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> Any:
        if name == "__all__":
            return sorted(_homes())
        if name == "checker":
            return import_module(".checker", __name__)
        if name.startswith("_") or name not in _homes():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from ._model.display import word_with

        word_with(_words)
        return getattr(import_module(_homes()[name], _API), name)


def __dir__() -> list[str]:
    return [*_homes(), "checker", "__version__"]
