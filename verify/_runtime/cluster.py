"""Runs tasks on dask.distributed.

A Dask worker runs tasks in threads, which cannot be stopped. So each task forks.
"""

import logging
import os
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from importlib import import_module
from itertools import islice
from typing import Any, TypeVar

import distributed
from distributed.comm import get_address_host_port
from distributed.protocol import pickle  # it also takes lambdas, and functions of a script

from .._model.errors import InputError, InternalError
from .._version import __version__
from .deadline import Deadline
from .pool import forked

T = TypeVar("T")
R = TypeVar("R")

_CONNECT_SECONDS = 10.0
_POLL_SECONDS = 0.02
_CLOSE_SECONDS = 2.0
# Tasks are handed over a window at a time: enough to keep workers busy, few enough to cancel at once.
_LEAST_WINDOW = 32
_WINDOW_PER_THREAD = 4


def _module_of(function: Any) -> str:
    return _module_of(function.func) if hasattr(function, "func") else str(function.__module__)


def _warm(module: str) -> None:
    """Saves every fork its imports."""
    with suppress(ImportError):
        import_module(module)


def _apart(payload: bytes, key: str, version: str) -> Any:
    """On a Dask worker. The fork ends when the task is no longer wanted, even if its client was killed."""
    if version != __version__:
        raise InputError(f"scheduler: a worker has driftproof {__version__}, and this is {version}")
    tasks = distributed.get_worker().state.tasks

    def work(_: int) -> Any:
        function, task = pickle.loads(payload)
        return pickle.dumps(function(task))

    def cancelled() -> bool:
        return getattr(tasks.get(key), "state", "") == "cancelled"

    with closing(forked(work, [0], 1, cancelled)) as done:
        _, result = next(done, (0, None))
        return result


class _Client(distributed.Client):  # type: ignore[misc]
    def __del__(self) -> None:
        """Dask's own waits 20 s and prints a traceback if connecting was interrupted. `_client` closes it."""


def _check_address(address: str) -> None:
    try:
        if not address.startswith("inproc://") and not 0 < get_address_host_port(address)[1] < 1 << 16:
            raise ValueError("there is no such port")
    except ValueError as error:
        raise InputError(f"scheduler: {address} is not an address such as tcp://HOST:8786: {error}") from None


@contextmanager
def _client(address: str, deadline: Deadline) -> Iterator[Any]:
    # Dask logs failures that it recovers from, or that are reported in words here. Its client has a level
    # of its own.
    levels = {
        logger: logger.level for logger in map(logging.getLogger, ("distributed", "distributed.client"))
    }
    for logger in levels:
        logger.setLevel(logging.CRITICAL)
    try:
        seconds = min(deadline.left or _CONNECT_SECONDS, _CONNECT_SECONDS)
        try:
            client = _Client(address, timeout=seconds, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            if not deadline.passed():
                raise InputError(f"scheduler: cannot connect to {address}: {error}") from None
            yield None
            return
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close(timeout=_CLOSE_SECONDS)
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def _result(future: Any) -> Any:
    try:
        return pickle.loads(future.result())
    except (InputError, InternalError):
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and not future.cancelled():
            raise
        raise InternalError(
            f"the cluster lost a task ({type(error).__name__}: {error}); "
            "the scheduler must stay up, and it and its workers need driftproof installed"
        ) from None


def distributed_over(
    address: str, function: Callable[[T], R], tasks: Sequence[T], indices: Iterable[int], deadline: Deadline
) -> Generator[tuple[int, R], None, None]:
    """Each index with its result, as they come. Dask runs again what a dead worker had in hand."""
    _check_address(address)
    if deadline.passed():
        return
    waiting, token = iter(indices), os.urandom(8).hex()
    running: dict[Any, int] = {}
    with _client(address, deadline) as client:
        if client is None:
            return
        with suppress(Exception):  # only saves time
            client.run(_warm, _module_of(function), on_error="ignore")
        window = max(_LEAST_WINDOW, _WINDOW_PER_THREAD * sum(client.nthreads().values()))
        while not deadline.passed():
            for index in islice(waiting, window - len(running)):
                try:
                    payload = pickle.dumps((function, tasks[index]))
                except Exception as error:
                    raise InputError(f"scheduler: the work cannot be sent to a cluster: {error}") from None
                key = f"driftproof-{token}-{index}"
                running[client.submit(_apart, payload, key, __version__, key=key, priority=-index)] = index
            if not running:
                return
            time.sleep(_POLL_SECONDS)
            for future in [future for future in running if future.done()]:
                yield running.pop(future), _result(future)
            if client.status != "running":
                raise InternalError(f"the connection to the scheduler at {address} was lost")
