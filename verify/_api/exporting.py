"""`rocq`."""

import os
from typing import Any

from .. import checker
from .._model.errors import InputError
from .._rocq.exporting import exported
from ..checker._rules.claims import concluded


def rocq(certificate: Any) -> str:
    """The text of a file in which Rocq checks an upper bound or a refutation.

    It takes a certificate, its path, or a result that has one. An invalid one raises `checker.Invalid`, and a
    kind that Rocq cannot be told raises `InputError`.
    """
    certificate = getattr(certificate, "certificate", certificate)
    if certificate is None:
        raise InputError("there is no certificate to export")
    is_path = isinstance(certificate, str | os.PathLike)
    try:
        document = checker.read(certificate) if is_path else certificate
        return exported(document, concluded(document))
    except checker.Malformed as failure:
        raise InputError(f"{certificate}: {failure}" if is_path else str(failure)) from None
