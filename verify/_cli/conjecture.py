"""`driftproof conjecture`."""

import argparse
import json
import os
from glob import glob
from itertools import chain
from typing import TYPE_CHECKING, Any

from .._formats.output import check_writable, write_file
from .._formats.problems import as_read_by
from .._model.errors import InputError
from .._model.problem import Problem
from .._model.results import Bound
from .common import VERDICT_CODES, add_time_limit, count, emit, positive, progress_line
from .outputs import Outputs
from .parallel import add_runner_flags, runner_of
from .problem_files import add_problem, read_problem

if TYPE_CHECKING:
    from .._conjecture.results import Counterexample, Reading

EXAMPLE = """driftproof conjecture
driftproof example inner-point-5 > inner.toml
driftproof conjecture inner.toml --plot cells.png
driftproof conjecture --search 1000 --reading touch --jobs 2 --journal search.log --save found"""

_READINGS = ("cover", "equal", "touch", "extended")
_SEARCH_FLAGS = (
    "dimension",
    "points",
    "sets",
    "size",
    "seed",
    "anywhere",
    "first",
    "journal",
    "problem_time_limit",
)
"""Those that `falsify` takes under the same name."""


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser, nargs="?")
    parser.add_argument(
        "--reading",
        action="append",
        choices=_READINGS,
        help="may be repeated; by default all are shown, and cover, the paper's own, sets the exit code",
    )
    add_time_limit(parser)
    parser.add_argument("--plot", metavar="F", help="draw the problem, or the first counterexample")
    parser.add_argument("--certificate", metavar="F", help="write the evidence for its minimal set")
    parser.add_argument(
        "--save", metavar="FOLDER", help="write counterexamples, or a problem's runs, with certificates"
    )
    search = parser.add_argument_group("searching for counterexamples")
    kind = search.add_mutually_exclusive_group()
    kind.add_argument("--search", type=count, metavar="N", help="try N random problems")
    kind.add_argument("--exhaustive", action="store_true", help="try all on a small grid, up to symmetry")
    search.add_argument("--dimension", type=count, metavar="D", help="of the problems (default: 2)")
    search.add_argument("--points", type=count, metavar="N", help="the most points in a set")
    search.add_argument("--sets", type=count, metavar="N", help="the most sets in a problem")
    search.add_argument("--size", type=count, metavar="N", help="coordinates run from 0 to N")
    search.add_argument("--seed", type=int, help="of the random problems (default: 0)")
    search.add_argument("--anywhere", action="store_const", const=True, help="start from random errors")
    search.add_argument("--first", action="store_const", const=True, help="stop at the first counterexample")
    search.add_argument("--journal", metavar="F", help="record the work there, and resume from it")
    search.add_argument(
        "--problem-time-limit", type=positive, metavar="SECONDS", help="give up on a problem then"
    )
    add_runner_flags(search)


def _saved_names(arguments: argparse.Namespace, problem: Problem | None) -> list[str]:
    """The files that --save may write. Of the runs, whose number is open, those that exist already."""
    readings = arguments.reading or _READINGS
    if problem is None:
        stems = [stem for reading in readings for stem in (reading, f"{reading}-off-zero")]
        return [stem + ending for stem in stems for ending in (".json", ".cert.json")]
    runs = (glob(f"{reading}-run-[0-9]*.cert.json", root_dir=arguments.save) for reading in readings)
    return ["minimal-set.cert.json", *chain.from_iterable(runs)]


def _prepare(arguments: argparse.Namespace, problem: Problem | None) -> None:
    """Refuse before the work what could not be written after it."""
    dimension = problem.dimension if problem else arguments.dimension or 2
    Outputs.of(arguments).check([arguments.problem, arguments.journal], dimension, as_json=arguments.json)
    if arguments.save is not None:
        try:
            os.makedirs(arguments.save, exist_ok=True)
        except OSError as error:
            raise InputError(f"--save {arguments.save}: cannot make that folder: {error.strerror}") from None
        for name in _saved_names(arguments, problem):
            check_writable(os.path.join(arguments.save, name))


def _save(arguments: argparse.Namespace, name: str, document: dict[str, Any] | None) -> None:
    if arguments.save is not None and document is not None:
        write_file(os.path.join(arguments.save, name), json.dumps(document) + "\n")


def _write_certificate_and_plot(
    arguments: argparse.Namespace, solved: Bound | None, readings: "list[Reading]"
) -> None:
    from .._conjecture.results import overlays

    outputs = Outputs.of(arguments)
    outputs.write_certificate(solved.certificate if solved else None)
    outputs.write_plot(solved, **overlays(readings))


def _write_examples(arguments: argparse.Namespace, examples: "dict[str, Counterexample]") -> None:
    for name, found in examples.items():
        _save(arguments, f"{name}.json", found.problem.to_json())
        _save(arguments, f"{name}.cert.json", found.certificate)
    first = next(iter(examples.values()), None)
    readings = [first.reading] if first and first.reading else []
    _write_certificate_and_plot(arguments, first.bound if first else None, readings)


def _search(arguments: argparse.Namespace) -> int:
    from .._api.conjectures import falsify
    from .._present.answers.conjectures import of_search

    runner = runner_of(arguments)
    given = {key: getattr(arguments, key) for key in _SEARCH_FLAGS if getattr(arguments, key) is not None}
    _prepare(arguments, None)
    with progress_line() as show:
        result = falsify(
            arguments.reading,
            count=arguments.search,
            exhaustive=arguments.exhaustive,
            jobs=runner.jobs,
            scheduler=runner.scheduler,
            time_limit=arguments.time_limit,
            progress=show,
            **given,
        )
    _write_examples(arguments, dict(result.counterexamples))
    timing = {"resumed": result.resumed, "seconds": round(result.seconds, 3)}
    emit(arguments, result.to_json() | {"timing": timing}, of_search(result))
    return VERDICT_CODES[result.verdict]


def run(arguments: argparse.Namespace) -> int:
    if arguments.search or arguments.exhaustive:
        if arguments.problem is not None:
            raise InputError("a search makes its own problems; leave out PROBLEM")
        return _search(arguments)
    for key in (*_SEARCH_FLAGS, "jobs", "scheduler"):
        if getattr(arguments, key) is not None:
            raise InputError(f"--{key.replace('_', '-')} belongs to a search; add --search N or --exhaustive")
    from .._api.conjectures import conjecture
    from .._present.answers.conjectures import of_conjecture

    problem = None
    if arguments.problem is not None:
        problem = as_read_by("conjecture", read_problem(arguments.problem, arguments))
    _prepare(arguments, problem)
    solve = arguments.plot is not None or arguments.certificate is not None
    with progress_line() as show:
        result = conjecture(
            problem, arguments.reading, solve=solve, time_limit=arguments.time_limit, progress=show
        )
    readings = list(result.readings.values())
    if problem is None:
        found = {r.name: r.counterexample for r in readings if r.counterexample}
        _write_examples(arguments, found | {f"{r.name}-off-zero": r.caveat for r in readings if r.caveat})
    else:
        _save(arguments, "minimal-set.cert.json", result.bound.certificate if result.bound else None)
        for reading in readings:
            for index, approach in enumerate(reading.approaches):
                _save(arguments, f"{reading.name}-run-{index}.cert.json", approach.certificate)
        _write_certificate_and_plot(arguments, result.bound, readings)
    emit(arguments, result.to_json(), of_conjecture(result))
    return VERDICT_CODES[result.verdict]
