"""`driftproof iterate`."""

import argparse
from collections.abc import Iterator

from .._api.iterating import iterate
from .._evidence.iterating import MAX_ITERATIONS
from .._model.diagnosis import ADVICE, MAX_DIGITS, Diagnosis, Observation, StoppedBy
from .._model.results import Iteration
from .._model.words import plural, short_point
from .._runtime.worker import Interrupted
from .common import DONE, UNKNOWN, add_time_limit, count, emit, progress_line
from .outputs import Outputs, add_outputs
from .problem_files import add_problem, read_problem
from .screen import add_full
from .wording import iteration_lines

EXAMPLE = """driftproof example joint > joint.toml
driftproof iterate joint.toml --operator g"""

_STOPS: dict[StoppedBy, str] = {
    "max_iterations": "--max-iterations was reached",
    "time_limit": "the time limit was reached",
    "digits": f"the numbers passed {MAX_DIGITS:,} digits; with --time-limit it goes on",
    "interrupt": "it was interrupted",
}
_TRENDS = {
    "grows": "the set still grows: it widened by more than 1%",
    "creeps": "the set only creeps: it widened by 1% at most",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    parser.add_argument("--operator", choices=list("gGfF"), help="instead of the one that the file asks for")
    parser.add_argument(
        "--max-iterations",
        type=count,
        default=MAX_ITERATIONS,
        metavar="N",
        help="give up after N (%(default)s)",
    )
    add_time_limit(parser)
    add_full(parser, "every vertex of the last iterate")
    add_outputs(parser, certificate=False)


def _measures(seen: Observation) -> str:
    size = f"{plural(seen.vertex_count, 'vertex', 'vertices')} of up to {plural(seen.digits, 'digit')}"
    if not seen.fastest:
        return f"iterate {seen.iteration:,} has {size}"
    moved = f"{seen.moving_count:,} moved or appeared, up to {seen.fastest[0].distance:g} from an old one"
    return f"iterate {seen.iteration:,} has {size}; {moved}"


def diagnosis_lines(diagnosis: Diagnosis) -> Iterator[str]:
    yield f"stopped: {_STOPS[diagnosis.stopped_by]}"
    if diagnosis.trend and diagnosis.last and diagnosis.earlier:
        span = plural(diagnosis.last.iteration - diagnosis.earlier.iteration, "iteration")
        yield f"{_TRENDS[diagnosis.trend]} in the last {span}"
        yield f"  {_measures(diagnosis.earlier)}"
        yield f"  {_measures(diagnosis.last)}"
        for vertex, distance in diagnosis.last.fastest:
            yield f"    {short_point(vertex)} is {distance:g} from the nearest old vertex"
    yield ADVICE


def _emit(arguments: argparse.Namespace, result: Iteration) -> None:
    diagnosis = diagnosis_lines(result.diagnosis) if result.diagnosis else ()
    emit(arguments, result.to_json(), iteration_lines(result, diagnosis, full=arguments.full))


def run(arguments: argparse.Namespace) -> int:
    problem, outputs = read_problem(arguments.problem, arguments), Outputs.of(arguments)
    outputs.check([arguments.problem], problem.dimension, as_json=arguments.json)
    try:
        with progress_line() as show:
            result = iterate(
                problem,
                operator=arguments.operator,
                max_iterations=arguments.max_iterations,
                time_limit=arguments.time_limit,
                progress=show,
            )
    except Interrupted as interrupt:
        _emit(arguments, interrupt.known)
        raise
    outputs.write(result, result.region.pieces, None)
    _emit(arguments, result)
    return DONE if result.converged else UNKNOWN
