"""Tells a user's predicate from another, so that a journal is resumed only with the one that began it.

The fingerprint is stored in journals, so the text that it is taken of is part of their format.
"""

import hashlib
import inspect
import re
from collections.abc import Callable
from functools import partial
from types import FunctionType
from typing import Any

_DEEPEST = 3
"""How far to follow functions that refer to functions. It also ends the description of a recursive one."""
_OUR_PACKAGE = __name__.removesuffix("._conjecture.fingerprint")


def _without_addresses(value: Any) -> str:
    return re.sub(r" at 0x[0-9a-f]+", "", repr(value))


def _source(function: FunctionType) -> str:
    try:
        return inspect.getsource(function)
    except OSError:  # typed at a prompt
        code = function.__code__
        return _without_addresses((code.co_code, code.co_consts, code.co_names))


def _values_used(function: FunctionType) -> list[Any]:
    """Its defaults, and what it takes from enclosing functions and from its module."""
    outside = inspect.getclosurevars(function)
    from_module = [value for _, value in sorted(outside.globals.items()) if not inspect.ismodule(value)]
    return [
        *(function.__defaults__ or ()),
        function.__kwdefaults__,
        *outside.nonlocals.values(),
        *from_module,
    ]


def _is_ours(value: Any) -> bool:
    return inspect.isfunction(value) and str(value.__module__).startswith(f"{_OUR_PACKAGE}._")


def _described(value: Any, depth: int = 0) -> str:
    """A function's text, and the values bound in it: all of it that stays the same between two runs."""
    if _is_ours(value):  # by name alone, as an upgrade may rewrite it
        return f"driftproof.{value.__qualname__}"
    if isinstance(value, partial):
        parts = [value.func, *value.args, *sorted(value.keywords.items())]
        return " ".join(_described(part, depth + 1) for part in parts)
    if isinstance(value, set | frozenset):
        return str(sorted(map(repr, value)))
    if not inspect.isfunction(value) or depth > _DEEPEST:
        return _without_addresses(value)
    used = [_described(each, depth + 1) for each in _values_used(value)]
    return " ".join([value.__qualname__, _source(value), *used])


def fingerprint(predicate: Callable[..., Any]) -> str:
    return hashlib.sha256(_described(predicate).encode(errors="replace")).hexdigest()
