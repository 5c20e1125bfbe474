"""`python -m verify.checker CERTIFICATE…`: the checker with nothing else around it."""

import argparse
import re
import sys
from typing import Any

from ._comparing.meaning import Meaning
from ._describing.judging import Judgement
from ._rules.fields import Field, Invalid, Malformed
from ._rules.files import read
from ._rules.limits import Limits

VALID, NOT_VALID, BAD_INPUT, INTERNAL = 0, 1, 2, 4


def _bound(written: str) -> Limits:
    root = re.fullmatch(r"sqrt\((.*)\)", written)
    try:
        number = Field(root[1] if root else written).number()
    except Invalid:
        number = -1
    if number < 0:
        raise argparse.ArgumentTypeError("expected a number that is not negative, or the like of sqrt(85/4)")
    return Limits(number if root else number * number, None)


def _problem(path: str) -> Any:
    """The readers of other formats are no part of the checker."""
    try:
        problem = read(path)
        Meaning(Field(problem, "problem"))
    except (Invalid, Malformed) as failure:
        reason = str(failure).removeprefix("not a certificate: ")
        hint = "this takes a problem in JSON; `driftproof check` reads every format"
        raise argparse.ArgumentTypeError(f"{path}: {reason} ({hint})") from None
    return problem


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m verify.checker", allow_abbrev=False)
    parser.add_argument("certificates", nargs="+", metavar="CERTIFICATE")
    parser.add_argument("--problem", type=_problem, metavar="F.json", help="require that it is about this")
    parser.add_argument("--bound", type=_bound, metavar="B", help="require that it proves this bound")
    parser.add_argument("--full", action="store_true", help="describe the sets, even past one screen")
    return parser


def main(words: list[str]) -> int:
    arguments = _parser().parse_intermixed_args(words)
    code = VALID
    for path in arguments.certificates:
        try:
            judgement = Judgement(read(path))
        except Malformed as failure:
            print(f"{path}: {failure}", file=sys.stderr)
            code = BAD_INPUT
            continue
        if arguments.problem is not None:
            judgement.require_problem(arguments.problem)
        if arguments.bound is not None:
            judgement.require_bound(arguments.bound)
        print("\n".join(judgement.lines(path, full=arguments.full)))
        code = max(code, NOT_VALID if judgement.failure else VALID)
    return code


if __name__ == "__main__":
    try:
        status = main(sys.argv[1:])
        sys.stdout.flush()
    except Exception as error:  # a crash must not look like a verdict
        print(f"internal error: {error!r}", file=sys.stderr)
        status = INTERNAL
    sys.exit(status)
