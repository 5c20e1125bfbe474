"""A second opinion, from z3, on whether a set is invariant."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from .._formats.candidates import Candidate, read_candidate
from .._formats.fields import SetNames, inside, shown
from .._geometry.polyhedron import Polyhedron
from .._model.errors import InputError
from .._model.problem import Name, Problem
from .._model.results import Bound, Iteration, Region, Verdict
from .._runtime.worker import supervise
from .._smt.invariance import Search, Undecided, holds_start
from .._smt.pieces import ConvexPiece
from .._smt.script import invariance_script
from .._smt.verdicts import SetVerdict

T = TypeVar("T")


def _read(source: Any, dimension: int) -> Candidate:
    if isinstance(source, Bound | Verdict) and not (source.region or source.inequalities):
        raise InputError("candidate: this result holds no invariant set")
    if isinstance(source, Verdict) and source.problem.transitions is not None:
        raise InputError(
            "candidate: with transitions, give the result of bound, which has a set for each mode"
        )
    if isinstance(source, Bound | Verdict | Iteration | Region):
        source = source.to_json()
        source = {key: source[key] for key in ("pieces", "modes", "inequalities") if key in source}
    return read_candidate(source, dimension)


def _pieces(dimension: int, candidate: Candidate, place: str) -> list[ConvexPiece]:
    if candidate.inequalities is None:
        return [ConvexPiece.hull(piece) for piece in candidate.pieces]
    solutions = Polyhedron.from_constraints(dimension, candidate.inequalities)
    if not solutions:
        raise InputError(f"{place}: the set is empty: no point satisfies all the inequalities")
    if solutions.rays:
        raise InputError(f"{place}: the set is unbounded: the inequalities must enclose it on every side")
    return [ConvexPiece(solutions)]


def for_each_set(
    problem: Problem, written: Mapping[str, Any], place: str, read: Callable[[Any, str], T]
) -> dict[Name, T]:
    """Reads a table that has just one entry for each set. `read` takes an entry and its place."""
    names, found = SetNames(problem.sets), {}
    for key, entry in written.items():
        at = inside(place, key)
        if (name := names.find(key, at)) in found:
            raise InputError(f"{at}: the set {shown(str(name))} is given twice")
        found[name] = read(entry, at)
    if missing := [name for name in problem.sets if name not in found]:
        raise InputError(f"{place}: there is no entry for the set {shown(str(missing[0]))}")
    return found


def _modes(problem: Problem, candidate: Candidate) -> dict[Name, list[ConvexPiece]]:
    pieces = partial(_pieces, problem.dimension)
    if candidate.modes:
        return for_each_set(problem, candidate.modes, "candidate: modes", pieces)
    return dict.fromkeys(problem.sets, pieces(candidate, "candidate"))


def certify_set(problem: Problem, candidate: Any, *, time_limit: float | None = None) -> SetVerdict:
    """The work of `verify.certify_set`."""
    given = _read(candidate, problem.dimension)
    results = [SetVerdict(problem, "unknown", {}, None, reason="the time limit was reached")]

    def work() -> Iterator[SetVerdict]:
        modes = _modes(problem, given)
        corners = {name: tuple(piece.corners for piece in modes[name]) for name in problem.sets}
        known = replace(results[0], modes=corners)
        yield known
        known = replace(known, contains_initial=holds_start(problem, modes))
        yield known
        try:
            step = Search(problem, modes).counterexample()
            yield replace(known, verdict="refuted" if step else "proved", counterexample=step, reason=None)
        except Undecided:
            yield replace(known, reason="z3 found neither a proof nor a counterexample in rational numbers")

    supervise(work, results.append, time_limit)
    return results[-1]


def smtlib(problem: Problem, candidate: Any) -> str:
    """The work of `verify.smtlib`."""
    return invariance_script(problem, _modes(problem, _read(candidate, problem.dimension)))
