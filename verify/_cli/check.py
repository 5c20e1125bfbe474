"""`driftproof check`. It needs nothing beyond the standard library."""

import argparse
import time
from typing import Any

from .. import checker
from .._model.errors import InputError
from .._runtime.worker import within
from .common import BAD_INPUT, DONE, REFUTED, UNKNOWN, add_time_limit, emit, note

EXAMPLE = """driftproof example joint > joint.toml
driftproof bound joint.toml --certificate joint.cert.json
driftproof check joint.cert.json"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "certificates", nargs="+", metavar="CERTIFICATE", help="a file, or - for standard input"
    )
    add_time_limit(parser)


def _judge(path: str) -> dict[str, Any]:
    try:
        return {"valid": True, "claim": checker.check(checker.read(path))}
    except checker.Invalid as failure:
        return {"valid": False, "rule": failure.rule, "place": failure.place, "reason": failure.reason}
    except checker.Malformed as failure:
        raise InputError(f"{path}: {failure}") from None


def _line(result: dict[str, Any]) -> str:
    if "rule" in result:
        return (
            f"{result['file']}: INVALID: rule {result['rule']} fails at {result['place']}: {result['reason']}"
        )
    if result["valid"]:
        return f"{result['file']}: valid: {result['claim']}"
    return f"{result['file']}: not checked: {result['reason']}"


def run(arguments: argparse.Namespace) -> int:
    began, results, codes = time.monotonic(), [], set()
    for path in arguments.certificates:
        left = arguments.time_limit and arguments.time_limit - (time.monotonic() - began)
        try:
            result = _judge(path) if left is None else within(lambda: _judge(path), left)  # noqa: B023
            codes.add(UNKNOWN if result is None else DONE if result["valid"] else REFUTED)
            results.append(
                {"file": path, **(result or {"valid": False, "reason": "the time limit was reached"})}
            )
        except InputError as error:
            note(str(error))
            codes.add(BAD_INPUT)
    if results:
        emit(arguments, {"valid": codes == {DONE}, "certificates": results}, map(_line, results))
    return next(code for code in (BAD_INPUT, REFUTED, UNKNOWN, DONE) if code in codes)
