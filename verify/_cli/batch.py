"""`driftproof bound` on many files, or on a cluster."""

import argparse
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import closing
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from .._api.solving import bound
from .._formats.load import load
from .._formats.numbers import number
from .._model.errors import InputError, InternalError
from .._model.problem import Problem
from .._model.results import Bound
from .._runtime.deadline import GRACE, Deadline
from .common import BAD_INPUT, DONE, INTERNAL, UNKNOWN, emit, note, progress_line
from .outputs import check_outputs, write_outputs
from .parallel import runner_of
from .wording import bound_lines

_Result = Bound | InputError | InternalError

_WORST_FIRST = (INTERNAL, BAD_INPUT, UNKNOWN, DONE)


def _unstarted(problem: Problem) -> Bound:
    return Bound(problem, "unknown", Fraction(0), timed_out=True)


def _solve(options: Mapping[str, Any], end: float | None, problem: Problem) -> _Result:
    """With `progress` the solver has a process of its own, so that its death costs one file alone."""
    left = end and end - time.time()
    if left is not None and left <= 0:
        return _unstarted(problem)
    try:
        return bound(problem, time_limit=left, progress=lambda _: None, **options)
    except (InputError, InternalError) as error:
        return error


def _solved(arguments: argparse.Namespace, problems: Mapping[int, Problem]) -> Iterator[tuple[int, _Result]]:
    if number(arguments.tolerance, "tolerance") < 0:
        raise InputError("tolerance: it cannot be negative")
    limit, keys = arguments.time_limit, list(problems)
    options = {"convex": arguments.convex, "tolerance": arguments.tolerance}
    work, deadline = (
        partial(_solve, options, limit and time.time() + limit),
        Deadline(limit and limit + GRACE),
    )
    tasks = list(problems.values())
    with closing(runner_of(arguments).completed(work, tasks, range(len(tasks)), deadline)) as results:
        yield from ((keys[index], result) for index, result in results)


def solve_one(arguments: argparse.Namespace, problem: Problem) -> Bound:
    result = dict(_solved(arguments, {0: problem})).get(0, _unstarted(problem))
    if isinstance(result, Exception):
        raise result
    return result


def _own_arguments(arguments: argparse.Namespace) -> list[argparse.Namespace]:
    """For each file, as if it had come alone. Its certificate goes into the folder that was named."""
    for flag in ("plot", "ine", "ext"):
        if getattr(arguments, flag) is not None:
            raise InputError(f"--{flag} writes one file, so it takes one problem")
    paths, folder = arguments.problem, arguments.certificate
    if paths.count("-") > 1:
        raise InputError("standard input (-) can be read only once")
    if folder is None:
        return [argparse.Namespace(**vars(arguments) | {"problem": path}) for path in paths]
    if not os.path.isdir(folder):
        raise InputError(f"--certificate {folder}: with several problems, name a folder that exists")
    taken, found = {os.path.realpath(path): path for path in paths}, []
    for path in paths:
        target = os.path.join(folder, f"{'stdin' if path == '-' else Path(path).stem}.cert.json")
        if (real := os.path.realpath(target)) in taken:
            raise InputError(f"--certificate: {target} is needed for both {taken[real]} and {path}")
        taken[real] = path
        found.append(argparse.Namespace(**vars(arguments) | {"problem": path, "certificate": target}))
    return found


def _code(result: _Result) -> int:
    if isinstance(result, Bound):
        return UNKNOWN if result.status == "unknown" else DONE
    return BAD_INPUT if isinstance(result, InputError) else INTERNAL


def _entry(path: str, result: _Result) -> dict[str, Any]:
    found = result.to_json() if isinstance(result, Bound) else {"status": "error", "error": str(result)}
    return {"file": path, "exit_code": _code(result), **found}


def _lines(paths: list[str], results: list[_Result]) -> Iterator[str]:
    for path, result in zip(paths, results, strict=True):
        yield f"{path}:"
        yield from (f"  {line}" for line in (bound_lines(result) if isinstance(result, Bound) else ["error"]))


def run_batch(arguments: argparse.Namespace) -> int:
    own, began = _own_arguments(arguments), time.monotonic()
    problems: dict[int, Problem] = {}
    found: dict[int, _Result] = {}
    for index, each in enumerate(own):
        try:
            problem = load(each.problem)
            check_outputs(each, problem)
            problems[index] = problem
        except InputError as error:
            note(str(error))
            found[index] = error
    if arguments.time_limit:
        arguments.time_limit = max(arguments.time_limit - (time.monotonic() - began), 1e-9)
    lost: InternalError | None = None
    with progress_line() as show:
        try:
            for index, result in _solved(arguments, problems):
                found[index] = result
                show(f"{len(found)} of {len(own)} files")
                if isinstance(result, Bound):
                    write_outputs(own[index], result, result.pieces, result.certificate)
                else:
                    note(f"{own[index].problem}: {result}")
        except InternalError as error:
            note(str(lost := error))
    results = [found.get(index) or lost or _unstarted(problems[index]) for index in range(len(own))]
    entries = list(map(_entry, arguments.problem, results))
    emit(arguments, {"results": entries}, _lines(arguments.problem, results))
    return min(map(_code, results), key=_WORST_FIRST.index)
