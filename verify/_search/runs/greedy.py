"""Real runs in exact numbers, for errors that lie too far out for floats.

Each step is the one that goes farthest along an aim. If it can be repeated, the run leaps: a translation to
the end of its guard, and a leak to the state that it tends to. So the length of a drift costs nothing.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..._geometry.vectors import Number, Vector, dot, farthest, scale, towards, zero
from ..._runs.stages import Limit, Run
from ..._system.moves import Move
from ..._system.system import Edge, Entry, Mode, Start, System
from ..effort import Effort, affordable_steps
from ..objectives import Objective
from .plans import Lasso

_GREEDY_TRIALS, _GREEDY_STEPS = 4000, (8, 100)
"""About how many moves all greedy runs may try, and the fewest and the most steps of each towards its aim."""
_GREEDY_STARTS = 3
"""From how many of the sets of start states they begin."""
_SECONDS_A_TRIAL = 1e-4
"""What `Effort` charges, for each axis squared."""

Links = dict[Start | Mode, list[tuple[Move, Mode]]]


class _GreedyStem(NamedTuple):
    """A run so far."""

    start: Start
    first: Vector
    stages: tuple[Run | Limit, ...]
    place: Start | Mode
    state: Vector
    error: Vector


def _leap(move: Move, state: Vector, choice: Vector) -> Run | Limit | None:
    """The same step again and again, for as long as its guard allows."""
    once, law = Run.repeating(move, state, choice), move.law
    if once.translates:
        times = min(once.limits_on_repeats(), default=None)
        return None if times is None else Run.repeating(move, state, choice, times)
    rate = 1 - max(row[axis] for axis, row in enumerate(law.next_state.matrix))
    if not rate:
        return None
    orbit = Run.repeating(move, towards(state, once.end, 1 / rate), choice)
    is_real = orbit.end == orbit.state and all(
        dot(a, orbit.state + choice) <= b for a, b in move.relation.guard
    )
    return Limit(orbit, once, None, rate, 1) if is_real else None


def _advanced(stem: _GreedyStem, links: Links, aim: Vector) -> _GreedyStem | None:
    """By the step or leap that ends farthest along the aim, if the run can go on at all."""
    stems = []
    for move, target in links[stem.place]:
        for choice in move.choices_from(stem.state):
            leap = _leap(move, stem.state, choice) if target is stem.place else None
            for stage in filter(None, (Run.repeating(move, stem.state, choice), leap)):
                run = stage.orbit if isinstance(stage, Limit) else stage
                *_, (_, last) = run.steps()
                stems.append(
                    _GreedyStem(*stem[:2], (*stem.stages, stage), target, run.end, move.law.error(last))
                )
    return max(stems, key=lambda own: (dot(aim, own.state), dot(aim, own.error)), default=None)


def _stems(links: Links, aims: Sequence[Vector], affordable: int) -> Iterator[_GreedyStem]:
    """Towards each aim, and from there the other way: the far side of a cell may lead to the worst error."""
    starts = [place for place in links if isinstance(place, Start)][:_GREEDY_STARTS]
    fewest, most = _GREEDY_STEPS
    trials_a_step = 2 * len(aims) * len(starts) * max(map(len, links.values()))
    steps = min(max(_GREEDY_TRIALS // trials_a_step, fewest), most, affordable)
    for aim in dict.fromkeys(aims):
        for start in starts:
            first = farthest(start.states.vertices, aim)
            stem = _GreedyStem(start, first, (), start, first, zero(len(aim)))
            for way in (aim, scale(-1, aim)):
                for _ in range(steps):
                    if (later := _advanced(stem, links, way)) is None:
                        break
                    yield later
                    stem, before = later, stem
                    if (stem.place, stem.state) == (before.place, before.state):
                        break


def first_steps(system: System, objectives: Sequence[Objective]) -> Iterator[Lasso]:
    """By the first move that can be taken at all, with the best choice for each objective."""
    for start, move, _ in system.entries:
        state = start.states.vertices[0]
        if errors := {choice: move.law.error(state + choice) for choice in move.choices_from(state)}:
            for objective in objectives:
                choice = max(errors, key=lambda own: objective.value(errors[own]))
                yield Lasso(
                    system, start, objective, state, (Run.repeating(move, state, choice),), errors[choice]
                )
            return


def greedy_runs(
    system: System, aims: Sequence[Vector], objectives: Sequence[Objective], effort: Effort
) -> Iterator[Lasso]:
    """Each is better for its objective than those before."""
    links: Links = {mode: [] for mode in system.modes}
    steps: list[Entry | Edge] = [*system.entries, *system.edges]
    for source, move, target in steps:
        links.setdefault(source, []).append((move, target))
    records: dict[Objective, Number] = {}
    for stem in _stems(links, aims, affordable_steps((system.problem.dynamics.carried,))):
        effort.spent += _SECONDS_A_TRIAL * len(links[stem.place]) * len(stem.state) ** 2
        for objective in objectives:
            value = objective.value(stem.error)
            if objective not in records or value > records[objective]:
                records[objective] = value
                yield Lasso(system, stem.start, objective, stem.first, stem.stages, stem.error)
