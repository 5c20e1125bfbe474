"""Keeps the controller's numbers short without leaving any invariant set, convex or not.

Sums and differences of measured numbers never grow. Projections on slanted faces do: each can multiply
the denominator, without end. Rounding could push the state out of the certified set, and so could mixing
it with earlier states, if that set is not convex.

So a long state is exchanged for a short one that *another real run* reaches. In that run the request is
nudged towards the middle of the advertised set, by just so much that the state falls on a grid. If that
set is flat, nudged idle steps in other sets supply the directions that it lacks. Every one of these steps
is allowed by the problem, so the new state lies in every invariant set that holds the old one.
Most keys of the deployed loop take the idle steps away. leaks.py serves those that do not track the mean.
`rounding` and `choice` never get here: their sets are lists of points, which have no faces.

This begins once projections have added 128 bits. One shift is at most d·2⁻⁹⁶ times the largest set's
diameter, in d dimensions, and is delivered at the first step that has room for it. Under perfect prediction
with flat sets, or with flat `requests`, such a run is not always found: the state then stays exact and long,
and the next step tries again. A restored state that lists `anchors` and has something set aside may be a
mixture of states, and is sure to keep convex sets only.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from .._geometry.gmp import gcd, lcm
from .._geometry.least_squares import fit, independent, residual
from .._geometry.vectors import Number, Vector, add, centroid, dot, rational, scale, sub, unit
from .._model.problem import Name
from .device import Device
from .metric import Metric
from .sets import Member

_SPARE_BITS = 128  # what projections may add to a denominator; fewer would shorten more often
_NUDGE = rational(1, 2**100)  # the share of a set's width by which a request moves at most
# An idle step can be blocked by a face that the state lies on. One attempt moves the state off that face,
# and the next, being much finer, then has room.
_ATTEMPTS = 3
_REFINEMENT = 2**32
_HALF = rational(1, 2)


def can_grow(device: Device) -> bool:
    """Whether some set can have a slanted face."""
    return device.problem.dimension > 1 and not all(members.finite for members in device.sets.values())


def denominator(values: Iterable[Number], known: Number = 1) -> Number:
    return lcm(known, *[c.denominator for c in values])


def is_long(error: Vector, known: Number) -> bool:
    """Whether the denominator holds much that the `known` one, which the input accounts for, does not."""
    whole = denominator(error)
    return bool((whole // gcd(whole, known)).bit_length() > _SPARE_BITS)


@dataclass(frozen=True)
class _Simplex:
    """A simplex among a member's requests, of their full dimension."""

    member: Member
    centre: Vector
    edges: list[Vector]
    """From one of its vertices."""
    axes: range = range(0)
    """The coordinates of a `_Lattice` that a step in this member rounds."""


def _simplex_in(member: Member) -> _Simplex:
    first, *others = member.requests.points
    edges = independent(sub(point, first) for point in others)
    return _Simplex(member, centroid([first, *(add(first, edge) for edge in edges)]), edges)


class _Lattice:
    """Coordinates along edges of the sets, and for each the set whose step rounds it.

    The advertised set's edges come first, and each peer adds those of its own that are new. A step in one
    set leaves the coordinates of later sets as they are, so the steps go from the last set to the first.
    No step changes what is orthogonal to every edge, so that part cannot grow.
    """

    def __init__(self, advertiser: Member, peers: Iterable[Member], dimension: int) -> None:
        self._edges: list[Vector] = []
        self._dimension = dimension
        self.advertised = self._with_axes(_simplex_in(advertiser))
        is_flat = len(self._edges) < dimension
        self.peers = [self._with_axes(_simplex_in(peer)) for peer in peers] if is_flat else []
        self.detours = [peer for peer in reversed(self.peers) if peer.axes]
        unit_vectors = [fit(self._edges, unit(dimension, axis)) for axis in range(dimension)]
        self._dual_basis = list(zip(*unit_vectors, strict=True))

    def _with_axes(self, simplex: _Simplex) -> _Simplex:
        first = len(self._edges)
        self._edges += independent(simplex.edges, self._edges)
        return replace(simplex, axes=range(first, len(self._edges)))

    def _spacing(self, share: Number) -> Number:
        """So fine that one space along each edge, from the centre, stays in a simplex of this size."""
        return share / (self._dimension * (self._dimension + 1))

    def nudge(self, simplex: _Simplex, share: Number, error: Vector, request: Vector) -> Vector:
        """This share of the way from the request to a point of the simplex, chosen to round the error."""
        change = scale(share, sub(simplex.centre, request))
        moved, spacing = add(error, change), self._spacing(share)
        for axis in simplex.axes:
            spaces = dot(self._dual_basis[axis], moved) / spacing
            change = add(change, scale((math.floor(spaces + _HALF) - spaces) * spacing, self._edges[axis]))
        return change

    def needs_detours(self, error: Vector, share: Number) -> bool:
        """Whether a coordinate that the advertised set cannot change is off the grid."""
        duals = self._dual_basis[len(self.advertised.axes) :]
        return any((dot(dual, error) / self._spacing(share)).denominator > 1 for dual in duals)


