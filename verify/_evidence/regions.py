"""The invariant set as an answer lists it. The solver's geometry arranges it, and the checker confirms it."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from .._geometry.planar.outlines import convex_pieces
from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import describe, hull_of, simplified
from .._geometry.vectors import to_fraction, to_point, to_vector, zero
from .._model.errors import InternalError
from .._model.modes import ModeName
from .._model.problem import Name, Problem
from .._model.results import Bound, Inequalities, Region, RoundSet
from .._search.enclosures import Enclosure, ProvedPolyhedra, Regions, Round, SampledPolygons
from .._search.grids.bounds import GridEnclosure, Relaxed
from .._system.cells import joined_intervals
from ..checker._rules import polyhedra
from ..checker._rules.conclusions import Conclusions
from ..checker._rules.control import Control, Hold
from ..checker._rules.states import States, is_hull, is_outline, is_union
from .certificates import concluded
from .invariants import mode_name

_MOST_PIECES_TO_JOIN = 24
"""Joining pieces takes time that grows with the cube of their number."""


class Listing(NamedTuple):
    whole: Region | None
    modes: dict[Name, Region]
    inequalities: Inequalities | None = None
    """In place of vertices."""
    round_sets: tuple[RoundSet, ...] = ()


def _control(mode: ModeName) -> Control:
    return Control(mode.set, mode.part and Hold(mode.part.corners, mode.steps))


def _converted(pieces: Sequence[polyhedra.Polyhedron]) -> list[Polyhedron]:
    return [Polyhedron.hull(to_vector(map(Fraction, v)) for v in piece.vertices) for piece in pieces]


def _confirmed(region: Region, pieces: Sequence[polyhedra.Polyhedron]) -> Region:
    agrees = is_union(region.pieces, pieces) and is_hull(region.vertices, pieces)
    if not agrees or (
        region.outline and not is_outline(region.outline, convex_pieces(region.outline), pieces)
    ):
        raise InternalError("the set that the solver lists is not the one that the checker has passed")
    return region


def _joined(pieces: Sequence[Polyhedron], *, may_join: bool, may_outline: bool) -> Region:
    few = len(pieces) <= _MOST_PIECES_TO_JOIN
    return describe(simplified(pieces) if few and may_join else pieces, outlined=few and may_outline)


def _by_mode(problem: Problem, listed: Regions) -> dict[ModeName, Region]:
    if not (problem.transitions or problem.dynamics.has_holds):
        return {}
    modes: dict[ModeName, Region] = {}
    for mode, pieces in listed.items():
        modes |= dict.fromkeys((mode_name(problem, name, mode.hold) for name in mode.sets), describe(pieces))
    order = {name: place for place, name in enumerate(problem.sets)}
    return {mode: modes[mode] for mode in sorted(modes, key=lambda mode: (order[mode.set], mode[1:]))}


def _inequalities(enclosure: Enclosure) -> Inequalities | None:
    """With several pieces, only the certificate has them."""
    if not isinstance(enclosure, ProvedPolyhedra) or len(enclosure.pieces) > 1:
        return None
    (piece,) = enclosure.pieces.values()
    return tuple((to_point(a), to_fraction(b)) for a, b in piece.rows)


def _as_checked(problem: Problem, states: States) -> Listing:
    """The checker's own pieces of a box, or of the points that runs reach."""
    converted = {id(piece): piece for own in states.written.values() for piece in own}
    pieces = dict(zip(converted, _converted(list(converted.values())), strict=True))
    order, modes = {name: place for place, name in enumerate(problem.sets)}, {}
    if problem.transitions or problem.dynamics.has_holds:
        for name, hold in sorted(states.written, key=lambda own: (order[own.name], own.hold or ())):
            mode = mode_name(problem, name, hold)
            own = [pieces[id(piece)] for piece in states.written[Control(name, hold)]]
            modes[mode.label] = describe(own, outlined=False)
    whole = list({piece.vertices: piece for piece in pieces.values()}.values())
    return Listing(
        describe(joined_intervals(whole) if problem.dimension == 1 else whole, outlined=False), modes
    )


def listing(problem: Problem, enclosure: Enclosure, shown: Conclusions) -> Listing:
    """Of an enclosure whose certificate has given these conclusions."""
    if isinstance(enclosure, Relaxed):
        return listing(problem, enclosure.enclosure, shown)
    if isinstance(enclosure, GridEnclosure):
        assert shown.states is not None
        return _as_checked(problem, shown.states)
    if isinstance(enclosure, Round):
        if problem.dynamics.state_is_error and not enclosure.sets[0].radius_squared:
            return Listing(describe([Polyhedron.hull([zero(problem.dimension)])]), {})
        return Listing(None, {}, round_sets=enclosure.sets)
    if enclosure.listed is None:
        return Listing(None, {}, _inequalities(enclosure))
    is_short = not enclosure.has_margin  # a margin makes numbers long
    may_join = is_short and len(enclosure.listed) > 1
    modes, states = _by_mode(problem, enclosure.listed), shown.states
    pieces = [piece for own in enclosure.listed.values() for piece in own]
    if states is None:
        # The steps inside a hold lie between its two ends.
        pieces = [hull_of(pieces)] if problem.dynamics.dwell else pieces
        whole = _joined(pieces, may_join=may_join, may_outline=is_short)
        unconfirmed = {mode.label: replace(region, is_checked=False) for mode, region in modes.items()}
        return Listing(replace(whole, is_checked=False), unconfirmed)
    everywhere = states.everywhere()
    pieces += _converted(everywhere.inside_holds)
    if problem.holds_parts and problem.dimension == 1:  # they are many, and most of them meet
        pieces = joined_intervals(pieces)
    whole = _joined(pieces, may_join=may_join, may_outline=is_short)
    if not everywhere.exact:
        whole = replace(whole, has_hull_for_holds=True)
    confirmed = {mode.label: _confirmed(own, states.at(_control(mode))) for mode, own in modes.items()}
    balls = enclosure.balls if isinstance(enclosure, SampledPolygons) else ()
    return Listing(_confirmed(whole, everywhere.pieces), confirmed, round_sets=balls)


def inside_holds(result: Bound, modes: Sequence[ModeName]) -> dict[Name, Region]:
    """The regions of those of these modes that a run passes through, by the result's certificate."""
    states = concluded(result.certificate).states if result.certificate else None
    found = {mode.label: states.at(_control(mode)) for mode in modes} if states else {}
    return {label: _confirmed(describe(_converted(own)), own) for label, own in found.items() if own}
