"""Time limits: the one check of their value, and the one clock that they run on."""

import math
import time
from fractions import Fraction
from typing import Any

from .._model.errors import InputError

GRACE = 2.0
"""Seconds for tasks that keep to a time limit themselves to hand in what they know."""

_LONGEST = 1e9  # some thirty years; a longer limit means the same, and overflows the system's timers
_SHORTEST = 1e-9  # what is left of a deadline that has passed, so that it is still a valid time limit


def checked_seconds(value: Any, place: str = "time_limit") -> float | None:
    """A user's time limit, given as a number or as its text, in seconds. None stands for no limit."""
    if value is None:
        return None
    try:
        is_quotient = isinstance(value, str) and "/" in value
        seconds = float(Fraction(value) if is_quotient else value)
    except OverflowError:
        seconds = -math.inf if isinstance(value, int | Fraction) and value < 0 else math.inf
    except (TypeError, ValueError, ZeroDivisionError):
        seconds = math.nan
    if isinstance(value, bool) or not seconds > 0:
        shown = repr(value) if math.isnan(seconds) or isinstance(value, bool) else f"{seconds:g}"
        raise InputError(f"{place}: {shown} is not a positive number of seconds")
    return min(seconds, _LONGEST)


class Deadline:
    """The moment at which a time limit that starts now runs out. Without a limit it never does."""

    def __init__(self, time_limit: Any = None, place: str = "time_limit") -> None:
        seconds = checked_seconds(time_limit, place)
        self._end = None if seconds is None else time.monotonic() + seconds

    @property
    def left(self) -> float | None:
        """The seconds that remain, as a time limit for the next step, so never quite zero."""
        return None if self._end is None else max(self._end - time.monotonic(), _SHORTEST)

    def passed(self) -> bool:
        return self._end is not None and time.monotonic() >= self._end

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, for a step that may take this part of what is left."""
        left = self.left
        return Deadline(None if left is None else left * fraction)

    def extended(self, seconds: float) -> "Deadline":
        left = self.left
        return Deadline(None if left is None else left + seconds)

    def __reduce__(self) -> tuple[Any, tuple[float | None]]:
        """Travels as a time of day, because the machines of a cluster share no other clock."""
        left = self.left
        return _at_time_of_day, (None if left is None else time.time() + left,)


def _at_time_of_day(end: float | None) -> Deadline:
    return Deadline(None if end is None else max(end - time.time(), _SHORTEST))
