"""`driftproof check`. It needs nothing beyond the standard library."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from .. import checker
from .._formats.promises import read_promise
from .._model.describing import notes
from .._model.errors import InputError
from .._model.problem import Problem
from .._model.promise import Promise
from .._present.judgements import judged
from .._runtime.deadline import Deadline
from ..checker._describing.judging import folded
from .common import (
    BAD_INPUT,
    DONE,
    REFUTED,
    UNKNOWN,
    add_bound_and_limits,
    add_full,
    add_time_limit,
    emit,
    note,
)
from .problem_files import add_reading_flags, read_problem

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


def _problem(arguments: argparse.Namespace) -> Problem | None:
    path = arguments.problem
    if path is None:
        return None

    problem = read_problem(path, arguments)
    for sentence in notes(problem):
        note(f"{path}: {sentence}")
    return problem


class _Checked(NamedTuple):
    code: int
    entry: dict[str, Any]
    lines: list[str]


def _checked(path: str, problem: Problem | None, promise: Promise, full: bool) -> _Checked:
    try:
        judgement = judged(checker.read(path), problem, promise)
    except checker.Malformed as failure:
        raise InputError(f"{path}: {failure}") from None
    entry = {"file": path, **judgement.to_json(), **promise.to_json()}
    return _Checked(REFUTED if judgement.failure else DONE, entry, judgement.lines(path, full=full))


def _timed_out(path: str) -> _Checked:
    reason = "the time limit was reached"
    entry = {"file": path, "valid": False, "reason": reason}
    return _Checked(UNKNOWN, entry, folded(f"{path}: not checked: ", reason))


def _in_time(work: Callable[[], _Checked], deadline: Deadline) -> _Checked | None:
    if deadline.left is None:
        return work()
    from .._runtime.worker import within

    return within(work, deadline)


def run(arguments: argparse.Namespace) -> int:
    if arguments.problem == "-" and "-" in arguments.certificates:
        raise InputError("only one of the problem and the certificate can come from standard input")
    deadline = Deadline(arguments.time_limit)
    problem = _problem(arguments)
    promise = read_promise(problem, arguments.bound, arguments.limit, "--bound")
    found, codes = list[_Checked](), set[int]()
    for path in arguments.certificates:
        try:
            work = partial(_checked, path, problem, promise, arguments.full)
            found.append(_in_time(work, deadline) or _timed_out(path))
            codes.add(found[-1].code)
        except InputError as error:
            note(str(error))
            codes.add(BAD_INPUT)
    if found:
        result = {"valid": codes == {DONE}, "certificates": [own.entry for own in found]}
        emit(arguments, result, (line for own in found for line in own.lines))
    return min(codes, key=_WORST_FIRST.index)
