"""Decides exactly whether requests outside the hulls make the error drift. For circles, see chords.py.

A set's *excess* in a direction a is the greatest a·x over its requests less the greatest a·y over its
setpoints. If no error leaks or is clamped, a·e grows round every cycle of sets whose excesses sum to more
than zero. If there is no such cycle, the requests of each cycle sum to a point of the sum of its hulls.

With a kernel that rounds, the excess must also be greater than all that rounding can take away. If none is,
the error may still be unbounded.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from .._geometry.metric import Metric
from .._geometry.nearest import ConvexHull
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import (
    Number,
    Vector,
    add,
    centroid,
    dot,
    primitive,
    rational,
    scale,
    sub,
    to_fraction,
    to_point,
)
from .._geometry.weighted import InMetric
from .._model.divergence import Divergence
from .._model.problem import Name, Problem
from .._runs.members import Member, Turn, farthest_turn, members_of
from .._system.dynamics import metric_of
from .._system.slips import slips_of

_Members = Mapping[Name, Sequence[Member]]


class DivergingCycle(NamedTuple):
    """Turns whose sets can follow each other, and whose excesses in the direction sum to more than zero."""

    turns: list[Turn]
    direction: Vector


def excess(turns: Iterable[Turn], direction: Vector) -> Number:
    return sum(dot(direction, request) - member.hull.support(direction) for member, request, _ in turns)


def _sum_of_hulls(members: Iterable[Member]) -> Polyhedron:
    return reduce(Polyhedron.__add__, (member.hull for member in members))


def drift_of(turns: Sequence[Turn]) -> Vector:
    """What a round of the turns adds to the error in the long run: the part of their requests that the
    nearest mix of their setpoints leaves over."""
    mixes = _sum_of_hulls(turn.member for turn in turns)
    total = reduce(add, (turn.request for turn in turns))
    shape = InMetric([(ConvexHull, mixes.vertices)], metric_of(turns[0].member.problem))
    return sub(total, shape.nearest(total))


def _requests_outside(members: Sequence[Member]) -> list[Turn]:
    return [
        Turn(member, x) for member in members for x in member.request_hull.vertices if x not in member.hull
    ]


def _fastest_alone(problem: Problem, outside: Sequence[Turn]) -> DivergingCycle:
    """Of requests whose sets can follow themselves."""
    shapes = {
        member: InMetric([(ConvexHull, member.hull.vertices)], metric_of(problem))
        for member in {turn.member for turn in outside}
    }
    drifts = {turn: sub(turn.request, shapes[turn.member].nearest(turn.request)) for turn in outside}
    turn = max(outside, key=lambda turn: shapes[turn.member].square(drifts[turn]))
    return DivergingCycle([turn], Metric(metric_of(problem)).weighted(drifts[turn]))


def _heaviest_cycle(weights: Mapping[Name, Number], after: Mapping[Name, Sequence[Name]]) -> list[Name]:
    """A cycle of the greatest mean weight in a strongly connected graph, by Howard's policy iteration."""
    policy = {name: after[name][0] for name in weights}
    # For each set, the mean of the cycle that the policy leads to, and what the way there gains over that.
    values: dict[Name, tuple[Number, Number]] = dict.fromkeys(weights, (0, 0))
    while True:
        earlier, values, cycles = values, {}, []
        for first in weights:
            way, name = dict[Name, int](), first
            while name not in values and name not in way:
                way[name], name = len(way), policy[name]
            if name not in values:  # a cycle that stays keeps its values, so that none can fall
                cycles.append(list(way)[way[name] :])
                values[name] = (
                    rational(sum(map(weights.__getitem__, cycles[-1])), len(cycles[-1])),
                    earlier[name][1],
                )
                del way[name]
            for own in reversed(way):
                mean, gain = values[policy[own]]
                values[own] = mean, gain + weights[own] - mean
        best = {name: max(after[name], key=values.__getitem__) for name in weights}
        better = {name: own for name, own in best.items() if values[own] > values[policy[name]]}
        if not better:
            return max(cycles, key=lambda cycle: values[cycle[0]])
        policy |= better


def _directions(component: Sequence[Member]) -> Iterator[Vector]:
    """Between the facet normals of the sum of the hulls, each excess is convex. So those normals suffice.

    The hulls' own normals come first, as they are cheap and mostly do.
    """
    own = dict.fromkeys(normal for member in component for normal, _ in member.hull.constraints)
    yield from own
    yield from (normal for normal, _ in _sum_of_hulls(component).constraints if normal not in own)


