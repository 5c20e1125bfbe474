"""Unfolds a peak into a finite run that really exceeds a limit.

A slide only approaches the rim of what it gives. So each point is taken from well inside its polytope, and
traced back to one well inside the polytope before; between such points a slide is one repeated block.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import pairwise

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Number, Vector, add, bits, rational, scale, sub, to_point, to_vector, zero
from .._model.problem import Name, Problem
from .._model.trajectory import Block, Step, Trajectory
from .._reach.facts import Covered, Fact, Slid, Start, Stepped
from .._reach.loops import Loop
from .._reach.moves import Device
from .._reach.peaks import Peak, beyond
from .._reach.stages import initial_pieces

_MOST_BLOCKS = 2000


class _NoFiniteRun(Exception):
    """The limit is exceeded in the closure only, or by no run short enough to write down."""


def _doublings(loop: Loop, state: Vector, way: Vector, *, last: bool) -> int:
    """The least k for which the first, or the last, of 2^k equal passes along the way is possible."""

    def possible(exponent: int) -> bool:
        lap = scale(rational(1, 2**exponent), way)
        return loop.course.shifts([sub(state, lap) if last else state], lap) is not None

    low, high = -1, 0
    while not possible(high):
        low, high = high, 2 * high + 1
        if low > 4 * bits(state + way) + 64:
            raise _NoFiniteRun
    return bisect_left(range(high), True, low + 1, key=possible)


class _Unfolding:
    """Builds blocks in which x is the request that moves the *state*: the next one, if persistent."""

    def __init__(self, problem: Problem, devices: Mapping[Name, Device]) -> None:
        self._problem, self._devices = problem, devices
        self._budget = _MOST_BLOCKS

    def _idle(self, name: Name, states: Sequence[Vector]) -> Step | None:
        still = zero(len(states[0]))
        return next(filter(None, (move.step(states, still) for move in self._devices[name].inner)), None)

    def _between(self, before: Name, after: Name, states: Sequence[Vector]) -> list[Step] | None:
        """Steps that change nothing and lead through the switching graph from one set to another."""
        if after in self._problem.successors(before):
            return []
        import networkx

        graph = networkx.DiGraph({name: self._problem.successors(name) for name in self._problem.sets})
        paths = networkx.single_target_shortest_path(graph, after)
        path = min((paths[name] for name in graph[before] if name in paths), key=len)
        steps = [self._idle(name, states) for name in path[:-1]]
        return None if None in steps else [step for step in steps if step]

    def _block(self, loop: Loop, start: Vector, end: Vector, repeat: int) -> Block | None:
        lap = scale(rational(1, repeat), sub(end, start))
        states, steps = [start, sub(end, lap)], list[Step]()
        if (shifts := loop.course.shifts(states, lap)) is None:
            return None
        for (move, following), shift in zip(pairwise(loop.word + loop.word[:1]), shifts, strict=True):
            step = move.step(states, shift)
            states = [add(state, shift) for state in states]
            if step is None or (between := self._between(move.name, following.name, states)) is None:
                return None
            steps += [step, *between]
        return Block(tuple(steps), repeat)

    def _slide(self, loop: Loop, start: Vector, end: Vector) -> list[Block]:
        self._budget -= 1
        if self._budget < 0:
            raise _NoFiniteRun
        if start == end:
            return []
        way = sub(end, start)
        early, late = _doublings(loop, start, way, last=False), _doublings(loop, end, way, last=True)
        share = rational(1, 2)
        if late > early + 5:  # passes must be short near the rim only, so go most of the way in long ones
            share = rational(15, 16)
        else:
            for extra in (0, 2):
                if block := self._block(loop, start, end, 2 ** (max(early, late) + extra)):
                    return [block]
        between = add(start, scale(share, way))
        return self._slide(loop, start, between) + self._slide(loop, between, end)

    def _trace(self, fact: Fact, state: Vector) -> tuple[Start, Vector, list[Block]]:
        blocks: list[Block] = []
        while not isinstance(fact, Start):
            if isinstance(fact, Covered):
                holders = [part for part in fact.parts if state in part.body]
                fact = max(holders, key=lambda part: (part.body.dimension, part.body.surrounds(state)))
                continue
            if state in fact.source.body and fact.source.body.surrounds(state):
                before = state
            else:
                origins = fact.origins(Polyhedron.hull([state]))
                before = (
                    fact.anchor
                    if isinstance(fact, Slid) and not any(fact.anchor) and fact.anchor in origins
                    else origins.inner_point()
                )
            if isinstance(fact, Slid):
                blocks[:0] = self._slide(fact.loop, before, state)
            elif before != state:
                blocks.insert(0, self._single(fact, before, sub(state, before)))
            fact, state = fact.source, before  # type: ignore[assignment]  # a peak rests on no hull
        return fact, state, blocks

    def _single(self, owner: Stepped | Peak, state: Vector, shift: Vector) -> Block:
        if (step := owner.move.step([state], shift)) is None:
            raise _NoFiniteRun
        return Block((step,))

    def run(self, peak: Peak, error: Vector) -> Trajectory:
        persistent = self._problem.persistent
        last = (peak.move.leave.backward.image(Polyhedron.hull([error])) & peak.source.body).inner_point()
        start, first, blocks = self._trace(peak.source, last)
        blocks.append(self._single(peak, last, zero(len(last)) if persistent else sub(error, last)))
        if persistent and not self._problem.initial_is_state and blocks[0].steps[0].set != start.name:
            blocks.insert(0, Block((self._idle(start.name, [first]),)))  # type: ignore[arg-type]
        joined, state = list[Block](), first
        for block in blocks:
            if joined and (between := self._between(joined[-1].steps[-1].set, block.steps[0].set, [state])):
                joined.append(Block(tuple(between)))
            joined.append(block)
            state = add(state, scale(block.repeat, to_vector(block.drift)))
        return (
            self._with_own_requests(first, joined)
            if persistent
            else Trajectory(to_point(first), tuple(joined))
        )

    def _with_own_requests(self, first: Vector, blocks: list[Block]) -> Trajectory:
        """Persistent prediction: hand each request on to the step that receives it."""
        opening = blocks[0].steps[0]
        requests = self._devices[opening.set].requests
        if self._problem.initial_is_state:
            request = first if first in requests else requests.vertices[0]
        else:
            options = ((-piece).shifted(first) & requests for piece in initial_pieces(self._problem))
            request = next(filter(None, options)).vertices[0]
        start = sub(first, request)
        if opening.parameter is not None or opening.heaters is not None:
            blocks = self._advertising(opening.set, start, request) + blocks
            request = to_vector(blocks[0].steps[0].y) if blocks[0].steps[0] is not opening else request
        x, result = to_point(request), list[Block]()
        for block in blocks:
            handed = [x, *(step.x for step in block.steps)]
            once = tuple(step.asked(own) for step, own in zip(block.steps, handed, strict=False))
            x = handed[-1]
            result.append(Block(once))
            if block.repeat > 1:
                result.append(Block((once[0].asked(x), *once[1:]), block.repeat - 1))
        return Trajectory(to_point(start), tuple(result))

    def _advertising(self, name: Name, error: Vector, request: Vector) -> list[Block]:
        """A first step that keeps the error, in a member whose hull holds the first request."""
        if name in self._problem.successors(name) and not self._problem.initial_is_state:
            for move in self._devices[name].inner:
                for y in dict.fromkeys([request, *(y for _, y in move.pairs)]):
                    step = move.step([add(error, y)], sub(request, y))
                    if step and to_vector(step.y) == y:
                        return [Block((step,))]
        return []


def unfold(problem: Problem, devices: Mapping[Name, Device], peak: Peak, limit: Number) -> Trajectory | None:
    """A run whose last error measures more than `limit`, which must be below the peak."""
    error = peak.body.cut(
        [beyond(peak.axis, peak.error, max(limit, 0) if peak.axis is None else limit)]
    ).inner_point()
    try:
        return _Unfolding(problem, devices).run(peak, error)
    except _NoFiniteRun:
        return None
