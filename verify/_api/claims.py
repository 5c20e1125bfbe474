"""`prove`."""

import os

from .._claims.files import collect
from .._claims.report import ProofRun
from .._claims.running import run_claims
from .._runtime.inputs import sparing_inputs


@sparing_inputs
def prove(*paths: str | os.PathLike[str], update: bool = False, time_limit: float | None = None) -> ProofRun:
    """Run the claim files at or under `paths`, and those that they rest on.

    `update` solves the claims that name a certificate, and stores it. `time_limit` is for the whole run.
    """
    return run_claims(collect(paths), update=update, time_limit=time_limit)
