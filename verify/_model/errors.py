"""The failures that users are told about in words."""

from importlib.util import find_spec


class InputError(ValueError):
    """Bad input or usage. The message names the place and the cause."""

    _file: str | None = None
    """The one that the message begins with, if any."""


class InternalError(RuntimeError):
    """Something failed that says nothing about the user's problem."""


def require_extra(module: str, extra: str, purpose: str) -> None:
    """Refuse, with the install command, when an optional dependency is absent."""
    if find_spec(module) is None:
        raise InputError(f"{purpose} needs {module}: pip install {module} (driftproof's extra '{extra}')")
