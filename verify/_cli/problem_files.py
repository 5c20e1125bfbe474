"""The problem that a command names, and the flags that say how to read it."""

import argparse
from typing import Any

from .._model.problem import Problem


def add_problem(parser: argparse.ArgumentParser, **options: Any) -> None:
    parser.add_argument(
        "problem", metavar="PROBLEM", help="a problem file, or - for standard input", **options
    )
    add_reading_flags(parser)


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    """Those that `read_problem` follows."""


def read_problem(path: str, arguments: argparse.Namespace) -> Problem:
    from .._formats.load import load  # `check` needs it only with --problem

    return load(path)