def _steepened(
    problem: Problem, members: _Members, names: Sequence[Name], direction: Vector
) -> DivergingCycle:
    """Turns the direction towards the drift, which grows each time, until the two agree."""
    while True:
        turns = [farthest_turn(members[name], direction) for name in names]
        following = Metric(metric_of(problem)).weighted(drift_of(turns))
        if following == direction:
            return DivergingCycle(turns, direction)
        direction = following


def _cycle_within(problem: Problem, members: _Members, names: Sequence[Name]) -> DivergingCycle | None:
    """In a strongly connected component of the switching graph."""
    within = set(names)
    after = {name: [own for own in problem.successors(name) if own in within] for name in names}
    # All other sets have the excess zero in every direction.
    uneven = [members[name][0] for name in names if problem.headroom or name in (problem.requests or {})]
    if not _requests_outside(uneven):
        return None
    for direction in _directions(uneven):
        weights = {name: rational(0) for name in names}
        for member in uneven:
            weights[member.name] = member.request_hull.support(direction) - member.hull.support(direction)
        if max(weights.values()) > 0:
            cycle = _heaviest_cycle(weights, after)
            if sum(weights[name] for name in cycle) > 0:
                return _steepened(problem, members, cycle, direction)
    return None


def _despite_slips(problem: Problem, outside: Sequence[Turn]) -> DivergingCycle | None:
    """The request that stays farthest outside its hull, whatever rounding adds to it."""
    slips = slips_of(problem)
    for turn in sorted(outside, key=lambda turn: -dot(drift := drift_of([turn]), drift)):
        served = turn.member.hull + -slips
        direction = sub(turn.request, ConvexHull(served.vertices).nearest(turn.request))
        if excess([turn], direction) > slips.support(scale(-1, direction)):
            return DivergingCycle([turn], direction)
    return None


def diverging_cycle(problem: Problem) -> DivergingCycle | None:
    """None if there is none. Headroom only narrows the requests, so without `requests` there is none."""
    if problem.requests is None or problem.dynamics.carried != 1 or problem.clamp is not None:
        return None
    members = members_of(problem)
    outside = [turn for name in problem.requests for turn in _requests_outside(members[name])]
    if problem.dynamics.drops_fractions:
        return _despite_slips(problem, outside)
    if alone := [turn for turn in outside if turn.member.name in problem.successors(turn.member.name)]:
        return _fastest_alone(problem, alone)
    if not outside:
        return None
    import networkx

    graph = networkx.DiGraph({name: problem.successors(name) for name in problem.sets})
    components = [group for group in networkx.strongly_connected_components(graph) if len(group) > 1]
    places = {name: place for place, name in enumerate(problem.sets)}
    in_order = (sorted(group, key=places.__getitem__) for group in components)
    return next(filter(None, (_cycle_within(problem, members, names) for names in in_order)), None)


def _least_headroom(problem: Problem, cycle: DivergingCycle | None) -> Fraction | None:
    """Headroom lowers a cycle's excess at an even rate. Each round takes just enough to end one cycle."""
    share = problem.headroom
    while cycle is not None:
        centres = [Turn(member, centroid(member.requests.vertices)) for member, *_ in cycle.turns]
        now, at_most = excess(cycle.turns, cycle.direction), excess(centres, cycle.direction)
        if at_most > 0:
            return None
        share += (1 - share) * to_fraction(now / (now - at_most))
        cycle = diverging_cycle(replace(problem, headroom=share))
    return share


def described(problem: Problem, cycle: DivergingCycle) -> Divergence:
    """A cure is named only if the reader takes it together with the problem's other keys."""
    turns, direction = cycle
    has_members = any(feasible.has_members for feasible in problem.sets.values())
    # Headroom may leave no request on a grid, and what rounding adds may drift even within the hull.
    headroom = None if has_members or problem.rounding else _least_headroom(problem, cycle)
    cures = ["requests"] * (not problem.dynamics.drops_fractions) + ["headroom"] * (headroom is not None)
    if not problem.initial_is_state:
        cures += ["carry" if problem.kernel is None else "kernel", "clamp"]
    requests = tuple((member.name, to_point(request)) for member, request, _ in turns)
    drift = to_point(c / len(turns) for c in drift_of(turns))
    return Divergence(requests, to_point(primitive(direction)), drift, tuple(cures), headroom)
