"""Lets results show themselves in a notebook."""

from collections.abc import Callable
from typing import ClassVar


class Displayed:
    """Plots depend on results and never the other way round, so `_api` supplies the function that draws."""

    _draw: ClassVar[Callable[[object], bytes | None] | None] = None

    def _repr_png_(self) -> bytes | None:
        return Displayed._draw(self) if Displayed._draw else None


def draw_with(function: Callable[[object], bytes | None]) -> None:
    Displayed._draw = function
