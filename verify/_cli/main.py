"""Picks the command, and turns every way of ending into the right exit code."""

import argparse
import gc
import io
import os
import signal
import sys
from contextlib import redirect_stdout
from types import FrameType, ModuleType
from typing import NoReturn

from .._model.errors import InputError
from .._version import __version__
from .common import BAD_INPUT, INTERNAL, note

# Each is a module of this package with EXAMPLE, configure(parser) and run(arguments) -> exit code.
_COMMANDS = {
    "bound": "compute the worst-case error and the minimal invariant set",
    "certify": "prove or refute a proposed bound or invariant set",
    "check": "check certificates, without any solver",
    "iterate": "run the paper's fixed-point iteration",
    "derive": "derive and prove a closed-form bound",
    "conditions": "test the paper's boundedness and nested-set conditions on a problem",
    "prove": "run claim files as regression proofs",
    "conjecture": "test the Voronoi-cover conjecture",
    "simulate": "run the controller and compare it with the certified bound",
    "example": "list or print the bundled problems",
}

_EPILOG = """example:
  driftproof example joint > joint.toml && driftproof bound joint.toml

exit codes: 0 proved or done, 1 refuted or invalid, 2 bad input, 3 unknown, 4 internal error"""


class _Stopped(BaseException):
    def __init__(self, number: int) -> None:
        self.number = number


def _stop(number: int, _frame: FrameType | None) -> NoReturn:
    raise _Stopped(number)


def _module(name: str) -> ModuleType:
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
        case "example":
            from . import example

            return example
    raise KeyError(name)


def _parser(argv: list[str]) -> argparse.ArgumentParser:
    raw = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        prog="driftproof",
        description="Exact, checkable bounds on the accumulated error of error diffusion.",
        epilog=_EPILOG,
        formatter_class=raw,
    )
    parser.add_argument("--version", action="version", version=f"driftproof {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=summary, formatter_class=raw, allow_abbrev=False
        )
        if argv[:1] == [name]:
            module = _module(name)
            module.configure(command)
            command.epilog = "example:\n  " + module.EXAMPLE.replace("\n", "\n  ")
            command.add_argument("--json", action="store_true", help="print one JSON object")
            command.set_defaults(run=module.run)
    return parser


def _dispatch(argv: list[str]) -> int:
    try:
        with redirect_stdout(io.StringIO()) as help_text:  # argparse would hide a failure to write it
            arguments = _parser(argv).parse_args(argv)
    except SystemExit as end:
        print(help_text.getvalue(), end="")
        return BAD_INPUT if end.code else 0
    code: int = arguments.run(arguments)
    return code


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
        return 128 + (stop.number if isinstance(stop, _Stopped) else signal.SIGINT)
    except BrokenPipeError:
        return 128 + signal.SIGPIPE
    except OSError as error:
        note(f"{error.filename or 'cannot write the output'}: {error.strerror or error}")
        return INTERNAL
    except Exception as error:
        if os.environ.get("DRIFTPROOF_DEBUG"):
            import traceback

            traceback.print_exc()
        note(f"internal error: {type(error).__name__}: {error} (DRIFTPROOF_DEBUG=1 shows where)")
        return INTERNAL


def main() -> NoReturn:
    for number in (signal.SIGHUP, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:  # respect nohup
            signal.signal(number, _stop)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and threads do not fork
    gc.set_threshold(50_000)  # short runs would spend a tenth of their time collecting
    sys.set_int_max_str_digits(0)  # the readers set their own limits
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    code = run(sys.argv[1:])
    if code >= INTERNAL:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python fails again on flushing at exit
    sys.exit(code)
