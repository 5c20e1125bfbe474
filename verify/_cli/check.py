"""`driftproof check`. It needs nothing beyond the standard library."""

import argparse
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from .. import checker
from .._formats.promises import read_promise
from .._model.errors import InputError
from .._model.problem import Problem
from .._model.promise import Promise
from .._model.units import error_unit, norm_text, total_of
from .._runtime.deadline import Deadline
from ..checker._fields import Field
from ..checker._limits import Limits
from ..checker._verdicts import judge, lines
from .common import BAD_INPUT, DONE, REFUTED, UNKNOWN, add_bound_and_limits, add_time_limit, emit, note
from .problem_files import add_reading_flags, read_problem
from .quantities import totals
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


def _problem(arguments: argparse.Namespace) -> Problem | None:
    path = arguments.problem
    if path is None:
        return None

    problem = read_problem(path, arguments)
    for sentence in problem.notes:
        note(f"{path}: {sentence}")
    return problem


def _plain(words: str) -> str:
    """In the signs that the checker writes."""
    return words.replace("‖", "|").replace("≤", "<=")


def _in_units(claim: Field, problem: Problem) -> Iterator[str]:
    """The figures of a valid claim about this problem."""
    limits, kept = Limits.read(claim), claim["kind"].value == "bound"
    square, parts = limits.greatest_squared if kept else limits.squared, []
    if square is not None and square >= 0:
        parts.append(f"|e| <= {norm_text(problem, Fraction(square), up=kept)}")
    box = tuple((Fraction(low), Fraction(high)) for low, high in limits.box)
    if box and (amounts := totals(problem, box, kept=kept)):
        parts.append(f"e within {' by '.join(amounts)}")
    if parts:
        yield ("" if kept else "the run breaks ") + ", ".join(parts)
    if "lower_bound_squared" in claim:
        least = Fraction(max(claim["lower_bound_squared"].number(), 0))
        if least != limits.greatest_squared:
            yield f"the lower bound is {norm_text(problem, least, up=False, pace=False)}"


def _judged(path: str, problem: Problem | None, promise: Promise) -> dict[str, Any]:
    required = Limits(promise.squared, promise.limits)
    try:
        certificate = checker.read(path)
        entry = judge(
            certificate, problem and problem.to_json(), required, _plain(promise.words(problem, kept=False))
        )
    except checker.Malformed as failure:
        raise InputError(f"{path}: {failure}") from None
    if problem and error_unit(problem) and (entry["valid"] or entry["rule"] == "required-bound"):
        said = entry["description"]
        if entry["valid"] and required:
            said[-1] += f", {_plain(promise.words(problem, kept=True))}"
        if figures := "; ".join(_in_units(Field(certificate)["claim"], problem)):
            source = "unit and period" if total_of(problem) else "unit"
            said.insert(1, f"by the {source} of the given problem, which no certificate holds: {figures}")
    return entry | promise.to_json()


def _in_time(work: Callable[[], dict[str, Any]], deadline: Deadline) -> dict[str, Any] | None:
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
    entries, codes = [], set()
    for path in arguments.certificates:
        try:
            entry = _in_time(partial(_judged, path, problem, promise), deadline)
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
