"""Decides whether a certificate is valid. docs/certificates.md specifies the format and the rules.

This package is all that a reviewer has to trust. It uses the standard library alone, shares no code
with the solver, and does no search: it works out from the problem what must be shown, in integers.
"""

from ._claims import check
from ._fields import Invalid, Malformed
from ._files import read

__all__ = ["Invalid", "Malformed", "check", "read"]
