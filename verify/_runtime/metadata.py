"""Spares the loading of `importlib.metadata` for a library that only asks it for its own version.

That module brings along those for e-mail, sockets and archives, which is a sixth of a small problem's time.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from types import ModuleType

_MODULE = "importlib.metadata"
_RECORD = ".dist-info"
"""Beside an installed package lies a folder NAME-VERSION.dist-info."""


def _installed_version(package: str) -> str | None:
    """None unless exactly one version is recorded beside the package."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        return None
    try:
        names = os.listdir(os.path.dirname(os.path.dirname(spec.origin)))
    except OSError:
        return None
    prefix = f"{package}-"
    records = [name for name in names if name.startswith(prefix) and name.endswith(_RECORD)]
    return records[0].removeprefix(prefix).removesuffix(_RECORD) if len(records) == 1 else None


@contextmanager
def version_at_hand(package: str) -> Iterator[None]:
    """Inside the block, which is to import the package and nothing else, a stand-in tells its version.

    There is none if another thread could come across it, or if the real module is loaded anyway.
    """
    worthwhile = _MODULE not in sys.modules and package not in sys.modules
    alone = len(sys._current_frames()) == 1
    version = _installed_version(package) if worthwhile and alone else None
    if version is None:
        yield
        return
    stand_in = sys.modules[_MODULE] = ModuleType(_MODULE)
    vars(stand_in)["version"] = {package: version}.__getitem__
    try:
        yield
    finally:
        del sys.modules[_MODULE]
