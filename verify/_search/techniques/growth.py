"""The techniques that grow sets from inside, in exact polyhedra, and the witnesses that those sets give."""

from collections.abc import Iterator, Sequence

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Number, rational
from ..enclosures import Enclosure, Regions
from ..exact.facts import Source
from ..exact.plain import reachable
from ..exact.search import ExactSearch
from ..knowledge import UpperBound
from ..objectives import NORM
from ..widening import MOST_AXES_TO_GROW
from ..workspace import Workspace

_FEW_MOVES = 8
"""Up to so many, a problem in three dimensions is first grown exactly."""
_MOST_MOVES_TO_GROW, _SMALL_ERRORS = 32, 2
"""A problem is grown last if it has no more moves than this, and its errors stay within so many widths."""
_WIDE_BRACKET = 10
"""It is also grown if its bounds differ by more than this factor."""
_CYCLE_SEARCHES = 4
"""After how many rough templates cycles are sought. Later ones differ too little to show new cycles."""
_GAPS_BELOW_A_FIXED_POINT = (0, rational(1, 2**22), rational(1, 64), rational(1, 2))
"""The corner itself is nearly always real. If runs only approach it, a tiny gap gives room to push from."""
_GAPS_BELOW_A_TEMPLATE = (rational(1, 2**22), rational(1, 64))
"""Its corner has a margin, and so is not real."""
_GAPS_ABOVE_A_LIMIT = (rational(1, 2), rational(63, 64))
"""Any run above a limit refutes it, and one with some margin unfolds into a shorter trajectory."""
_NODES = 100
"""For one exact search for a witness."""
_NODES_FOR_A_CORNER = 20
"""A single point has few predecessors, so it is reached soon or not at all."""
_NODES_WHILE_GROWING = 10
"""For searches whose result a later one will probably better."""
_STEPS_BEFORE_INTERIM_WITNESSES = 200
"""Rounds times moves. Less growth than this is over before anyone could use a better lower bound."""


def applies(search: Workspace) -> bool:
    return ExactSearch.applies_to(search.inner)


def take_first_step(search: Workspace) -> Iterator[str]:
    """So that there is a lower bound from the start."""
    for objective in search.knowledge.objectives:
        search.knowledge.add_witness(search.exact.first_witness(objective), search.inner)
    yield "starting"


# Hulls


def _move_count(search: Workspace) -> int:
    return sum(len(mode.moves) for mode in search.inner.modes)


def is_small(search: Workspace) -> bool:
    """Above the plane a round is costly and the hulls seldom close, so only small problems begin here."""
    dimension = search.inner.affine_dim
    return applies(search) and (dimension <= 2 or (dimension == 3 and _move_count(search) <= _FEW_MOVES))


def may_close_after_all(search: Workspace) -> bool:
    """A larger problem may, if its errors stay about as small as its requests.

    And where floats have found no run anywhere near the bound, slides give a better lower one.
    """
    best = search.knowledge.convex
    if not applies(search) or search.has_grown or search.goal.limits or best is None or best.minimality:
        return False
    if search.inner.affine_dim > MOST_AXES_TO_GROW or _move_count(search) > _MOST_MOVES_TO_GROW:
        return False
    upper, witness = best.enclosure.maximum(NORM), search.knowledge.witnesses.get(NORM)
    if witness is not None and upper > _WIDE_BRACKET**2 * witness.value:
        return True
    return bool(upper <= (_SMALL_ERRORS * search.width) ** 2)


def grow(search: Workspace) -> Iterator[str]:
    """Rounds of steps and slides, until the hulls close or other techniques are more promising."""
    exact, knowledge, goal = search.exact, search.knowledge, search.goal
    first_time, search.has_grown, rounds = not search.has_grown, True, 0
    while exact.grow():
        rounds += 1
        for objective in knowledge.objectives if first_time and rounds == 1 else ():
            for witness in exact.witnesses_at_hand(objective):
                knowledge.add_witness(witness, search.inner)
        yield f"round {rounds}, {exact.vertex_count} vertices"
        if exact.has_run_off:
            return
        is_long = rounds * _move_count(search) >= _STEPS_BEFORE_INTERIM_WITNESSES
        in_a_hurry = goal.limits or (goal.eager and is_long)
        is_power_of_two = rounds.bit_count() == 1  # so these searches take ever less of the work
        if first_time and in_a_hurry and exact.planar and is_power_of_two:
            yield from _aim_at(search, Enclosure(exact.regions), [0], _NODES_WHILE_GROWING)
        if rounds >= exact.most_rounds(first_time=first_time) or search.effort.is_spent:
            return
    search.fixed_point = Enclosure(exact.regions)
    if found := _as_upper_bound(search, exact.regions, exact.hulls if search.problem.convex else None):
        search.closed = True
        knowledge.add_convex(found)
    # In the plane the witness follows at once, and one check of both is cheaper than a check of each.
    if goal.limits or not exact.planar:
        yield "found a fixed point"


def _as_upper_bound(
    search: Workspace, fixed_point: Regions, minimality: Sequence[Sequence[Source]] | None
) -> UpperBound | None:
    """A fixed point of the inner moves, if the outer moves keep it too. Runs then have a new aim."""
    enclosure = Enclosure(dict(zip(search.outer.modes, fixed_point.values(), strict=True)))
    if search.inner is not search.outer and not enclosure.is_invariant():
        return None
    search.round += 1
    return UpperBound(enclosure, minimality)


