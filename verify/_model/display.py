"""Lets results show themselves in Python.

Words and plots depend on results and never the other way round, but a notebook asks the result itself.
So `_api` names the module that answers for it.
"""

from collections.abc import Callable
from dataclasses import fields
from types import ModuleType
from typing import Any, ClassVar, cast


def abridged_repr(result: Any) -> str:
    """That of a dataclass, but for fields with a number that Python refuses to write: over 4,300 digits."""

    def shown(value: object) -> str:
        try:
            return repr(value)
        except ValueError:
            return "..."

    listed = (f"{own.name}={shown(getattr(result, own.name))}" for own in fields(result) if own.repr)
    return f"{type(result).__qualname__}({', '.join(listed)})"


def presenter() -> ModuleType:
    """`_present.notebook`, which loads only once it is asked."""
    return Displayed._load_presenter()


class Displayed:
    _load_presenter: ClassVar[Callable[[], ModuleType]]

    def _repr_png_(self) -> bytes | None:
        return cast(bytes | None, presenter().png_of(self))

    def _repr_html_(self) -> str:
        return str(presenter().html_of(self))

    def _repr_pretty_(self, printer: Any, _is_cycle: bool) -> None:
        printer.text(presenter().text_of(self))
