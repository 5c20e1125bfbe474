"""Decides whether a certificate is valid. docs/certificates.md specifies the format and the rules.

It uses the standard library alone, shares no code with the solver, and does no search: it works out from the
problem what must be shown, in integers. Each of its packages imports only from those before it.

    _rules        decides. A reviewer has to trust this alone that a certificate's claim is true
    _comparing    holds a valid certificate against the user's own problem and bound
    _describing   words the outcome
"""

from typing import Any

from ._describing.claims import claim_words
from ._rules.claims import concluded
from ._rules.fields import Invalid, Malformed
from ._rules.files import read

__all__ = ["Invalid", "Malformed", "check", "read"]


def check(certificate: Any) -> str:
    """The claim in words, if the evidence establishes it. Otherwise raises `Invalid` or `Malformed`."""
    return claim_words(concluded(certificate))
