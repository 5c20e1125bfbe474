"""Guards what belongs to the host program against libraries that change it as they load."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager

_SIGACTION_BYTES = 256  # room for a `struct sigaction`, which is only saved and handed back
_libc = ctypes.CDLL(None)


@contextmanager
def handler_kept(number: int) -> Iterator[None]:
    """Python's `signal` would not do: it works in the main thread alone, and knows no handler set from C."""
    action = ctypes.create_string_buffer(_SIGACTION_BYTES)
    saved = _libc.sigaction(number, None, action) == 0
    try:
        yield
    finally:
        if saved:
            _libc.sigaction(number, action, None)


@contextmanager
def rounding_kept() -> Iterator[None]:
    mode = _libc.fegetround()
    try:
        yield
    finally:
        _libc.fesetround(mode)
