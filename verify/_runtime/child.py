"""A child process that sends back what its work yields. This is the only place that forks.

A child is the only safe way to stop a call into PPL or z3: it can be killed. It inherits its work, so
only what it yields, and what it is sent, must be fit to pickle.
"""

import ctypes
import os
import pickle
import select
import signal
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple, NoReturn

from .._model.errors import InputError, InternalError
from .deadline import Deadline
from .threads import safe_to_fork

Work = Callable[[Iterator[Any]], Iterable[Any]]
"""Takes the orders that the parent sends, as they come, and yields the answers."""

_LENGTH_BYTES = 8  # a message is its length, then its pickle
_LONGEST_POLL_SECONDS = 3600.0  # `poll` takes its milliseconds as a C integer
_PR_SET_PDEATHSIG = 1  # from linux/prctl.h
_STOP_SIGNALS = (signal.SIGINT, signal.SIGHUP, signal.SIGTERM)


class Finished(Exception):
    """The work has yielded all that it had."""


class OutOfTime(Exception):
    """The deadline passed before the next answer came."""


class _Raised(NamedTuple):
    """Sent in place of an answer, for the parent to raise."""

    error: Exception


class Child:
    """Make it, then `start` it inside a `try` whose `finally` calls `end`, so that no signal can lose it."""

    def __init__(self, work: Work) -> None:
        self._work = work
        self._pid: int | None = None

    def start(self) -> None:
        parent = os.getpid()
        # Until the child has its own handlers and the parent knows its number, a signal must wait.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
        try:
            with safe_to_fork():
                orders, answers = self._fork()
            if self._pid == 0:
                _serve(self._work, orders, answers, parent)
        finally:
            if os.getpid() != parent:
                os._exit(1)  # whatever went wrong, the child must not go on with the caller's program
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def _fork(self) -> tuple[int, int]:
        """Each side closes the other's ends of the pipes. Returns the child's ends."""
        child_orders, self._orders = os.pipe()
        self._answers, child_answers = os.pipe()
        try:
            self._pid = os.fork()
        except OSError as error:
            _close(child_orders, child_answers, self._orders, self._answers)
            raise InternalError(f"a worker process could not be started: {error}") from None
        if self._pid == 0:
            _close(self._orders, self._answers)
        else:
            _close(child_orders, child_answers)
        return child_orders, child_answers

    def fileno(self) -> int:
        """Becomes readable when there is something to `receive`."""
        return self._answers

    def send(self, order: Any) -> None:
        with suppress(BrokenPipeError):  # it has died, which `receive` will report
            _write(self._orders, order)

    def receive(self, deadline: Deadline | None = None) -> Any:
        """The next answer. Raises `Finished`, `OutOfTime`, or what the work raised."""
        try:
            answer = _read(self._answers, deadline or Deadline())
        except EOFError:
            raise InternalError("the worker process died; it was killed or ran out of memory") from None
        if isinstance(answer, _Raised):
            raise answer.error
        return answer

    def end(self) -> None:
        if self._pid is None:
            return
        with suppress(ProcessLookupError, ChildProcessError):  # a host that ignores SIGCHLD has reaped it
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)
        self._pid = None
        _close(self._orders, self._answers)


def _close(*pipes: int) -> None:
    for pipe in pipes:
        os.close(pipe)


def _write(pipe: int, message: Any) -> None:
    data = pickle.dumps(message)
    unsent = memoryview(len(data).to_bytes(_LENGTH_BYTES) + data)
    while unsent:
        unsent = unsent[os.write(pipe, unsent) :]


def _read(pipe: int, deadline: Deadline) -> Any:
    size = int.from_bytes(_read_bytes(pipe, _LENGTH_BYTES, deadline))
    return pickle.loads(_read_bytes(pipe, size, deadline))


def _read_bytes(pipe: int, size: int, deadline: Deadline) -> bytearray:
    data = bytearray()
    poll = select.poll()
    poll.register(pipe, select.POLLIN)
    while len(data) < size:
        if deadline.passed():
            raise OutOfTime
        seconds = min(deadline.left or _LONGEST_POLL_SECONDS, _LONGEST_POLL_SECONDS)
        if poll.poll(seconds * 1000):
            chunk = os.read(pipe, size - len(data))
            if not chunk:
                raise EOFError
            data += chunk
    return data


def _serve(work: Work, orders: int, answers: int, parent: int) -> NoReturn:
    """The whole life of the child."""
    die_with_parent(parent)
    _reset_signals()
    try:
        for answer in work(_incoming(orders)):
            _write(answers, answer)
        _write(answers, _Raised(Finished()))
    except (InputError, InternalError) as error:
        _write(answers, _Raised(error))
    except Exception as error:
        failure = InternalError(f"{type(error).__name__}: {error}")
        failure.add_note(traceback.format_exc())
        _write(answers, _Raised(failure))
    os._exit(0)


def _incoming(orders: int) -> Iterator[Any]:
    with suppress(EOFError):
        while True:
            yield _read(orders, Deadline())


def die_with_parent(parent: int) -> None:
    """Have Linux kill this process when its parent ends, however that happens."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


def _reset_signals() -> None:
    """Drops the parent's handlers. Ctrl-C reaches both processes, and only the parent acts on it."""
    signal.set_wakeup_fd(-1)  # or the parent's event loop would hear of the child's signals
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for number in (signal.SIGHUP, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:  # respect nohup
            signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
