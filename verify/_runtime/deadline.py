"""A time limit that several steps share."""

import math
import time

from .._model.errors import InputError

GRACE = 2.0
"""Seconds for tasks that keep to a time limit themselves to hand in what they know."""


def checked_seconds(seconds: float | None, place: str) -> float | None:
    if seconds is not None and not (isinstance(seconds, int | float) and 0 < seconds < math.inf):
        raise InputError(f"{place}: {seconds!r} is not a positive number of seconds")
    return seconds


class Deadline:
    def __init__(self, time_limit: float | None = None) -> None:
        seconds = checked_seconds(time_limit, "time_limit")
        self._end = None if seconds is None else time.monotonic() + seconds

    @property
    def left(self) -> float | None:
        """As a time limit for the next step, so never quite zero."""
        return None if self._end is None else max(self._end - time.monotonic(), 1e-9)

    def passed(self) -> bool:
        return self._end is not None and time.monotonic() >= self._end
