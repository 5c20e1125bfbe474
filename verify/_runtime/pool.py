"""Forked workers that each take one task at a time, and never outlive their pool."""

import os
import pickle
import select
import signal
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from typing import Any, TypeVar

from .worker import _HEADER, _STOPS, _read, _serve

R = TypeVar("R")


class Worker:
    """Works on the indices that it is given. It inherits `work`, so only results are pickled."""

    def __init__(self, work: Callable[[int], Any], others: list["Worker"]) -> None:
        """Joins `others` before any signal can come between, so that whoever holds the list can end it."""
        parent = os.getpid()
        orders, self._orders = os.pipe()
        self._results, results = os.pipe()
        self.index = -1

        def answers() -> Iterator[Any]:
            while order := os.read(orders, _HEADER):
                yield work(int.from_bytes(order))

        mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)
        try:
            self._pid = os.fork()
            if self._pid == 0:
                for worker in (self, *others):
                    worker._close_pipes()
                _serve(answers, results, parent)
            others.append(self)
        finally:
            os.close(orders)
            os.close(results)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def fileno(self) -> int:
        return self._results

    def give(self, index: int) -> None:
        self.index = index
        with suppress(BrokenPipeError):  # it has died, which `take` will report
            os.write(self._orders, index.to_bytes(_HEADER))

    def take(self) -> Any:
        """The result of its task. Raises what the task raised, or `InternalError` if the worker died."""
        size = int.from_bytes(_read(self._results, _HEADER, None))
        kind, value = pickle.loads(_read(self._results, size, None))
        if kind == "error":
            raise value
        return value

    def end(self) -> None:
        os.kill(self._pid, signal.SIGKILL)
        os.waitpid(self._pid, 0)
        self._close_pipes()

    def _close_pipes(self) -> None:
        os.close(self._orders)
        os.close(self._results)


def forked(
    work: Callable[[int], R], indices: Iterable[int], jobs: int, stopped: Callable[[], bool]
) -> Generator[tuple[int, R], None, None]:
    """Each index with its result, as they come. `stopped` is asked ten times a second or more."""
    workers: list[Worker] = []
    busy: dict[int, Worker] = {}
    waiting, poll = iter(indices), select.poll()
    try:
        for _, index in zip(range(jobs), waiting, strict=False):
            worker = Worker(work, workers)
            worker.give(index)
            busy[worker.fileno()] = worker
            poll.register(worker, select.POLLIN)
        while busy and not stopped():
            for descriptor, _ in poll.poll(100):
                worker = busy[descriptor]
                done = worker.index, worker.take()
                if (following := next(waiting, None)) is None:
                    poll.unregister(busy.pop(descriptor))
                else:
                    worker.give(following)
                yield done
    finally:
        for worker in workers:
            worker.end()
