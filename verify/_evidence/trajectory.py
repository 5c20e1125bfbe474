"""Unfolds a witness into a finite run that really exceeds a limit.

A slide only approaches the rim of what it gives. So each point is taken from well inside its polytope, and
traced back to one well inside the polytope before; between such points a slide is one repeated block.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import (
    Number,
    Vector,
    add,
    bits,
    dot,
    rational,
    scale,
    sub,
    to_point,
    to_vector,
    zero,
)
from .._model.problem import Name
from .._model.trajectory import Block, Step, Trajectory
from .._reach.inner.facts import CoverFact, Fact, SlideFact, StartFact
from .._reach.inner.loops import Loop
from .._reach.inner.witnesses import Witness
from .._reach.objectives import NORM
from .._system.dynamics import initial_pieces
from .._system.system import System

_MOST_BLOCKS = 2000


class _NoFiniteRun(Exception):
    """The limit is exceeded in the closure only, or by no run short enough to write down."""


def _once(step: Step | None) -> Block:
    if step is None:
        raise _NoFiniteRun
    return Block((step,))


def _pace(loop: Loop, state: Vector, way: Vector) -> Number:
    """The share of the way that one pass can make from a state, or from a rim that it must stop at, to it."""
    lap = reduce(add, loop.program.push(state, way) or [zero(len(way))])
    if any(lap):
        return dot(lap, way) / dot(way, way)
    exponent = 0
    while loop.program.shifts([sub(state, lap := scale(rational(1, 2**exponent), way))], lap) is None:
        if exponent > 4 * bits(state + way) + 64:
            raise _NoFiniteRun
        exponent += 1 + exponent // 4
    return rational(1, 2**exponent)


def _short(share: Number) -> Number:
    """Rounded up to twenty-four binary digits."""
    grid = 2 ** (share.denominator.bit_length() - share.numerator.bit_length() + 24)
    return rational(-(-share * grid // 1), grid)


class _Unfolding:
    """Builds blocks in which x is the request that moves the *state*: the next one, if persistent."""

    def __init__(self, system: System) -> None:
        self._problem, self._devices = system.problem, system.devices
        self._budget = _MOST_BLOCKS

    def _idle(self, name: Name, states: Sequence[Vector]) -> Step | None:
        still = zero(len(states[0]))
        return next(
            filter(None, (move.step_with_shift(states, still) for move in self._devices[name].inner)), None
        )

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
        if (shifts := loop.program.shifts(states, lap)) is None:
            return None
        for (move, following), shift in zip(pairwise(loop.word + loop.word[:1]), shifts, strict=True):
            step = move.step_with_shift(states, shift)
            states = [add(state, shift) for state in states]
            if step is None or (between := self._between(move.name, following.name, states)) is None:
                return None
            steps += [step, *between]
        return Block(tuple(steps), repeat)

    def _slide(self, loop: Loop, start: Vector, end: Vector) -> list[Block]:
        if start == end:
            return []
        if loop.is_cycle:  # along the rim of a cycle's region, the requests would have to change all the time
            centre = loop.region.inner_point()
            cone = Polyhedron.hull([zero(len(centre))], loop.cone(centre))
            if centre not in (start, end) and sub(centre, start) in cone and sub(end, centre) in cone:
                return self._slide(loop, start, centre) + self._slide(loop, centre, end)
        way = sub(end, start)
        first, last = _pace(loop, start, way), _pace(loop, end, way)
        blocks, left, stride = [], rational(1), rational(15, 16)
        while left:
            self._budget -= 1
            if self._budget < 0:
                raise _NoFiniteRun
            # Paces are concave along the way. Passes must be short only near the rim, so close in by stages.
            pace = last + left * (first - last)
            if left * stride <= pace:  # a single pass does as well
                rest, repeat = _short(left - pace) if left > pace else 0, 1
            else:
                finish = stride > rational(1, 2) and pace < 32 * last
                rest = 0 if finish else _short(left * (1 - stride))
                repeat = 2 * ((left - rest) // min(pace, last + rest * (first - last))) + 1
            here, there = (sub(end, scale(share, way)) for share in (left, rest))
            if block := self._block(loop, here, there, 1 << int(repeat - 1).bit_length()):
                blocks.append(block)
                left, stride = rest, min(stride * rational(5, 4), rational(15, 16))
            elif repeat == 1:
                first, last = first / 2, last / 2
            else:  # no fixed requests serve both ends
                stride /= 2
        return blocks

    def _trace(self, fact: Fact, state: Vector) -> tuple[StartFact, Vector, list[Block]]:
        blocks: list[Block] = []
        while not isinstance(fact, StartFact):
            if isinstance(fact, CoverFact):
                holders = [part for part in fact.parts if state in part.body]
                fact = max(
                    holders, key=lambda part: (part.body.affine_dim, part.body.in_relative_interior(state))
                )
                continue
            if state in fact.source.body and fact.source.body.in_relative_interior(state):
                before = state
            else:
                origins = fact.origins(Polyhedron.hull([state]))
                before = (
                    fact.anchor
                    if isinstance(fact, SlideFact) and not any(fact.anchor) and fact.anchor in origins
                    else origins.inner_point()
                )
            if isinstance(fact, SlideFact):
                blocks[:0] = self._slide(fact.loop, before, state)
            elif before != state:
                blocks.insert(0, _once(fact.move.step_with_shift([before], sub(state, before))))
            fact, state = fact.source, before  # type: ignore[assignment]  # a witness rests on no hull
        return fact, state, blocks

    def run(self, witness: Witness, error: Vector) -> Trajectory:
        persistent = self._problem.persistent
        last = witness.states_before(error).inner_point()
        start, first, blocks = self._trace(witness.source, last)
        blocks.append(_once(witness.move.step_with_error(last, error)))
        if persistent and not self._problem.initial_is_state and blocks[0].steps[0].set != start.name:
            blocks.insert(0, _once(self._idle(start.name, [first])))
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
                for y in dict.fromkeys([request, *(u[len(error) : 2 * len(error)] for u in move.choices)]):
                    step = move.step_with_shift([add(error, y)], sub(request, y))
                    if step and to_vector(step.y) == y:
                        return [Block((step,))]
        return []


def unfold(system: System, witness: Witness, limit: Number) -> Trajectory | None:
    """A run whose last error measures more than `limit`, which must be below the witness."""
    level = max(limit, 0) if witness.objective == NORM else limit
    error = witness.errors.cut([witness.objective.at_least(level, near=witness.error)]).inner_point()
    try:
        return _Unfolding(system).run(witness, error)
    except _NoFiniteRun:
        return None
