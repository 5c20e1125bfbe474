"""Runs one piece of work so that a time limit or Ctrl-C can stop it, and keeps what it had found."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from .child import Child, Finished, OutOfTime
from .deadline import Deadline

T = TypeVar("T")

Limit = Deadline | float | None
"""A deadline that is running, or a user's time limit, which is checked and starts now."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the best result that was known by then."""

    def __init__(self, known: Any) -> None:
        super().__init__()
        self.known = known


@contextmanager
def keeping(known: Callable[[], Any]) -> Iterator[None]:
    """Turns Ctrl-C inside the block into `Interrupted(known())`, which a caller further up can report."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        if type(interrupt) not in (KeyboardInterrupt, Interrupted):
            raise  # the host's own kind, which it expects to catch
        raise Interrupted(known()) from None


def supervise(work: Callable[[], Iterable[T]], on_item: Callable[[T], None], limit: Limit) -> bool:
    """Runs `work()` in a child process and passes each item to `on_item`. False if time ran out first.

    The child never outlives this call. Its exceptions are raised here, and its death is an `InternalError`.
    """
    deadline = _deadline(limit)
    child = Child(lambda _orders: work())
    try:
        child.start()
        while True:
            on_item(child.receive(deadline))
    except Finished:
        return True
    except OutOfTime:
        return False
    finally:
        child.end()


def follow(
    work: Callable[[], Iterable[T]], on_item: Callable[[T], None], limit: Limit, *, apart: bool
) -> bool:
    """Like `supervise`, but saves the fork if there is no time limit and the work need not run `apart`."""
    deadline = _deadline(limit)
    if apart or deadline.left is not None:
        return supervise(work, on_item, deadline)
    for item in work():
        on_item(item)
    return True


def within(work: Callable[[], T], limit: Limit) -> T | None:
    """The result of `work()` from a child process, or None if time ran out first."""
    results: list[T] = []
    supervise(lambda: [work()], results.append, limit)
    return results[0] if results else None


def _deadline(limit: Limit) -> Deadline:
    return limit if isinstance(limit, Deadline) else Deadline(limit)
