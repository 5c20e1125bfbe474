"""Runs a search in a child process, the only safe way to stop a call into PPL or z3."""

import os
import pickle
import select
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable
from typing import NoReturn, TypeVar

from .._model.errors import InputError, InternalError

T = TypeVar("T")

_HEADER = 8
_PR_SET_PDEATHSIG = 1
_STOPS = (signal.SIGINT, signal.SIGHUP, signal.SIGTERM)


def supervise(
    work: Callable[[], Iterable[T]], on_item: Callable[[T], None], time_limit: float | None
) -> bool:
    """Pass each item of `work()` to `on_item`. False when the time limit ended the work first.

    The child never outlives this call. Its exceptions are raised here, and its death is an `InternalError`.
    """
    deadline = None if time_limit is None else time.monotonic() + time_limit
    parent = os.getpid()
    reader, writer = os.pipe()
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)
    child = os.fork()
    if child == 0:
        os.close(reader)
        _serve(work, writer, parent)
    try:
        os.close(writer)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        while True:
            header = _read(reader, _HEADER, deadline)
            kind, value = pickle.loads(_read(reader, int.from_bytes(header), deadline))
            if kind == "end":
                return True
            if kind == "error":
                raise value
            on_item(value)
    except TimeoutError:
        return False
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        os.close(reader)


def follow(
    work: Callable[[], Iterable[T]], on_item: Callable[[T], None], time_limit: float | None, *, apart: bool
) -> bool:
    """Like `supervise`, but in this process unless the work must be stoppable or PPL cannot load here."""
    if time_limit is not None and not (isinstance(time_limit, int | float) and time_limit > 0):
        raise InputError(f"time_limit: {time_limit!r} is not a positive number of seconds")
    loadable = "ppl" in sys.modules or threading.current_thread() is threading.main_thread()
    if apart or time_limit is not None or not loadable:
        return supervise(work, on_item, time_limit)
    for item in work():
        on_item(item)
    return True


def within(work: Callable[[], T], time_limit: float | None) -> T | None:
    """The result of `work()` from a child process, or None when the time limit came first."""
    results: list[T] = []
    supervise(lambda: [work()], results.append, time_limit)
    return results[0] if results else None


def die_with_parent(parent: int) -> None:
    """Have Linux kill this process when its parent ends, however that happens."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(4)


def _read(pipe: int, size: int, deadline: float | None) -> bytes:
    data = bytearray()
    poll = select.poll()
    poll.register(pipe, select.POLLIN)
    while len(data) < size:
        left = 3600 if deadline is None else min(deadline - time.monotonic(), 3600)
        if left <= 0:
            raise TimeoutError
        if poll.poll(left * 1000):
            chunk = os.read(pipe, size - len(data))
            if not chunk:
                raise InternalError("the worker process died; it was killed or ran out of memory")
            data += chunk
    return bytes(data)


def _serve(work: Callable[[], Iterable[T]], pipe: int, parent: int) -> NoReturn:
    try:
        die_with_parent(parent)
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches both; the parent acts on it
        for number in (signal.SIGHUP, signal.SIGTERM):
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)
        with open(pipe, "wb") as stream:

            def send(kind: str, value: object) -> None:
                data = pickle.dumps((kind, value))
                stream.write(len(data).to_bytes(_HEADER) + data)
                stream.flush()

            try:
                for item in work():
                    send("item", item)
                send("end", None)
            except (InputError, InternalError) as error:
                send("error", error)
            except Exception as error:
                import traceback

                failure = InternalError(f"{type(error).__name__}: {error}")
                failure.add_note(traceback.format_exc())
                send("error", failure)
    finally:
        os._exit(0)
