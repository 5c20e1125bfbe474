"""Child processes that each take one task at a time, and never outlive their pool."""

import select
from collections.abc import Callable, Generator, Iterable
from itertools import islice
from typing import TypeVar

from .child import Child

R = TypeVar("R")

_POLL_MILLISECONDS = 100


def forked(
    work: Callable[[int], R], indices: Iterable[int], jobs: int, stopped: Callable[[], bool]
) -> Generator[tuple[int, R], None, None]:
    """Each index with its result, as they come. `stopped` is asked ten times a second or more."""
    children: list[Child] = []
    busy: dict[int, Child] = {}
    waiting, poll = iter(indices), select.poll()
    try:
        for first in islice(waiting, jobs):
            child = Child(lambda orders: ((index, work(index)) for index in orders))
            children.append(child)
            child.start()
            child.send(first)
            busy[child.fileno()] = child
            poll.register(child, select.POLLIN)
        while busy and not stopped():
            for descriptor, _ in poll.poll(_POLL_MILLISECONDS):
                child = busy[descriptor]
                done = child.receive()
                following = next(waiting, None)
                if following is None:
                    poll.unregister(busy.pop(descriptor))
                else:
                    child.send(following)
                yield done
    finally:
        for child in children:
            child.end()
