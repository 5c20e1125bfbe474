"""Imports pplpy and undoes what that does to the process.

pplpy takes over signals (a hang-up would exit with 0, and Ctrl-C inside a call can deadlock), and
version 0.9 leaves floating-point rounding set upward.
"""

import ctypes
import signal

_TAKEN = (signal.SIGINT, signal.SIGHUP, signal.SIGTERM, signal.SIGALRM, signal.SIGQUIT, signal.SIGABRT)
_handlers = {number: signal.getsignal(number) for number in _TAKEN}
_mask = signal.pthread_sigmask(signal.SIG_BLOCK, _TAKEN)
try:
    import ppl as ppl
finally:
    for _number, _handler in _handlers.items():
        signal.signal(_number, signal.SIG_DFL if _handler is None else _handler)
    signal.pthread_sigmask(signal.SIG_SETMASK, _mask)

ctypes.CDLL(None).fesetround(0)
