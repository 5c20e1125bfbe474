"""`driftproof certify`: of a bound or limits by the solver, of a candidate set by z3."""

import argparse

from .._api.solving import certify
from .._formats.output import write_file
from .._model.errors import InputError
from .._model.problem import Problem
from .._present.answers.bounds import of_verdict
from .._present.answers.choosing import answer_of
from .._runtime.deadline import Deadline
from .._runtime.worker import within
from .common import (
    VERDICT_CODES,
    add_bound_and_limits,
    add_full,
    add_time_limit,
    emit,
    known_on_interrupt,
    note,
    progress_line,
)
from .outputs import Outputs, add_image, add_outputs, add_report
from .problem_files import add_problem, read_problem

EXAMPLE = """driftproof example joint > joint.toml
driftproof certify joint.toml --bound 5
driftproof certify joint.toml --limit 3 --limit -5:1
driftproof bound joint.toml --ine candidate.ine
driftproof certify joint.toml --set candidate.ine"""

_SECONDS_TO_WRITE = 1.0
"""Each file that was asked for gets at least this long, even if z3 used up the time limit."""


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    add_bound_and_limits(parser)
    parser.add_argument("--set", metavar="F", help="a candidate invariant set: JSON, TOML, .ine or .ext")
    parser.add_argument("--smtlib", metavar="F", help="with --set, write the query for other solvers")
    add_time_limit(parser)
    add_full(parser, "every vertex or step")
    add_outputs(parser)
    add_image(parser, "refutes the claim")
    add_report(parser)


def _time_to_write(deadline: Deadline) -> float | None:
    left = deadline.left
    return None if left is None else max(left, _SECONDS_TO_WRITE)


def _certify_set(arguments: argparse.Namespace, problem: Problem, outputs: Outputs) -> int:
    from .._api.second_opinion import certify_set, smtlib
    from .._evidence.candidates import of_candidate
    from .._present.answers.sets import of_set_verdict

    deadline = Deadline(arguments.time_limit)
    result = certify_set(problem, arguments.set, time_limit=arguments.time_limit)
    if outputs.smtlib is not None:
        # The set as it was read, since standard input cannot be read twice.
        candidate = {key: value for key, value in result.to_json().items() if key in ("pieces", "modes")}
        query = within(lambda: smtlib(problem, candidate), _time_to_write(deadline)) if result.modes else None
        if query:
            write_file(outputs.smtlib, query)
        else:
            note(f"--smtlib: {outputs.smtlib} is not written, as the time limit was reached")
    certificate = None
    wants_certificate = outputs.certificate is not None or outputs.report is not None
    if wants_certificate and result.verdict == "proved" and result.contains_initial:
        certificate = within(lambda: of_candidate(problem, result.modes), _time_to_write(deadline))
    answer = of_set_verdict(result)
    outputs.write_report(arguments.problem, result, answer, certificate)
    outputs.write(result, result.pieces, certificate)
    emit(arguments, result.to_json(), answer)
    return VERDICT_CODES[result.verdict]


def run(arguments: argparse.Namespace) -> int:
    if (arguments.set is None) == (arguments.bound is None and arguments.limit is None):
        raise InputError("certify takes --bound and --limit, or else --set")
    if arguments.smtlib is not None and arguments.set is None:
        raise InputError("--smtlib goes with --set")
    if arguments.image is not None and arguments.set is not None:
        raise InputError("--image goes with --bound and --limit")
    if arguments.problem == arguments.set == "-":
        raise InputError("only one of the problem and the set can come from standard input")
    problem, outputs = read_problem(arguments.problem, arguments), Outputs.of(arguments)
    outputs.check([arguments.problem, arguments.set], problem.dimension, as_json=arguments.json)
    outputs.check_image(problem)
    if arguments.set is not None:
        return _certify_set(arguments, problem, outputs)
    with known_on_interrupt(arguments, answer_of), progress_line() as show:
        result = certify(
            problem, arguments.bound, limits=arguments.limit, time_limit=arguments.time_limit, progress=show
        )
    pieces = result.region.pieces if result.region else ()
    answer = of_verdict(result, saves_image=outputs.image is not None)
    outputs.write_report(arguments.problem, result, answer, result.certificate)
    outputs.write(result, pieces, result.certificate, result.inequalities)
    emit(arguments, result.to_json(), answer)
    return VERDICT_CODES[result.verdict]
