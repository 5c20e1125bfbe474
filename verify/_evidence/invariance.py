"""A second opinion, from z3, on whether a set is invariant."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from .._formats.candidates import Candidate, read_candidate
from .._formats.modes import for_each_mode
from .._geometry.grids import segments_in
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import to_vector
from .._model.errors import InputError
from .._model.exact import text
from .._model.modes import ModeName
from .._model.problem import Problem
from .._model.results import Bound, Iteration, Region, Verdict
from .._runs.shares import with_shares
from .._runtime.worker import supervise
from .._smt.invariance import EscapeSearch, Undecided
from .._smt.kernels import unfit_for_images
from .._smt.passages import Modes
from .._smt.pieces import ConvexPiece
from .._smt.script import invariance_script
from .._smt.verdicts import SetVerdict


def _key_with_modes(problem: Problem) -> str | None:
    if problem.dynamics.has_holds:
        return "dwell" if problem.dwell else "hysteresis"
    return None if problem.transitions is None else "transitions"


def _read(source: Any, dimension: int) -> Candidate:
    if isinstance(source, Bound | Verdict) and not (
        source.region or source.inequalities or source.round_sets
    ):
        raise InputError("candidate: this result holds no invariant set")
    if isinstance(source, Verdict) and (key := _key_with_modes(source.problem)):
        raise InputError(f"candidate: with {key}, give the result of bound, which has a set for each mode")
    if isinstance(source, Bound | Verdict | Iteration | Region):
        source = source.to_json()
        source = {
            key: source[key] for key in ("pieces", "modes", "inequalities", "round_sets") if key in source
        }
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


def _modes(problem: Problem, candidate: Candidate) -> Modes:
    pieces = partial(_pieces, problem.dimension)
    if candidate.modes:
        modes = for_each_mode(problem, candidate.modes, "candidate: modes", pieces)
    else:
        modes = dict.fromkeys(map(ModeName, problem.sets), pieces(candidate, "candidate"))
    if problem.rounding is not None:
        step = problem.rounding.step
        if not any(
            any(segments_in(own.polyhedron, *to_vector([step])))
            for region in modes.values()
            for own in region
        ):
            raise InputError(f"candidate: the set is empty: it holds no multiple of the step {text(step)}")
    return modes


def certify_set(problem: Problem, candidate: Any, *, time_limit: float | None = None) -> SetVerdict:
    """The work of `verify.certify_set`."""
    given = _read(candidate, problem.dimension)
    results = [SetVerdict(problem, "unknown", {}, None, reason="the time limit was reached")]

    def work() -> Iterator[SetVerdict]:
        modes = _modes(problem, given)
        corners = {mode.label: tuple(piece.corners for piece in region) for mode, region in modes.items()}
        known = replace(results[0], modes=corners)
        yield known
        search = EscapeSearch(problem, modes)
        with suppress(Undecided):
            known = replace(known, contains_initial=search.holds_start())
        yield known
        try:
            step = search.counterexample()
        except Undecided:
            yield replace(known, reason="z3 found neither a proof nor a counterexample in rational numbers")
            return
        if step:
            (step,) = with_shares(problem, [step])
        if step is None and (unfit := unfit_for_images(problem, modes)):
            yield replace(known, reason=unfit)
        else:
            yield replace(known, verdict="refuted" if step else "proved", counterexample=step, reason=None)

    supervise(work, results.append, time_limit)
    return results[-1]


def smtlib(problem: Problem, candidate: Any) -> str:
    """The work of `verify.smtlib`."""
    return invariance_script(problem, _modes(problem, _read(candidate, problem.dimension)))
