"""`driftproof check`. It needs nothing beyond the standard library."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any

from .. import checker
from .._model.errors import InputError
from .._runtime.deadline import Deadline
from ..checker._limits import Limits
from ..checker._verdicts import judge, lines
from .common import BAD_INPUT, DONE, REFUTED, UNKNOWN, add_bound_and_limits, add_time_limit, emit, note
from .problem_files import add_reading_flags, read_problem
from .screen import add_full

EXAMPLE = """driftproof example joint > joint.toml
driftproof bound joint.toml --certificate joint.cert.json
driftproof check joint.cert.json --problem joint.toml --bound 5"""

_WORST_FIRST = (BAD_INPUT, REFUTED, UNKNOWN, DONE)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "certificates", nargs="+", metavar="CERTIFICATE", help="a file, or - for standard input"
    )
    add_time_limit(parser)
    add_full(parser, "the problem's sets")
    ties = parser.add_argument_group("what each certificate must show, or else the exit code is 1")
    ties.add_argument("--problem", metavar="FILE", help="it is about this problem, in whatever spelling")
    add_bound_and_limits(parser, ties)
    add_reading_flags(parser)


def _required(arguments: argparse.Namespace) -> Limits | None:
    if arguments.bound is None and arguments.limit is None:
        return None
    from .._formats.numbers import axis_limits, squared_bound

    squared = None if arguments.bound is None else squared_bound(arguments.bound, "--bound")
    box = None if arguments.limit is None else axis_limits(arguments.limit, len(arguments.limit))
    return Limits(squared, box)


def _problem(arguments: argparse.Namespace) -> dict[str, Any] | None:
    path = arguments.problem
    if path is None:
        return None

    problem = read_problem(path, arguments)
    for sentence in problem.notes:
        note(f"{path}: {sentence}")
    return problem.to_json()


def _judged(path: str, problem: dict[str, Any] | None, required: Limits | None) -> dict[str, Any]:
    try:
        return judge(checker.read(path), problem, required)
    except checker.Malformed as failure:
        raise InputError(f"{path}: {failure}") from None


def _in_time(work: Callable[[], dict[str, Any]], deadline: Deadline) -> dict[str, Any] | None:
    if deadline.left is None:
        return work()
    from .._runtime.worker import within

    return within(work, deadline)


def run(arguments: argparse.Namespace) -> int:
    if arguments.problem == "-" and "-" in arguments.certificates:
        raise InputError("only one of the problem and the certificate can come from standard input")
    deadline = Deadline(arguments.time_limit)
    problem, required = _problem(arguments), _required(arguments)
    entries, codes = [], set()
    for path in arguments.certificates:
        try:
            entry = _in_time(partial(_judged, path, problem, required), deadline)
        except InputError as error:
            note(str(error))
            codes.add(BAD_INPUT)
            continue
        if entry is None:
            entry = {"valid": False, "reason": "the time limit was reached"}
            codes.add(UNKNOWN)
        else:
            codes.add(DONE if entry["valid"] else REFUTED)
        entries.append({"file": path, **entry})
    if entries:
        text = (line for entry in entries for line in lines(entry["file"], entry, full=arguments.full))
        emit(arguments, {"valid": codes == {DONE}, "certificates": entries}, text)
    return min(codes, key=_WORST_FIRST.index)
