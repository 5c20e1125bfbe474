"""What Ctrl-C leaves of a search."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager

from .._present.answers.bounds import of_bound
from .._runtime.worker import Interrupted
from .common import emit


@contextmanager
def bracket_on_interrupt(arguments: argparse.Namespace) -> Iterator[None]:
    """Prints the best checked bracket, if there is one, when Ctrl-C stops the search inside the block."""
    try:
        yield
    except Interrupted as interrupt:
        known = interrupt.known
        if known.certificate is not None:
            emit(arguments, known.to_json(), of_bound(known))
        raise
