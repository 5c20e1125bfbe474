"""The list of commands. To add one, write its module and give it a line in both places here."""

import argparse
from typing import Protocol


class Command(Protocol):
    """A module of this package."""

    EXAMPLE: str
    """Shell lines that work as they stand, in an empty folder."""

    def configure(self, parser: argparse.ArgumentParser) -> None: ...

    def run(self, arguments: argparse.Namespace) -> int:
        """Returns the exit code."""


SUMMARIES = {
    "bound": "compute the worst-case error and the minimal invariant set",
    "certify": "prove or refute a proposed bound or invariant set",
    "check": "check certificates, without any solver",
    "export": "write a certificate as a theorem that Rocq checks",
    "sweep": "vary a key or leave out each setpoint, and find what keeps a bound",
    "iterate": "run the paper's fixed-point iteration",
    "derive": "derive and prove a closed-form bound",
    "conditions": "test the paper's boundedness and nested-set conditions on a problem",
    "prove": "run claim files as regression proofs",
    "conjecture": "test the Voronoi-cover conjecture",
    "simulate": "run the controller and compare it with the certified bound",
    "audit": "test a log of a real device, or a dithered picture, against the problem",
    "example": "list or print the bundled problems",
}


def command_named(name: str) -> Command:
    """Only the command that runs is loaded, with the libraries that it needs."""
    match name:
        case "bound":
            from . import bound

            return bound
        case "certify":
            from . import certify

            return certify
        case "check":
            from . import check

            return check
        case "export":
            from . import export

            return export
        case "sweep":
            from . import sweep

            return sweep
        case "iterate":
            from . import iterate

            return iterate
        case "derive":
            from . import derive

            return derive
        case "conditions":
            from . import conditions

            return conditions
        case "prove":
            from . import prove

            return prove
        case "conjecture":
            from . import conjecture

            return conjecture
        case "simulate":
            from . import simulate

            return simulate
        case "audit":
            from . import audit

            return audit
        case "example":
            from . import example

            return example
    raise KeyError(name)
