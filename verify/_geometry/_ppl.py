"""Imports pplpy, in any thread, and leaves the process as it was.

pplpy imports cysignals, whose start-up takes over nine signals: a hang-up would exit with 0, and Ctrl-C
inside a call can deadlock. That start-up also fails outside the main thread. pplpy works without it, so it
is skipped. A program that has imported cysignals itself keeps the handlers that it has.
"""

import signal
import sys
from importlib.util import find_spec, module_from_spec

from .._runtime.host import handler_kept, rounding_kept
from . import gmp  # noqa: F401 (before ppl imports gmpy2 itself)


def _import_cysignals_without_handlers() -> None:
    """Runs the package's `__init__` while `init_cysignals`, which it calls, does nothing."""
    if "cysignals" in sys.modules:
        return
    spec = find_spec("cysignals")
    if spec is None or spec.loader is None:
        return  # importing ppl will say what is missing
    package = sys.modules["cysignals"] = module_from_spec(spec)
    try:
        from cysignals import signals

        install_handlers = signals.init_cysignals
        signals.init_cysignals = lambda: None
        try:
            spec.loader.exec_module(package)
        finally:
            signals.init_cysignals = vars(package)["init_cysignals"] = install_handlers
    except BaseException:
        del sys.modules["cysignals"]
        raise


_import_cysignals_without_handlers()

# PPL takes SIGPROF for a watchdog that is not used here, and pplpy 0.9 leaves floats rounding upward.
with handler_kept(signal.SIGPROF), rounding_kept():
    import ppl as ppl
