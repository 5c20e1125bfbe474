"""`driftproof bound` on many files, or on a cluster."""

import argparse
import os
from collections.abc import Iterator, Mapping
from contextlib import closing
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from .._api.solving import bound
from .._formats.numbers import number
from .._model.errors import InputError, InternalError
from .._model.problem import Problem
from .._model.results import Bound
from .._present.answers.bounds import of_bound
from .._present.terminal import Terminal
from .._runtime.deadline import GRACE, Deadline
from .._runtime.inputs import refuse_input
from .common import BAD_INPUT, DONE, INTERNAL, REFUTED, STATUS_CODES, UNKNOWN, emit, note, progress_line
from .outputs import Outputs
from .parallel import runner_of
from .problem_files import read_problem

_Result = Bound | InputError | InternalError

_WORST_FIRST = (INTERNAL, BAD_INPUT, REFUTED, UNKNOWN, DONE)


def _unstarted(problem: Problem) -> Bound:
    return Bound(problem, "unknown", Fraction(0), timed_out=True)


def _solve(options: Mapping[str, Any], deadline: Deadline, problem: Problem) -> _Result:
    """With `progress` the solver has a process of its own, so that its death costs one file alone."""
    if deadline.passed():
        return _unstarted(problem)
    try:
        return bound(problem, time_limit=deadline.left, progress=lambda _: None, **options)
    except (InputError, InternalError) as error:
        return error


def _solved(
    arguments: argparse.Namespace, problems: Mapping[int, Problem], deadline: Deadline
) -> Iterator[tuple[int, _Result]]:
    """Each problem's key and result, as they finish."""
    if number(arguments.tolerance, "tolerance") < 0:
        raise InputError("tolerance: it cannot be negative")
    work = partial(_solve, {"convex": arguments.convex, "tolerance": arguments.tolerance}, deadline)
    keys, tasks = list(problems), list(problems.values())
    results = runner_of(arguments).completed(work, tasks, range(len(tasks)), deadline.extended(GRACE))
    with closing(results):
        yield from ((keys[index], result) for index, result in results)


def solve_one(arguments: argparse.Namespace, problem: Problem) -> Bound:
    finished = dict(_solved(arguments, {0: problem}, Deadline(arguments.time_limit)))
    result = finished.get(0, _unstarted(problem))
    if isinstance(result, Exception):
        raise result
    return result


def _outputs_of_each(paths: list[str], asked: Outputs) -> list[Outputs]:
    """Each file's certificate goes into the folder that was named."""
    for flag in ("plot", "ine", "ext", "image", "report"):
        if getattr(asked, flag) is not None:
            raise InputError(f"--{flag} writes one file, so it takes one problem")
    folder = asked.certificate
    if folder is None:
        return [asked] * len(paths)
    if not os.path.isdir(folder):
        raise InputError(f"--certificate {folder}: with several problems, name a folder that exists")
    taken: dict[str, str] = {}
    outputs = []
    for path in paths:
        stem = "stdin" if path == "-" else Path(path).stem
        target = os.path.join(folder, f"{stem}.cert.json")
        refuse_input(target)
        real = os.path.realpath(target)
        if real in taken:
            raise InputError(f"--certificate: {target} is needed for both {taken[real]} and {path}")
        taken[real] = path
        outputs.append(Outputs(certificate=target))
    return outputs


def _code(result: _Result) -> int:
    if isinstance(result, Bound):
        return STATUS_CODES[result.status]
    return BAD_INPUT if isinstance(result, InputError) else INTERNAL


def _entry(path: str, result: _Result) -> dict[str, Any]:
    found = result.to_json() if isinstance(result, Bound) else {"status": "error", "error": str(result)}
    return {"file": path, "exit_code": _code(result), **found}


def run_batch(arguments: argparse.Namespace) -> int:
    paths, deadline = arguments.problem, Deadline(arguments.time_limit)
    if paths.count("-") > 1:
        raise InputError("standard input (-) can be read only once")
    problems: dict[int, Problem] = {}
    found: dict[int, _Result] = {}
    for index, path in enumerate(paths):
        try:
            problems[index] = read_problem(path, arguments)
        except InputError as error:
            note(str(error))
            found[index] = error
    outputs = _outputs_of_each(paths, Outputs.of(arguments))  # once all is read, so that it spares every file
    for index, problem in list(problems.items()):
        try:
            outputs[index].check((), problem.dimension, as_json=arguments.json)
        except InputError as error:
            note(str(error))
            found[index] = error
            del problems[index]
    runner_failure: InternalError | None = None
    with progress_line() as show:
        try:
            for index, result in _solved(arguments, problems, deadline):
                found[index] = result
                show(f"{len(found)} of {len(paths)} files")
                if isinstance(result, Bound):
                    outputs[index].write_certificate(result.certificate)
                else:
                    note(f"{paths[index]}: {result}")
        except InternalError as error:
            runner_failure = error
            note(str(error))
    results = [
        found.get(index) or runner_failure or _unstarted(problems[index]) for index in range(len(paths))
    ]
    answers = (of_bound(result) if isinstance(result, Bound) else None for result in results)
    lines = Terminal(arguments.full).lines_of_files(zip(paths, answers, strict=True))
    emit(arguments, {"results": list(map(_entry, paths, results))}, lines)
    return min(map(_code, results), key=_WORST_FIRST.index)
