"""Picks the command, and turns every way of ending into the right exit code."""

import argparse
import gc
import io
import os
import shutil
import signal
import sys
import textwrap
import traceback
from contextlib import redirect_stdout
from itertools import takewhile
from types import FrameType
from typing import NoReturn

from .._formats.fields import closest
from .._model.errors import InputError
from .._runtime.inputs import piece_of_work
from .._version import __version__
from .commands import SUMMARIES, Command, command_named
from .common import BAD_INPUT, DONE, INTERNAL, note

_EXAMPLE = "driftproof example joint > joint.toml && driftproof bound joint.toml"
_EXIT_CODES = "exit codes: 0 proved or done, 1 refuted or invalid, 2 bad input, 3 unknown, 4 internal error"

_LIKE_A_FLAG = 0.8
"""All flags share their dashes, so a misspelling must be closer than that of a key."""
_HELP_MARGIN, _NARROWEST_HELP = 2, 11  # as argparse has them
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
"""At Python's 700, a problem with thousands of sets spends a third of its time on looking for garbage."""
_SIGNALLED = 128
"""As in shells, the exit code after a signal is this plus its number."""


class _Stopped(BaseException):
    def __init__(self, number: int) -> None:
        self.number = number


def _stop(number: int, _frame: FrameType | None) -> NoReturn:
    raise _Stopped(number)


def _wrapped(paragraph: str) -> str:
    """argparse wraps either the description and the epilog or neither, and examples must keep their lines."""
    return textwrap.fill(paragraph, max(shutil.get_terminal_size().columns - _HELP_MARGIN, _NARROWEST_HELP))


def _overview() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="driftproof",
        description=_wrapped("Exact, checkable bounds on the accumulated error of error diffusion."),
        epilog=f"example:\n  {_EXAMPLE}\n\n{_wrapped(_EXIT_CODES)}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"driftproof {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in SUMMARIES.items():
        commands.add_parser(name, help=summary)
    return parser


def _parsed(argv: list[str]) -> tuple[Command, argparse.Namespace]:
    """Exits, as argparse does, after help or a complaint."""
    if not argv or argv[0] not in SUMMARIES:
        overview = _overview()
        overview.parse_args(argv)
        overview.error("the command must come first")
    name, *words = argv
    command = command_named(name)
    parser = argparse.ArgumentParser(
        prog=f"driftproof {name}",
        description=_wrapped(SUMMARIES[name]),
        epilog="example:\n" + textwrap.indent(command.EXAMPLE, "  "),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    command.configure(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    # Plain parsing leaves over the arguments behind a flag. It goes first because the other mishandles `--`.
    arguments, left_over = parser.parse_known_args(words)
    if left_over:
        _refuse_misspelt_flags(parser, left_over)
        arguments = parser.parse_intermixed_args(words)
    return command, arguments


def _refuse_misspelt_flags(parser: argparse.ArgumentParser, left_over: list[str]) -> None:
    known = parser._option_string_actions
    for word in takewhile(lambda word: word != "--", left_over):
        flag = word.partition("=")[0]
        if flag.startswith("--") and flag not in known and (close := closest(flag, known, _LIKE_A_FLAG)):
            parser.error(f"unrecognized arguments: {word}; did you mean {close}?")


def _dispatch(argv: list[str]) -> int:
    try:
        with redirect_stdout(io.StringIO()) as help_text:  # argparse would hide a failure to write it
            command, arguments = _parsed(argv)
    except SystemExit as end:
        print(help_text.getvalue(), end="")
        return BAD_INPUT if end.code else DONE
    with piece_of_work():
        return command.run(arguments)


def run(argv: list[str]) -> int:
    """Run one command and return its exit code."""
    try:
        code = _dispatch(argv)
        sys.stdout.flush()
        return code
    except InputError as error:
        note(str(error))
        return BAD_INPUT
    except (KeyboardInterrupt, _Stopped) as stop:
        note("interrupted")
        return _SIGNALLED + (stop.number if isinstance(stop, _Stopped) else signal.SIGINT)
    except BrokenPipeError:
        return _SIGNALLED + signal.SIGPIPE
    except OSError as error:
        note(f"{error.filename or 'cannot write the output'}: {error.strerror or error}")
        return INTERNAL
    except Exception as error:
        if os.environ.get("DRIFTPROOF_DEBUG"):
            traceback.print_exc()
        note(f"internal error: {type(error).__name__}: {error} (DRIFTPROOF_DEBUG=1 shows where)")
        return INTERNAL


def main() -> NoReturn:
    for number in (signal.SIGHUP, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:  # respect nohup
            signal.signal(number, _stop)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and threads do not fork
    sys.set_int_max_str_digits(0)  # the readers set their own limits
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    code = run(sys.argv[1:])
    if code >= INTERNAL:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python fails again on flushing at exit
    sys.exit(code)