def has_closed(search: Workspace) -> bool:
    return search.closed


def has_not_closed(search: Workspace) -> bool:
    """Nor has any other technique found the minimal convex set."""
    convex = search.knowledge.convex
    return not (search.closed or (convex and convex.minimality))


def creeps(search: Workspace) -> bool:
    """Whether growth in the plane has stopped short of a fixed point that would be an upper bound."""
    is_short = search.has_grown and search.fixed_point is None and not search.effort.is_spent
    may_close = is_short and search.inner is search.outer and not search.exact.has_run_off
    return may_close and search.exact.planar and not search.enclosures


def close_cycles(search: Workspace) -> Iterator[str]:
    """A rough template shows *landmarks*: points that are likely true vertices, which cycles lead to."""
    for done in range(_CYCLE_SEARCHES):
        if sketch := search.templates.sketch(search.inner.modes):
            for _ in search.exact.discover_cycles(*sketch, repeated=done > 0):
                yield "closing cycles"
        yield from grow(search)
        if not creeps(search):
            return


# Unions


def _hulls_may_overstate(search: Workspace) -> bool:
    """And a union has a chance to close. Also true if a union is what the problem asks for."""
    problem, goal, inner = search.problem, search.goal, search.inner
    if not problem.convex:
        return True
    if goal.convex_only and not search.has_grown:
        return False
    if problem.dimension > 1 and inner is not search.outer:
        return False  # what inner cells reach is not kept by the outer ones
    if search.has_grown and search.exact.has_run_off:
        return False
    if not search.knowledge.settled:
        return inner.affine_dim <= 2 or search.closed
    # The norm is tight, but on a line a hull of states that lie apart may still widen the other end.
    apart = (problem.initial is not None or len(inner.modes) > 1) and not inner.properties.star_shaped
    ranges_are_reported = not (goal.convex_only or goal.limits)
    return ranges_are_reported and applies(search) and problem.dimension == 1 and apart


def plain_steps_may_close(search: Workspace) -> bool:
    """Where slides do not apply. They cost little, and may save chasing a corner that is not real."""
    is_split = search.enclosures > 0 and search.templates.template.network.is_split  # that serves better
    return not (applies(search) or is_split) and _hulls_may_overstate(search)


def take_plain_steps(search: Workspace) -> Iterator[str]:
    if (regions := reachable(search.outer, search.effort)) is not None:
        search.knowledge.add_union(UpperBound(Enclosure(regions, search.outer)))
    yield "done without hulls"


def union_may_close(search: Workspace) -> bool:
    return applies(search) and not search.effort.is_spent and _hulls_may_overstate(search)


def grow_without_hulls(search: Workspace) -> Iterator[str]:
    knowledge, unions = search.knowledge, []
    if not search.has_grown:
        yield from grow(search)
    for union in search.exact.unions():
        yield from union.run()
        unions.append(union)
        for objective in knowledge.objectives:
            knowledge.add_witness(union.witness(objective), search.inner)
    if all(union.closed for union in unions):
        pieces = {union.component.mode: union.pieces for union in unions}
        minimality = None if search.problem.convex else [union.facts for union in unions]
        if found := _as_upper_bound(search, pieces, minimality):
            knowledge.add_union(found)
    yield "done without hulls"


# Witnesses


def seek_witnesses(search: Workspace) -> Iterator[str]:
    """A fixed point is worth an equal lower bound, even if the tolerance is met."""
    assert search.fixed_point is not None
    if search.exact.planar:
        return _aim_at(search, search.fixed_point, _GAPS_BELOW_A_FIXED_POINT, _NODES)
    return _aim_at(search, search.fixed_point, [0], _NODES_FOR_A_CORNER)


def has_run_off(search: Workspace) -> bool:
    """And a template has since given the bound that growth would have crept to."""
    return search.has_grown and search.exact.has_run_off and search.inner is search.outer and search.has_gap()


def seek_far_witnesses(search: Workspace) -> Iterator[str]:
    """The way out is a slide between nearly parallel edges, which is too thin for floats."""
    convex = search.knowledge.convex
    if convex and (listed := convex.enclosure.listed):
        polygons = {mode: [Polyhedron.hull(piece.vertices)] for mode, (piece,) in listed.items()}
        yield from _aim_at(search, Enclosure(polygons), _GAPS_BELOW_A_TEMPLATE, _NODES_FOR_A_CORNER)


def _aim_at(search: Workspace, enclosure: Enclosure, gaps: Sequence[Number], nodes: int) -> Iterator[str]:
    """Seeks witnesses near the enclosure's worst errors. Each gap is the share that may stay open."""
    knowledge, limits = search.knowledge, search.goal.limits
    for objective in limits or [NORM]:
        upper = enclosure.maximum(objective)
        lower = limits.get(objective, knowledge.witnesses[objective].value)
        if upper <= lower:
            continue
        for gap in _GAPS_ABOVE_A_LIMIT if limits else gaps:
            budget = nodes if gap else min(nodes, _NODES_FOR_A_CORNER)
            witness = search.exact.find_witness(enclosure, objective, upper - (upper - lower) * gap, budget)
            if witness is not None:
                knowledge.add_witness(witness, search.inner)
            yield "looking for a worst run"
            if witness is not None and not limits:
                break
