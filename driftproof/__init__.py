"""Exact, checkable bounds on the accumulated error of error diffusion.

This is the package `verify` under the name of the project: both offer the very same objects.
"""

import sys
from importlib import import_module
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from verify import *  # noqa: F403
    from verify import __version__ as __version__


def _implementation() -> ModuleType:
    """The package beside this one. Where the user has a `verify` too, it loads under a private name."""
    ours = Path(__file__).resolve().parent.parent / "verify" / "__init__.py"
    if "verify" in sys.modules:
        found = getattr(sys.modules["verify"], "__file__", None)
    else:
        found = getattr(find_spec("verify"), "origin", None)
    if found and Path(found).resolve() == ours:
        return import_module("verify")
    spec: Any = spec_from_file_location(f"{__name__}._verify", ours)
    module = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


_verify = _implementation()

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> Any:
        if name == "checker":
            return import_module(".checker", __name__)
        if name in ("__all__", "__version__") or name in _verify.__all__:
            return getattr(_verify, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return dir(_verify)
