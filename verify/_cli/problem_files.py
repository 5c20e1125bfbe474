"""The problem that a command names, and the flags that say how to read it."""

import argparse
from typing import Any

from .._model.problem import Problem


def add_problem(parser: argparse.ArgumentParser, **options: Any) -> None:
    parser.add_argument(
        "problem", metavar="PROBLEM", help="a problem file, or - for standard input", **options
    )
    add_reading_flags(parser)


def add_reading_flags(parser: argparse.ArgumentParser, *, of_log: bool = False) -> None:
    """Those that `read_problem` follows, or their like for a log."""
    group = parser.add_argument_group(
        f"how to read {'the log' if of_log else 'a table'}, where it is in doubt"
    )
    start, purposes = ("--log-", "set=NAME and time=NAME") if of_log else ("--", "set=NAME")
    group.add_argument(
        f"{start}columns",
        metavar="A,B",
        help=f"the coordinates, by name or from 1; also {purposes}, or =none",
    )
    group.add_argument(f"{start}separator", metavar="S", help="a sign such as ';', or tab, space or none")
    group.add_argument(f"{start}decimal", metavar="MARK", help="the decimal mark: . or ,")
    group.add_argument(f"{start}header", metavar="LINE", type=int, help="the header's line, or 0 for none")
    if not of_log:
        group.add_argument("--transpose", action="store_true", help="each column is a setpoint")


def read_problem(path: str, arguments: argparse.Namespace) -> Problem:
    from .._formats.load import load  # `check` needs it only with --problem
    from .._formats.reading import reading_from

    return load(path, reading=reading_from(vars(arguments), "--"))
