"""A certificate for a set that the user proposed. The checker says whether the evidence holds."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain, islice, product
from math import ceil, floor
from typing import Any, NamedTuple

from .. import checker
from .._formats.modes import for_each_mode
from .._geometry.grids import segments_in
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import to_point, to_vector
from .._model.exact import Point, Vertices, dot, points_json
from .._model.modes import ModeName
from .._model.problem import Name, Problem
from ..checker._rules import claims
from ..checker._rules.balls import RoundInvariant
from ..checker._rules.fields import Field
from ..checker._rules.problem import Problem as CheckedProblem
from . import certificates, invariants

Json = dict[str, Any]

_MOST_LINES = 1000
"""Of the grid, in one region that is written point by point. With a kernel the checker pairs them all."""


class _Home(NamedTuple):
    """A region, and the keys that say whose it is."""

    keys: Json
    pieces: Sequence[Vertices]


def _homes(problem: Problem, modes: Mapping[ModeName, Sequence[Vertices]]) -> list[_Home] | None:
    """None if the problem has `dwell` and the candidate names no holds."""
    if not problem.dynamics.has_holds:
        if len({tuple(pieces) for pieces in modes.values()}) == 1:
            return [_Home({"sets": list(problem.sets)}, next(iter(modes.values())))]
        return [_Home({"sets": [mode.set]}, pieces) for mode, pieces in modes.items()]
    homes = []
    for mode, pieces in modes.items():
        if mode.part is None and problem.dwell is not None:
            return None
        for part in problem.holds[mode.set].values() if mode.part is None else [mode.part]:
            held = invariants.held(problem, mode._replace(part=part))
            homes.append(_Home({"sets": [mode.set], "held": held}, pieces))
    return homes


def _ranges(points: Sequence[Point]) -> tuple[tuple[Fraction, Fraction], ...]:
    return tuple((min(axis), max(axis)) for axis in zip(*points, strict=True))


def _as_box(homes: Sequence[_Home], step: Fraction) -> Iterator[tuple[Json, list[Point]]]:
    (keys, (piece, *more_pieces)), *more_homes = homes
    if not (more_homes or more_pieces) and set(piece) == set(product(*_ranges(piece))):
        inward = [(ceil(low / step) * step, floor(high / step) * step) for low, high in _ranges(piece)]
        yield {"box": keys | {"ranges": points_json(inward)}}, list(product(*inward))


def _as_grid(homes: Sequence[_Home], step: Fraction) -> Iterator[tuple[Json, list[Point]]]:
    regions: list[Json] = []
    ends: list[Point] = []
    for keys, pieces in homes:
        each = (segments_in(Polyhedron.hull(map(to_vector, own)), *to_vector([step])) for own in pieces)
        lines = list(islice(chain.from_iterable(each), _MOST_LINES + len(pieces)))
        if len(lines) == _MOST_LINES + len(pieces):
            return
        segments = [(to_point(first), to_point(last)) for first, last in filter(None, lines)]
        ends += chain.from_iterable(segments)
        if segments:
            in_steps = ([c / step for c in (*first, last[-1])] for first, last in segments)
            regions.append(keys | {"segments": points_json(map(tuple, in_steps))})
    yield {"grid": regions}, ends


def _forms(problem: Problem, homes: Sequence[_Home]) -> Iterator[tuple[Json, list[Point]]]:
    """The ways to write the candidate, the best first, each with points whose hull holds its states."""
    if problem.rounding is not None:
        yield from _as_box(homes, problem.rounding.step)
        yield from _as_grid(homes, problem.rounding.step)
    regions = [keys | {"pieces": list(map(points_json, pieces))} for keys, pieces in homes]
    yield {"invariant": regions}, [point for home in homes for piece in home.pieces for point in piece]


def _allowed_errors(certificate: Json) -> list[Point]:
    """Those that the checker finds in the steps from the set."""
    field = Field(certificate)
    problem = CheckedProblem(field["problem"], certificate["format"], 1)
    problem.take_hints(field)
    invariant = claims.invariant_of(field, problem)
    assert not isinstance(invariant, RoundInvariant)
    return [tuple(map(Fraction, error)) for error in invariant.errors()]


def _certificate(problem: Problem, evidence: Json, states: list[Point]) -> Json:
    """It claims the bounds that the set gives. Raises the checker's objection."""
    dynamics, evidence = problem.dynamics, certificates.bands(problem) | evidence
    errors = states if dynamics.state_is_error else []
    if not (dynamics.state_is_error and dynamics.regions_hold_starts):
        unclaimed = certificates.joined(certificates.of_bound(problem, None, None, None), evidence)
        errors = errors + _allowed_errors(unclaimed)
    squared = max(dot(error, error) for error in errors)
    certificate = certificates.joined(
        certificates.of_bound(problem, squared, _ranges(errors), None), evidence
    )
    claims.concluded(certificate)
    return certificate


def of_candidate(problem: Problem, modes: Mapping[Name, Sequence[Vertices]]) -> Json | None:
    """For an invariant set that holds the start states. None where only z3's finer reasoning shows that."""
    homes = _homes(problem, for_each_mode(problem, modes, "", lambda pieces, _: pieces))
    for evidence, states in _forms(problem, homes) if homes else ():
        with suppress(checker.Invalid, checker.Malformed):
            return _certificate(problem, evidence, states)
    return None