def nudged(error: Vector, request: Vector, advertiser: Member) -> Vector:
    """The error plus a change that the request could have had, which makes it short along the requests."""
    grid = _Lattice(advertiser, (), len(error))
    return add(error, grid.nudge(grid.advertised, _NUDGE, error, request))


def directions(member: Member) -> list[Vector]:
    """A basis of those in which its requests extend."""
    return _simplex_in(member).edges


class Shortener:
    """Finds short errors for one device. It remembers nothing of the run."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._grids: dict[tuple[Name, bool], _Lattice] = {}

    def shortened(
        self, error: Vector, request: Vector, advertiser: Member, *, guaranteed: bool
    ) -> Vector | None:
        """A short error nearby, which with this request gives a target of a real run, if one is found."""
        rules = self._device.rules
        grid = self._grid(advertiser, guaranteed)
        if not grid.detours:
            return add(error, grid.nudge(grid.advertised, _NUDGE, error, request))

        def after_idle_step(error: Vector, simplex: _Simplex, share: Number) -> Vector:
            nudge = partial(grid.nudge, simplex, share, error)
            return sub(rules.idle_step(add(error, request), request, simplex.member, nudge), request)

        moved = _without_traces(error, grid.peers, rules.metric) if rules.errors_can_shrink else error
        for attempt in range(_ATTEMPTS):
            share = _NUDGE / _REFINEMENT**attempt
            for simplex in grid.detours:
                moved = after_idle_step(moved, simplex, share)
            if not grid.needs_detours(moved, share):
                last = rules.last_request(add(moved, request), request, advertiser)
                return add(moved, grid.nudge(grid.advertised, share, moved, last))
            for simplex in grid.peers:
                moved = after_idle_step(moved, simplex, share)
        return None

    def _grid(self, advertiser: Member, guaranteed: bool) -> _Lattice:
        key = advertiser.set, guaranteed
        if key in self._grids:
            return self._grids[key]
        grid = _Lattice(advertiser, self._peers(*key), self._device.problem.dimension)
        if advertiser.parameter is None and not advertiser.either:  # else it depends on the member
            self._grids[key] = grid
        return grid

    def _peers(self, name: Name, guaranteed: bool) -> Iterator[Member]:
        """The sets for idle steps. Finite ones come first, since they have no face to block such a step."""
        if not self._device.rules.can_rest:
            return
        sets = self._device.sets
        # A run that has broken the rules may not be keeping to the transitions, and has nothing to lose.
        allowed = self._round_trips(name) if guaranteed else set(sets)
        for members in sorted(sets.values(), key=lambda members: not members.finite):
            if members.name in allowed:
                yield members.widest

    def _round_trips(self, start: Name) -> set[Name]:
        """The sets that a run can visit on a way from `start` back to it."""
        problem = self._device.problem
        if problem.transitions is None:
            return set(problem.sets)
        predecessors: dict[Name, list[Name]] = {name: [] for name in problem.sets}
        for name, successors in problem.transitions.items():
            for successor in successors:
                predecessors[successor].append(name)
        return _reachable(start, problem.transitions) & _reachable(start, predecessors)


def _reachable(start: Name, neighbours: Mapping[Name, Sequence[Name]]) -> set[Name]:
    """In one step or more."""
    found: set[Name] = set()
    waiting = [start]
    while waiting:
        new = set(neighbours[waiting.pop()]) - found
        found |= new
        waiting += new
    return found


def _without_traces(error: Vector, peers: Sequence[_Simplex], metric: Metric) -> Vector:
    """Drops what lies along sets in which the error has all but died away, leaving no room for a nudge."""

    def is_trace(edge: Vector) -> bool:
        return bool(abs(dot(metric.image(error), metric.image(edge))) <= _NUDGE * metric.square(edge))

    edges = independent(edge for peer in peers if all(map(is_trace, peer.edges)) for edge in peer.edges)
    weights = fit([metric.image(edge) for edge in edges], metric.image(error))
    return residual(error, edges, weights) if all(abs(w) <= _NUDGE for w in weights) else error
