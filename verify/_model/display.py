"""Lets results show themselves in a notebook.

Words and plots depend on results and never the other way round, so the layers above supply them: `_api`
the function that draws, and the package itself the command line's words.
"""

from collections.abc import Callable
from dataclasses import fields
from typing import Any, ClassVar, Protocol


class Words(Protocol):
    def text_of(self, result: object) -> str: ...

    def html_of(self, result: object, png: bytes | None) -> str: ...


def abridged_repr(result: Any) -> str:
    """That of a dataclass, but for fields with a number that Python refuses to write: over 4,300 digits."""

    def shown(value: object) -> str:
        try:
            return repr(value)
        except ValueError:
            return "..."

    listed = (f"{own.name}={shown(getattr(result, own.name))}" for own in fields(result) if own.repr)
    return f"{type(result).__qualname__}({', '.join(listed)})"


class Displayed:
    _draw: ClassVar[Callable[[object], bytes | None] | None] = None
    _words: ClassVar[Callable[[], Words] | None] = None

    def _repr_png_(self) -> bytes | None:
        return Displayed._draw(self) if Displayed._draw else None

    def _repr_html_(self) -> str | None:
        return Displayed._words().html_of(self, self._repr_png_()) if Displayed._words else None

    def _repr_pretty_(self, printer: Any, _is_cycle: bool) -> None:
        printer.text(Displayed._words().text_of(self) if Displayed._words else repr(self))


def draw_with(function: Callable[[object], bytes | None]) -> None:
    Displayed._draw = function


def word_with(loader: Callable[[], Words]) -> None:
    Displayed._words = loader
