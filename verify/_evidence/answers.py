"""Runs the solver, and turns what it knows into checked answers."""

import time
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import describe, simplified
from .._geometry.vectors import Number, to_fraction, to_vector, unit
from .._model.problem import Name, Problem
from .._model.results import Bound, Ranges, Region, Verdict
from .._model.trajectory import Trajectory
from .._reach.solver import Solver
from .._reach.witness.peaks import Axis, Errors, Peak
from . import certificates
from .trajectory import unfold


def _regions(errors: Errors) -> dict[tuple[Name, ...], list[Polyhedron]]:
    return {tuple(stage.groups): list(pieces) for stage, pieces in errors.enclosures.items()}


def _whole(errors: Errors) -> Region:
    pieces = [piece for pieces in errors.enclosures.values() for piece in pieces]
    return describe(simplified(pieces) if len(errors.enclosures) > 1 else pieces)


def _bound(solver: Solver) -> Bound:
    problem, peak, upper = solver.problem, solver.peaks[None], solver.upper
    lower = to_fraction(peak.value)
    if upper is None:
        evidence = certificates.of_bound(problem, None, None, {}, solver.resolution, peak=peak)
        return Bound(problem, "unknown", lower, certificate=certificates.checked(evidence))
    squared, ranges = to_fraction(upper.errors.most(None)), certificates.ranges_of(upper.errors.vertices)
    regions = _regions(upper.errors)
    evidence = certificates.of_bound(
        problem, squared, ranges, regions, solver.resolution, peak=peak, minimal=upper.minimal
    )
    modes: dict[Name, Region] = {}
    for names, pieces in regions.items() if problem.transitions else ():
        modes |= dict.fromkeys(names, describe(pieces))
    return Bound(
        problem,
        "exact" if upper.minimal else "bracketed",
        lower,
        squared,
        ranges,
        _whole(upper.errors),
        {name: modes[name] for name in problem.sets if name in modes},
        certificates.checked(evidence),
    )


def _watched(solver: Solver, interim: bool) -> Iterator[str | Bound]:
    """The solver's progress. With `interim` also its brackets, checked at a fifth of the time at most."""
    shown, next_check = None, 0.0
    for doing in solver.run():
        yield doing
        news = (solver.upper, solver.peaks[None])
        if interim and news != shown and (began := time.monotonic()) >= next_check:
            yield _bound(solver)
            shown, next_check = news, began + 5 * (time.monotonic() - began)


def bounds(problem: Problem, tolerance: Fraction, *, interim: bool) -> Iterator[str | Bound]:
    """Words on the progress, and brackets; the last is the answer."""
    solver = Solver(problem, tolerance=to_vector([tolerance])[0], eager=interim)
    yield from _watched(solver, interim)
    yield "checking the evidence"
    yield _bound(solver)


def _levels(dimension: int, squared: Fraction | None, limits: Ranges | None) -> dict[Axis, Number]:
    levels: dict[Axis, Number] = {} if squared is None else {None: to_vector([squared])[0]}
    for axis, (low, high) in enumerate(map(to_vector, limits or ())):
        levels |= {unit(dimension, axis): high, unit(dimension, axis, -1): -low}
    return levels


def verdicts(
    problem: Problem, squared: Fraction | None, limits: Ranges | None, *, interim: bool
) -> Iterator[str | Bound | Verdict]:
    """Words on the progress, brackets, and last the verdict."""
    levels = _levels(problem.dimension, squared, limits)
    runs: list[Trajectory] = []

    def refutes(peak: Peak) -> bool:
        runs.extend(filter(None, [unfold(problem, solver.devices, peak, levels[peak.axis])]))
        return bool(runs)

    solver = Solver(problem, limits=levels, refutes=refutes)
    verdict = Verdict(problem, "unknown", squared, limits)
    yield from _watched(solver, interim)
    yield "checking the evidence"
    if runs:
        evidence = certificates.of_refutation(problem, squared, limits, runs[0], solver.resolution)
        yield replace(
            verdict, verdict="refuted", trajectory=runs[0], certificate=certificates.checked(evidence)
        )
    elif solver.upper and not solver.open_levels():
        errors = solver.upper.errors
        evidence = certificates.of_bound(problem, squared, limits, _regions(errors), solver.resolution)
        yield replace(
            verdict, verdict="proved", region=_whole(errors), certificate=certificates.checked(evidence)
        )
    else:
        yield replace(verdict, known=_bound(solver))
