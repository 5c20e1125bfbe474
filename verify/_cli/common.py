"""What the commands share: exit codes, common flags, output and the progress line."""

import argparse
import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from .._model.describing import context_json
from .._model.errors import InputError
from .._model.results import Bound
from .._model.words import printable
from .._present.answer import Answer
from .._present.terminal import Terminal
from .._runtime.deadline import checked_seconds

DONE, REFUTED, BAD_INPUT, UNKNOWN, INTERNAL = range(5)
VERDICT_CODES = {"proved": DONE, "refuted": REFUTED, "unknown": UNKNOWN}
STATUS_CODES = {"exact": DONE, "bracketed": DONE, "unbounded": REFUTED, "unknown": UNKNOWN}


def positive(value: str) -> float | None:
    """An argparse type, for a number of seconds."""
    try:
        return checked_seconds(value)
    except InputError:
        raise argparse.ArgumentTypeError(f"{value!r} is not a positive number") from None


def count(value: str) -> int:
    """An argparse type."""
    if not (value.isascii() and value.isdigit() and len(value) < 19 and int(value) > 0):
        raise argparse.ArgumentTypeError(f"{value!r} is not a whole number above zero")
    return int(value)


def add_bound_and_limits(
    parser: argparse.ArgumentParser, group: "argparse._ArgumentGroup | None" = None
) -> None:
    parser._negative_number_matcher = re.compile(r"-[0-9.]")  # so that -5:1 is a value, not a flag
    flags = group or parser
    words = "on the norm of the error: '1 kWh', or in the setpoints' unit times steps, as 60 or sqrt(85/4)"
    flags.add_argument("--bound", metavar="B", help=words)
    flags.add_argument(
        "--limit",
        action="append",
        metavar="LOW:HIGH",
        help="on one axis, given once for each; L means -L:L, and a unit may follow: '-1:2 kWh'",
    )


def add_time_limit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--time-limit", type=positive, metavar="SECONDS", help="stop then, and report what is known"
    )


def add_full(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument("--full", action="store_true", help=f"list {what}, even past one screen")


def _safe(text: str) -> str:
    """Users' text cannot drive the terminal."""
    return "\n".join(map(printable, text.split("\n")))


def note(message: str) -> None:
    """A line on standard error."""
    with suppress(OSError):
        print(f"driftproof: {_safe(message)}", file=sys.stderr, flush=True)


def emit(arguments: argparse.Namespace, result: Mapping[str, Any], said: Answer | Iterable[str]) -> None:
    """Print a result as JSON or as text, whichever was asked for. Both say what was read and is assumed."""
    if arguments.json:
        if isinstance(said, Answer) and said.problem and "read" not in result:
            result = {**context_json(said.problem), **result}
        print(json.dumps(result, allow_nan=False))
    else:
        terminal = Terminal(full=getattr(arguments, "full", False))
        for line in terminal.lines(said) if isinstance(said, Answer) else said:
            print(_safe(line))


@contextmanager
def known_on_interrupt(arguments: argparse.Namespace, builder: Callable[[Any], Answer]) -> Iterator[None]:
    """Prints what is known when Ctrl-C stops the work inside the block. A bracket needs a certificate."""
    from .._runtime.worker import Interrupted

    try:
        yield
    except Interrupted as interrupt:
        known = interrupt.known
        if not isinstance(known, Bound) or known.certificate is not None:
            emit(arguments, known.to_json(), builder(known))
        raise


@contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    """A function that rewrites one line of a terminal, and is silent elsewhere."""
    shown = 0

    def show(message: str) -> None:
        nonlocal shown
        if sys.stderr.isatty():
            message = printable(message)[: (os.get_terminal_size(2).columns or 80) - 1]
            print(f"\r{message:{shown}}\r", end="", file=sys.stderr, flush=True)
            shown = len(message)

    try:
        yield show
    finally:
        if shown:
            show("")
