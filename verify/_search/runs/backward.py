"""Finds the moves of a real run to a large error, where the template only shows that one may exist.

The search runs backward and in floats: from the errors above a level to the polytope of states that one step
or slide takes into them, and so on, always going on from the polytope that reaches deepest into the
template. It ends at a start state, or long before that, when it comes round to where it has been and the
cycle proves real (see `plans.py`). The polytopes only steer. What the search returns is a plan, whose
linear program then finds the best run through those moves, which is often far above the level.

In the terms of model checking, the plan is an abstract counterexample, and its program tells if it is real.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count, pairwise, takewhile
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ..._geometry.vectors import rational
from ..._runs.stages import RepeatedWord
from ..._system.system import Start
from .. import switches
from ..numeric.batch import Batch, Floats
from ..numeric.frame import stacked
from ..templates.corners import Corner
from ..templates.template import Template
from .actions import Action, Actions
from .guesses import LONGEST_CYCLE, plan_of_strategy
from .loops import Orbit
from .plans import Cycle, Estimate, Plan, Planner
from .polishing import polished, unrolled
from .polytopes import FloatPolytope, FloatUnion, hull_of

_NO_NODE = -1
"""Of a preimage whose states no template bounds: the target, or the start of a run."""
_EXTENT, _NO_BOUND = 16, 1e3
"""The variables' box is so many times the template's size, and the offsets of `_NO_NODE` so many boxes."""
_TINY = 1e-12
"""Keeps the logarithm of zero finite."""
_SAME_DIRECTION = 1 - 1e-14
"""Unit vectors with so large a product count as one."""
_HULL_OVERHEAD = 30
"""`Effort` charges for each hull as if it had so many more facets."""
_PREIMAGES_AT_ONCE = 12
"""Their programs are solved in one batch. More would be cheaper each, but less to the point."""
_SAME_DEPTH = 1e-6
"""Depths that differ by a smaller share count as equal."""
_FIRST_DIRECTIONS, _MORE_DIRECTIONS, _SURVEY_ROUNDS = 5, 8, 3
"""For each dimension, along how many a preimage is probed at first, and in each of so many rounds."""
_COVER_SHARE, _COVER_NOISE = 0.01, 1e-11
"""States count as visited if they are within this share of the room that the level leaves, or of the size."""
_LEAST_SIZE, _LEAST_RADIUS = 1e-6, 0.01
"""They keep depths finite where the template is a point, or has a start state on its boundary."""
_PASSES_PER_GAP, _PASS_EXPONENTS = 8, (8, 24)
"""A slide has enough passes for its strides to be small beside the gap, within these powers of 2."""
_CYCLES_AT_ONCE = 4
"""A cycle costs as much as several preimages."""
_LEAST_CYCLE_GAIN = 1e-7
"""Where cycles cannot start from zero, one is tried only if it leads deeper by this share."""
_RATE_EXPONENTS = (1, 4, 7, 10, 13, 16, 19, 22)
"""It is then tried at the rates ½ to these powers. A slower one allows more, but takes more passes."""
_WORTH_A_SLOWER_RATE = 1.2
"""It must lead so many times as deep."""
_CONTINUATIONS = 8
"""So many ways to the target are tried from an orbit."""
_SECONDS_A_PREIMAGE, _SECONDS_A_BLOCK, _SECONDS_A_FACET = 1e-3, 4e-5, 1e-5
"""What `Effort` charges."""
_EFFORT_TO_POLISH = 1.5
"""For one plan."""
_RIM, _POSTPONED_SHARE = 0.2, 0.25
"""A preimage whose polytope has been visited but for this rim counts as only so deep."""
_DEAD_ENDS = 6
"""How many preimages of a failed search ask the template for normals or splits."""


class Target(NamedTuple):
    """The errors that lie at least `level` along one of the aims. With `nodes`, their states instead."""

    aims: Sequence[Floats]
    level: float
    gap: float
    """The share by which the level lies below what the template allows. It sets the scale of the search."""
    precision: float
    """The share that may be lost by making slides finite."""
    turning: bool
    """Whether it is the norm that counts, and not the aims themselves."""
    nodes: Sequence[int] | None = None
    enough: float = np.inf
    """A run that gets so far needs no polishing."""


@dataclass(eq=False)
class _Preimage:
    """States of a node from which `action` leads into the next preimage. The last one is the target."""

    node: int
    action: Action | Cycle | None
    following: "_Preimage | None"
    aim: Floats
    deepest: Floats = field(default_factory=lambda: np.zeros(0))
    depth: float = 0
    """0 on the boundary of the template, and 1 at the centre of the start states."""
    polytope: FloatPolytope | None = None
    faint: bool = False
    """Whether it lies within one polytope that was visited, up to the tolerance."""
    postponed: bool = False
    """It adds little to the states that were visited, so all others come first."""

    def way(self) -> Iterator["_Preimage"]:
        """Itself and those after it, without the target."""
        preimage = self
        while preimage.following is not None:
            yield preimage
            preimage = preimage.following


class BackwardSearch:
    def __init__(self, template: Template, actions: Actions, planner: Planner, target: Target) -> None:
        self._template, self._actions, self._planner, self._target = template, actions, planner, target
        self._frame, self._modes = template.network.frame, template.network.modes
        self._star_shaped = planner.system.properties.star_shaped
        starts = planner.system.start_vertices
        self._centre = self._frame.points(starts).mean(axis=0) @ self._frame.basis * (not self._star_shaped)
        self.read_template()
        self._tolerance = max(_COVER_SHARE * target.gap * self._radii.min(), _COVER_NOISE * self._size)
        self._thickness = self._tolerance / 8
        """Flat polytopes are taken to be so thick, which is too little to decide any test for cover."""
        passes = self._size / target.precision * _PASSES_PER_GAP
        self._passes = 2 ** int(np.clip(np.log2(passes), *_PASS_EXPONENTS))

        self._queue: list[tuple[int, int, _Preimage]] = []
        self._order = count()
        self._seen: defaultdict[int, FloatUnion] = defaultdict(FloatUnion)
        """For each node, the polytopes that it has been visited with."""
        self._tried: set[Plan] = set()
        self._visited: list[_Preimage] = []
        self.best: Estimate | None = None
        self._polished: Estimate | None = None
        self._enqueue(self._last_preimages())

    def read_template(self) -> None:
        """Again whenever it has got new normals. What has been visited stays so."""
        template = self._template
        self._offsets = np.where(template.alive[:, None], template.offsets, 0)
        radii = template.extents() - template.rows @ self._centre
        self._size = max(template.size, float(radii.max()), _LEAST_SIZE)
        self._radii = np.maximum(radii, _LEAST_RADIUS * min(self._size, 1))

    @property
    def found(self) -> bool:
        return self.best is not None and self.best.size >= self._target.level

    @property
    def exhausted(self) -> bool:
        """Whether all ways back have closed up without meeting a start state."""
        return not self._queue

    def guess(self, corner: Corner) -> None:
        """Tries the run that the template suggests."""
        network = self._template.network
        is_plain = (
            self._star_shaped and self._actions.moves is network.moves and len(network.system.modes) == 1
        )
        if not (is_plain and switches.is_on("guesses")):
            return
        self.slide_to(corner.state, corner.aim)
        if self.best is not None and self.best.size >= self._target.enough:
            return
        plan = plan_of_strategy(self._template, corner, self._passes)
        if plan is not None:
            self._try(plan, corner.aim)
            self.polish()

    def end_in(self, orbit: Orbit) -> None:
        """Before the first `advance`: seeks only runs that reach the target by the cycle of an orbit."""
        ends, self._queue = [end for *_, end in self._queue], []
        for end in ends:
            goes_round = isinstance(end.action, Action) and end.action.moves in ((), (orbit.moves[0],))
            if goes_round and end.node == orbit.places[0]:
                self._accelerate(self._actions.moves.words(orbit.moves), end)

    def continued(self, orbit: Orbit, known: Estimate) -> Estimate:
        """The best of a plan that ends in an orbit, and its continuations by the nearest preimages."""
        misses, stages = [], known.plan.stages
        for preimage in self._visited:
            assert preimage.polytope is not None
            normals, offsets, _ = preimage.polytope
            own = (orbit.states @ normals.T - offsets).max(axis=1)
            own[[self._modes[node] is not self._modes[preimage.node] for node in orbit.places]] = np.inf
            if own.min() < np.inf:
                misses.append((float(own.min()), int(own.argmin()), preimage))
        for _, place, preimage in sorted(misses, key=itemgetter(0))[:_CONTINUATIONS]:
            first = (*stages, *self._actions.moves.words(orbit.moves[:place]))
            plan = self._plan(None, first, list(preimage.way()))
            better = self._planner.estimate(
                plan, preimage.aim, turning=self._target.turning, above=known.size
            )
            known = better or known
        return known

    def slide_to(self, state: Floats, aim: Floats) -> None:
        """Tries to get all the way from zero with the moves that can rest at a state."""
        moves, system = self._actions.moves, self._planner.system
        resting = np.flatnonzero(moves.resting_at(state[None])[0]).tolist()
        if self._star_shaped and resting and len(system.modes) == 1:
            word = RepeatedWord(tuple(moves.each[index].exact for index in resting))
            self._try(Plan(system.entries[0].start, (Cycle((word,), None),)), aim)

    def polish(self) -> None:
        """Makes the most of the best plan, unless that has been done."""
        best, target = self.best, self._target
        if best is None or best is self._polished or not best.plan.stages or best.plan.last:
            return
        if not (self._star_shaped and switches.is_on("polishing")):
            return
        lasts, moves = self._template.effort.allowance(_EFFORT_TO_POLISH), self._actions.moves
        for better in polished(self._planner, moves, best, self._passes, turning=target.turning):
            self.best = better
            if not lasts() or better.size >= target.enough:
                break
        self._polished = self.best

    def advance(self) -> None:
        """Visits the next few preimages."""
        due = [heapq.heappop(self._queue)[2] for _ in range(min(len(self._queue), _PREIMAGES_AT_ONCE))]
        self._template.effort.spent += _SECONDS_A_PREIMAGE * len(due)
        surveyed = sorted(zip(due, self._survey(due), strict=True), key=lambda pair: -_spread(pair[1]))
        earlier, entering, cycles = [], [], 0
        for preimage, points in surveyed:
            if self._star_shaped and np.abs(preimage.deepest).max() <= self._tolerance:
                self._try_from_zero(preimage)
            elif cycles < _CYCLES_AT_ONCE and not preimage.postponed:
                cycles += self._try_cycle(preimage, points)
            if not self._is_due(preimage, points):
                continue
            assert preimage.polytope is not None
            self._seen[preimage.node].add(preimage.polytope)
            self._visited.append(preimage)
            states, aim = preimage.polytope.vertices, preimage.aim
            for action, node in self._actions.before(preimage.node, states, self._tolerance):
                if not (action.slides and action is preimage.action):
                    earlier.append(_Preimage(node, action, preimage, aim))
            if not self._star_shaped:
                first_steps = self._actions.first_steps(preimage.node, states, self._tolerance)
                entering += [
                    (_Preimage(_NO_NODE, action, preimage, aim), start) for action, start in first_steps
                ]
            elif (preimage.polytope.offsets >= -self._tolerance).all():
                self._try_from_zero(preimage)
        self._try_from_starts(entering)
        self._enqueue(earlier)

    def _is_due(self, preimage: _Preimage, points: Floats) -> bool:
        """Whether to go on from it now. If it adds little to what was visited, it is put off or dropped."""
        seen = self._seen[preimage.node]
        preimage.faint = seen.covers(points, self._tolerance)
        if preimage.faint and not self._may_begin_a_cycle(preimage, points):
            return False
        if preimage.polytope is None:
            preimage.polytope = hull_of(points, self._thickness)
        core = points + _RIM * (points.mean(axis=0) - points)
        if preimage.postponed or not seen.covers_together(core, self._tolerance):
            return True
        preimage.postponed = True
        self._push(preimage)
        return False

    def _may_begin_a_cycle(self, preimage: _Preimage, points: Floats) -> bool:
        """A cycle may gain far less in a pass than the tolerance. Its preimages are then all faint."""
        faint = [
            w.action.moves
            for w in takewhile(lambda w: w.faint, preimage.way())
            if isinstance(w.action, Action)
        ]
        adds_a_move = bool(faint) and not set(faint[0]) <= {move for moves in faint[1:] for move in moves}
        gains = not self._seen[preimage.node].covers(points, _COVER_NOISE * self._size)
        return adds_a_move and gains and len(faint) <= self._frame.affine_dim

    def dead_ends(self) -> list[Corner]:
        """Where the search got deepest, and where it got last. These states may lie outside the true set."""
        deepest = sorted(self._visited, key=lambda preimage: -preimage.depth)[:_DEAD_ENDS]
        no_duals, size = np.zeros(len(self._radii)), abs(self._target.level)
        return [
            Corner(
                size,
                end.aim,
                end.node,
                self._centre + (end.deepest - self._centre) / (1 - end.depth),
                no_duals,
            )
            for end in dict.fromkeys(deepest + self._visited[-_DEAD_ENDS:])
            if end.depth < 1 / 2
        ]

    # Polytopes

    def _last_preimages(self) -> list[_Preimage]:
        target, actions = self._target, self._actions
        if target.nodes is not None:
            last = [(actions.idle, node) for node in target.nodes]
        elif self._planner.system.problem.dynamics.state_is_error:
            last = [(actions.idle, node) for node in np.flatnonzero(self._template.alive).tolist()]
        else:
            last = list(actions.last_steps())
        preimages = []
        for aim in target.aims:
            goal = _Preimage(
                _NO_NODE,
                None,
                None,
                aim,
                polytope=FloatPolytope(-aim[None], -np.array([target.level]), aim[None]),
            )
            preimages += [_Preimage(node, action, goal, aim) for action, node in last]
        return preimages

    def _batch(self, preimages: Sequence[_Preimage]) -> Batch:
        """Over the depth and the variables of each action."""
        normals, offsets = [], []
        for preimage in preimages:
            action, following = preimage.action, preimage.following
            assert isinstance(action, Action) and following is not None and following.polytope is not None
            facets = following.polytope
            rows = np.zeros((1 + len(action.offsets) + len(facets.offsets), 1 + action.matrix.shape[1]))
            rows[0, 0], rows[1:, 1:] = -1, np.vstack([action.normals, facets.normals @ action.matrix])
            normals.append(rows)
            offsets.append(
                np.concatenate([[0], action.offsets, facets.offsets - facets.normals @ action.constant])
            )
        own = stacked(normals)
        extent = np.full(own.shape[2], _EXTENT * max(self._size, self._template.network.choice_extent))
        extent[0] = 2
        shared = np.column_stack([self._radii, self._template.rows])
        batch = Batch(extent, own, stacked(offsets, filler=1), shared, self._template.effort)
        batch.share(np.vstack([self._offsets, np.full(len(shared), _NO_BOUND * extent[-1])]))
        self._template.effort.spent += _SECONDS_A_BLOCK * len(preimages)
        return batch

    def _feasible(self, preimages: Sequence[_Preimage]) -> list[int]:
        """The indices of those that hold any state. Each of them is given its deepest one."""
        if not preimages:
            return []
        batch, nodes = self._batch(preimages), np.array([preimage.node for preimage in preimages])
        objectives = np.zeros((len(preimages), batch.variables))
        objectives[:, 0] = 1
        found = batch.solve(objectives, np.arange(len(preimages)), nodes % (len(self._offsets) + 1))
        for preimage, point in zip(preimages, found.points, strict=True):
            preimage.depth, preimage.deepest = point[0], point[1 : 1 + self._frame.affine_dim]
        return list(np.flatnonzero(found.optimal).tolist())

    def _enqueue(self, preimages: Sequence[_Preimage]) -> None:
        for index in self._feasible(preimages):
            self._push(preimages[index])

    def _push(self, preimage: _Preimage) -> None:
        # Depths that differ by noise count as equal, and are then taken in the order in which they came.
        depth = preimage.depth * (_POSTPONED_SHARE if preimage.postponed else 1)
        rank = -round(np.log(max(depth, 0) + _TINY) / _SAME_DEPTH)
        heapq.heappush(self._queue, (rank, next(self._order), preimage))

    def _survey(self, preimages: Sequence[_Preimage]) -> list[Floats]:
        """Some states of each. Each that is not plainly covered gets a polytope, grown from inside."""
        samples = [w.deepest[None] if w.polytope is None else w.polytope.vertices for w in preimages]
        open_ones = [index for index, preimage in enumerate(preimages) if preimage.polytope is None]
        if not open_ones:
            return samples
        batch, d = self._batch([preimages[index] for index in open_ones]), self._frame.affine_dim
        axes = np.vstack([np.eye(d), -np.eye(d)])
        directions = {}
        for block, index in enumerate(open_ones):
            after = preimages[index].following
            inherited = after.polytope.normals if after and after.following and after.polytope else axes[:0]
            directions[block] = np.vstack([axes, _thinned(inherited, _FIRST_DIRECTIONS * d)])
        for done in range(_SURVEY_ROUNDS):
            blocks = np.repeat(list(directions), list(map(len, directions.values())))
            objectives = np.zeros((len(blocks), batch.variables))
            objectives[:, 1 : 1 + d] = np.vstack(list(directions.values()))
            nodes = np.array([preimages[index].node for index in open_ones])[blocks]
            found = batch.solve(objectives, blocks, nodes)
            for block in list(directions):
                index, asked = open_ones[block], directions.pop(block)
                preimage = preimages[index]
                points = found.points[(blocks == block) & found.optimal, 1 : 1 + d]
                known = preimage.polytope
                if known and (points @ known.normals.T - known.offsets).max(initial=0) < self._tolerance / 4:
                    continue
                samples[index] = np.vstack([samples[index], points])
                if not done and self._seen[preimage.node].covers(samples[index], self._tolerance):
                    continue
                preimage.polytope = hull_of(samples[index], self._thickness)
                self._template.effort.spent += _SECONDS_A_FACET * (
                    len(preimage.polytope.offsets) + _HULL_OVERHEAD
                )
                samples[index], normals = preimage.polytope.vertices, preimage.polytope.normals
                new = normals[(normals @ asked.T).max(axis=1) < _SAME_DIRECTION]
                if len(new):
                    directions[block] = _thinned(new, _MORE_DIRECTIONS * d)
            if not directions:
                break
        return samples

    # Plans

    def _stages(self, preimages: Sequence[_Preimage]) -> tuple[RepeatedWord | Cycle, ...]:
        stages: list[RepeatedWord | Cycle] = []
        for action in (preimage.action for preimage in preimages):
            if isinstance(action, Cycle):
                stages.append(action)
            elif action is not None and action.moves:
                moves = tuple(self._actions.moves.each[index].exact for index in action.moves)
                stages.append(RepeatedWord(moves, self._passes if action.slides else 1))
        return tuple(stages)

    def _plan(
        self, start: Start | None, first: Sequence[RepeatedWord | Cycle], way: Sequence[_Preimage]
    ) -> Plan:
        last = self._stages(way[-1:])
        move = last[0].moves[0] if last and isinstance(last[0], RepeatedWord) else None
        return Plan(start, (*first, *self._stages(way[:-1])), move)

    def _try(self, plan: Plan, aim: Floats) -> bool:
        """False if it was tried before."""
        if plan in self._tried or not (plan.stages or plan.last):
            return False
        self._tried.add(plan)
        found = self._planner.estimate(
            plan, aim, turning=self._target.turning, above=self.best.size if self.best else -np.inf
        )
        if found is not None:
            self.best = found
        return True

    def _try_from_zero(self, preimage: _Preimage) -> None:
        way, start = list(preimage.way()), self._planner.system.entries[0].start
        if isinstance(preimage.action, Action) and preimage.action.slides:  # as a cycle it gets all the way
            (word,) = self._stages(way[:1])
            assert isinstance(word, RepeatedWord)
            self._try(self._plan(start, [Cycle((word._replace(times=1),), None)], way[1:]), preimage.aim)
        else:
            self._try(self._plan(start, [], way), preimage.aim)

    def _try_from_starts(self, entering: Sequence[tuple[_Preimage, Start]]) -> None:
        for index in self._feasible([preimage for preimage, _ in entering])[:_CYCLES_AT_ONCE]:
            preimage, start = entering[index]
            self._try(self._plan(start, [], list(preimage.way())), preimage.aim)

    def _try_cycle(self, preimage: _Preimage, points: Floats) -> bool:
        """If the way from a preimage returns to about where it is, tries to close it. True if it did try."""
        way, moves = list(preimage.way()), set[int]()
        for length, (before, later) in enumerate(pairwise(way[:LONGEST_CYCLE]), 1):
            if isinstance(before.action, Cycle):
                moves |= {
                    self._actions.moves.index[move] for word in before.action.words for move in word.moves
                }
            elif before.action is not None:
                moves |= set(before.action.moves)
            returns = self._modes[later.node] is self._modes[preimage.node] and later.polytope is not None
            if not (returns and later.polytope and later.polytope.may_meet(points, 4 * self._tolerance)):
                continue
            words = tuple(word for stage in self._stages(way[:length]) for word in unrolled(stage))
            if self._star_shaped:
                pushes = self._actions.moves.cone(sorted(moves)) @ preimage.deepest
                plan = self._plan(self._planner.system.entries[0].start, [Cycle(words, None)], way[length:])
                if pushes.max(initial=0) <= self._tolerance:
                    if self._try(plan, preimage.aim):
                        return True
                    continue
            deeper = preimage.depth > later.depth * (1 + _LEAST_CYCLE_GAIN)
            jumps = any(isinstance(w.action, Action) and not w.action.slides for w in way[:length])
            if deeper and jumps and preimage.action is later.action and self._accelerate(words, later):
                return True
        return False

    def _accelerate(self, words: tuple[RepeatedWord, ...], following: _Preimage) -> bool:
        """Adds a preimage of the states from which a cycle leads to another. False if it was tried before."""
        way, basis = list(following.way()), self._frame.basis
        marker = self._plan(None, [Cycle(words, 0)], way)
        if marker in self._tried or not switches.is_on("acceleration"):
            return False
        self._tried.add(marker)
        best = None
        for exponent in _RATE_EXPONENTS:
            cycle = Cycle(words, rational(1, 2**exponent))
            plan = self._plan(None, [cycle], way)
            program, first, _, result = self._planner.lay_out(plan)
            depth = program.variables(1, signed=False)
            own = self._offsets[following.node] < np.inf
            program.require(
                [(first, self._template.normals[own]), (depth, self._radii[own, None])],
                self._offsets[following.node, own],
            )
            level = self._target.level - (
                following.aim @ self._actions.idle.constant if plan.last is None else 0
            )
            program.require([(result, -following.aim[None])], -np.array([level]))
            solver = program.solver(self._template.effort)
            deepest = solver.maximiser((depth, np.ones(1)))
            if deepest is None:  # the word has no orbit that leads there, at any rate
                break
            if deepest[depth][0] > _WORTH_A_SLOWER_RATE * (best or following).depth:
                extremes = (solver.maximiser((first, sign * axis)) for axis in basis.T for sign in (1, -1))
                states = (
                    np.array([found[first] for found in (deepest, *extremes) if found is not None]) @ basis
                )
                polytope = hull_of(states, self._thickness)
                best = _Preimage(
                    following.node, cycle, following, following.aim, states[0], deepest[depth][0], polytope
                )
            elif best is not None:
                break
        if best is not None:
            self._push(best)
        return True


def _spread(points: Floats) -> float:
    """Grows with the volume of their hull. Taken in this order, small polytopes are covered by large ones."""
    widths = np.linalg.svd(points - points.mean(axis=0), compute_uv=False) / np.sqrt(len(points))
    return float(np.log(widths + _TINY).sum()) if len(points) > points.shape[1] else -np.inf


def _thinned(rows: Floats, most: int) -> Floats:
    return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).astype(int)]
