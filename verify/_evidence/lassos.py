"""Writes down a lasso as entries of a derivation."""

from collections.abc import Sequence
from typing import Any

from .._geometry.vectors import Vector, to_point
from .._model.exact import count_json, point_json
from .._runs.stages import Limit, Run, Segment
from .._search.runs.continuations import Continuation
from .._search.runs.plans import Lasso

Json = dict[str, Any]


def _steps(segments: Sequence[Segment], idle: Sequence[Sequence[bool]] | None = None) -> list[Json]:
    written: list[Json] = []
    for index, (word, choices) in enumerate(segments):
        steps = [
            move.step(choice).to_json(member=False) for move, choice in zip(word.moves, choices, strict=True)
        ]
        if idle is not None:
            steps = [step for step, rests in zip(steps, idle[index], strict=True) if not rests] or steps[:1]
        times = word.times * word.moves[0].law.steps
        written += steps if times == 1 else [{"steps": steps, "repeat": count_json(times)}]
    return written


def _run(state: Vector, steps: list[Json]) -> Json:
    return {"state": point_json(to_point(state)), "steps": steps}


def _limit(limit: Limit) -> Json:
    """Moves of a slide that rest in both runs are left out."""
    d, runs = len(limit.orbit.state), (limit.orbit, limit.approach)
    idle = [
        [all(u[:d] == u[d : 2 * d] for u in alike) for alike in zip(one.choices, other.choices, strict=True)]
        for one, other in zip(limit.orbit.segments, limit.approach.segments, strict=True)
    ]
    orbit, approach = (_run(run.state, _steps(run.segments, idle)) for run in runs)
    return {"rule": "limit", "orbit": orbit, "approach": approach}


def _up_to_the_last_run(lasso: Lasso, entries: list[Json]) -> tuple[int, Run]:
    """Appends entries. Returns the index of the last, and the steps that follow it."""
    assert lasso.start is not None
    first = next((stage.orbit if isinstance(stage, Limit) else stage for stage in lasso.stages), None)
    name = first.segments[0].word.moves[0].name if first else lasso.start.name
    entries.append({"rule": "start", "set": name, "vertices": [point_json(to_point(lasso.state))]})
    run = Run(lasso.state, (), lasso.state)
    for stage in lasso.stages:
        if isinstance(stage, Run):
            run = Run(run.state, run.segments + stage.segments, stage.end)
        else:
            entries.append(_limit(stage) | {"from": [_stepped(run, [len(entries) - 1], entries)]})
            run = Run(stage.orbit.state, (), stage.orbit.state)
    return len(entries) - 1, run


def _stepped(run: Run, sources: list[int], entries: list[Json]) -> int:
    if run.segments:
        entries.append({"rule": "step", "from": sources, "runs": [_run(run.state, _steps(run.segments))]})
    return len(entries) - 1


class LassoWriter:
    """Appends entries, once for a stem that several runs share."""

    def __init__(self, entries: list[Json]) -> None:
        self._entries, self._known = entries, dict[Lasso | Continuation, int]()

    def of(self, lasso: Lasso | Continuation) -> int:
        """The index of the entry that holds its last state."""
        waiting, known = [lasso], self._known
        while waiting:  # a hold can be too long for recursion
            if (last := waiting[-1]) in known:
                waiting.pop()
            elif isinstance(last, Lasso):
                source, run = _up_to_the_last_run(last, self._entries)
                known[last] = _stepped(run, [source], self._entries)
            elif unwritten := [stem for stem in last.stems if stem not in known]:
                waiting += unwritten
            else:
                known[last] = _stepped(last.run, [known[stem] for stem in last.stems], self._entries)
        return known[lasso]


def peak_of(lasso: Lasso, entries: list[Json]) -> Json:
    source, run = _up_to_the_last_run(lasso, entries)
    last = lasso.stages[-1]
    segments = last.orbit.segments if isinstance(last, Limit) else run.segments  # a peak needs a step
    return {"from": [source], "run": _run(run.state, _steps(segments))}
