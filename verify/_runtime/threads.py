"""Makes it safe to fork while other threads run.

Only the forking thread lives on in the child, so a lock that another thread held stays locked there for
good. Python renews most of its locks in the child. Two kinds that a worker needs are left out: the lock
of each module that is being imported, and in Python 3.11 that of each `cached_property`.
"""

import _imp
import gc
import importlib
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

# What a worker may import. The host's own modules are not waited for, since they may be waiting for us.
_WORKER_PACKAGES = sys.stdlib_module_names | {
    *("verify", "driftproof", "cysignals", "gmpy2", "ppl", "highspy", "numpy", "scipy", "networkx"),
    *("z3", "sympy", "mpmath", "matplotlib", "PIL", "pandapower", "pandas"),
}
_IMPORT_POLL_SECONDS = 0.005

# Weak references, by module name. Python offers no public way to ask which imports are under way.
_module_locks: dict[str, Any] = getattr(vars(importlib)["_bootstrap"], "_module_locks", {})


def _imports_of_other_threads() -> list[str]:
    locks = {name: reference() for name, reference in _module_locks.copy().items()}
    return [name for name, lock in locks.items() if lock and lock.owner not in (None, threading.get_ident())]


def _import_under_way() -> bool:
    return any(name.partition(".")[0] in _WORKER_PACKAGES for name in _imports_of_other_threads())


@contextmanager
def safe_to_fork() -> Iterator[None]:
    """Waits until no other thread is importing a library, and lets none begin to, or fork, meanwhile.

    Both need the interpreter's import lock, which this holds. The child may leave the block as well.
    """
    parent, threaded = os.getpid(), len(sys._current_frames()) > 1
    while True:
        _imp.acquire_lock()
        try:
            if not _import_under_way():
                yield
                if threaded and os.getpid() != parent:
                    _renew_locks()
                return
        finally:
            _imp.release_lock()
        time.sleep(_IMPORT_POLL_SECONDS)


def _renew_locks() -> None:
    """In the child, frees the locks of the threads that did not come along."""
    for name in _imports_of_other_threads():
        del _module_locks[name]
    if sys.version_info < (3, 12):
        for referrer in gc.get_referrers(cached_property):
            if type(referrer) is cached_property:
                vars(referrer)["lock"] = threading.RLock()
