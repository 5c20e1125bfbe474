"""Decides whether a certificate is valid: `verify.checker` under the name of the project."""

from typing import TYPE_CHECKING

from .. import _verify

if TYPE_CHECKING:
    from verify.checker import *  # noqa: F403
else:
    __all__ = _verify.checker.__all__
    globals().update({name: getattr(_verify.checker, name) for name in __all__})
