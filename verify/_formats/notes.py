"""Words for `Problem.notes`, where a reader says what it passed over, converted or assumed."""

from collections.abc import Iterable

_NAMED = 4
"""How many things a note names before it only counts them."""


class Mentions:
    """Things that a note names, such as line numbers. Its memory does not grow with their number."""

    def __init__(self, things: Iterable[object] = ()) -> None:
        self.count = 0
        self._first: list[str] = []
        for thing in things:
            self.add(thing)

    def add(self, thing: object) -> None:
        self.count += 1
        if len(self._first) < _NAMED:
            self._first.append(str(thing))

    def __str__(self) -> str:
        """`2`, `2 and 5`, or `2, 5, 6, 7 and 30 more`."""
        unnamed = self.count - len(self._first)
        *others, last = [*self._first, f"{unnamed:,} more"] if unnamed else self._first
        return f"{', '.join(others)} and {last}" if others else last

    def note(self, opening: str, noun: str = "") -> list[str]:
        """A sentence such as `Passed over as comments: lines 2 and 5.`, or none if nothing was added."""
        if not self.count:
            return []
        if noun:
            noun += " " if self.count == 1 else "s "
        return [f"{opening}: {noun}{self}."]
