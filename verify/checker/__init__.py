"""Decides whether a certificate is valid. docs/certificates.md specifies the format and the rules.

This package is all that a reviewer has to trust. It uses the standard library alone, shares no code
with the solver, and does no search: it works out from the problem what must be shown, in integers.

Read it from the bottom up:

    _polyhedra, _polygons            exact convex geometry
    _fields, _files, _limits         strict reading, and what an error must keep to
    _moves, _unions, _sets           the kinds of feasible set, as convex moves
    _dynamics, _keys                 one step of the loop, and the keys that change it
    _problem                         the sets, their order and their holds
    _regions, _proofs, _invariance   upper bounds
    _runs, _derivation, _trajectory  lower bounds, minimality and refutations
    _claims                          which evidence each claim needs
    _conclusions, _states, _registers   what follows for the sets, ranges and bits that an answer prints

`check` rests on those. The others compare a certificate with the user's own problem, and word the outcome.
"""

from ._claims import check
from ._fields import Invalid, Malformed
from ._files import read

__all__ = ["Invalid", "Malformed", "check", "read"]
