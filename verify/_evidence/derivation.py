"""Writes down why points lie in the minimal set, keeping only what the final claim rests on.

A fact is a whole polytope, of which later facts need only a few points. So entries are written from the
newest back: each names runs to just the points that were asked of it, and asks its source for their origins.
"""

import heapq
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import accumulate
from typing import Any

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Vector, add, sub, to_point, zero
from .._model.errors import InternalError
from .._model.exact import point_json, points_json
from .._model.trajectory import Step
from .._search.exact.facts import CoverFact, Fact, HullOfFacts, SlideFact, Source, StartFact, StepFact, origin
from .._search.exact.loops import Loop
from .._search.exact.witnesses import Witness
from .._system.moves import Move

Json = dict[str, Any]


def _written(step: Step | None) -> Json:
    if step is None:
        raise InternalError("a step of the search cannot be retraced")
    return step.to_json(member=False)


def _steps(word: Sequence[Move], state: Vector, shifts: Sequence[Vector] | None) -> list[Json]:
    if shifts is None:
        raise InternalError("a cycle of the search cannot be retraced")
    states = accumulate(shifts, add, initial=state)
    return [
        _written(move.step_with_shift([here], shift))
        for move, here, shift in zip(word, states, shifts, strict=False)
    ]


def _run(word: Sequence[Move], state: Vector, shifts: Sequence[Vector] | None) -> Json:
    return {"state": point_json(to_point(state)), "steps": _steps(word, state, shifts)}


def _returning_shifts(loop: Loop, state: Vector) -> list[Vector] | None:
    """Of a pass that returns the state to itself."""
    no_shift = zero(len(state))
    return loop.program.shifts([state], no_shift) if loop.is_cycle else [no_shift] * len(loop.word)


class DerivationWriter:
    def __init__(self) -> None:
        self._needs: dict[Fact, set[Vector]] = {}
        self._queue: list[tuple[int, Fact]] = []
        self._citations: list[tuple[list[int], list[Fact]]] = []
        self._returning_shifts = cache(_returning_shifts)  # each costs a linear program, and many recur

    def cite(self, source: Source, points: Iterable[Vector]) -> list[int]:
        """The entries that hold these points of the source. `entries` fills the list in."""
        if isinstance(source, HullOfFacts):
            needs = [(source.owners[v], v) for point in points for v in source.spanning(point)]
        else:
            needs = [(source, point) for point in points]
        return self._cite(needs)

    def cite_whole(self, sources: Sequence[Source]) -> list[int]:
        return self._cite(
            [(s.owners[v] if isinstance(s, HullOfFacts) else s, v) for s in sources for v in s.body.vertices]
        )

    def _cite(self, needs: Sequence[tuple[Fact, Vector]]) -> list[int]:
        for fact, point in needs:
            if fact not in self._needs:
                heapq.heappush(self._queue, (-fact.serial, fact))
            self._needs.setdefault(fact, set()).add(point)
        self._citations.append(([], [fact for fact, _ in needs]))
        return self._citations[-1][0]

    def peak(self, witness: Witness) -> Json:
        state = witness.states_before(witness.error).vertices[0]
        step = _written(witness.move.step_with_error(state, witness.error))
        run = {"state": point_json(to_point(state)), "steps": [step]}
        return {"from": self.cite(witness.source, [state]), "run": run}

    def entries(self) -> list[Json]:
        """Works from the newest fact back, so that all that is needed of a fact is known in time."""
        written: dict[Fact, Json] = {}
        while self._queue:
            fact = heapq.heappop(self._queue)[1]
            written[fact] = self._entry(fact, Polyhedron.hull(sorted(self._needs[fact])).vertices)
        order = {fact: index for index, fact in enumerate(reversed(written))}
        for indices, facts in self._citations:
            indices += sorted({order[fact] for fact in facts})
        return [written[fact] for fact in order]

    def _entry(self, fact: Fact, points: Sequence[Vector]) -> Json:
        if isinstance(fact, StartFact):
            return {"rule": "start", "set": fact.name, "vertices": points_json(map(to_point, points))}
        if isinstance(fact, CoverFact):
            return {
                "rule": "cover",
                "from": self.cite_whole(fact.parts),
                "vertices": points_json(map(to_point, points)),
            }
        pairs = [(origin(fact, point), point) for point in points]
        origins = [u for u, _ in pairs]
        if isinstance(fact, StepFact):
            runs = [_run([fact.move], u, [sub(v, u)]) for u, v in pairs]
            return {"rule": "step", "from": self.cite(fact.source, origins), "runs": runs}
        cited = self.cite(fact.source, [fact.anchor, *origins])
        return {"rule": "slide", "from": cited} | self._slides(fact, pairs)

    def _slides(self, fact: SlideFact, pairs: Sequence[tuple[Vector, Vector]]) -> Json:
        """The runs that carry each origin to its target."""
        loop, anchor = fact.loop, fact.anchor

        def circuit(state: Vector) -> Json:
            return _run(loop.word, state, self._returning_shifts(loop, state))

        slides = []
        for start, target in pairs:
            way = sub(target, start)
            shifts = loop.program.push(anchor, way) if any(way) else self._returning_shifts(loop, anchor)
            push = _steps(loop.word, anchor, shifts)
            slides.append({"origin": circuit(start), "target": circuit(target), "push": push})
        return {"anchor": circuit(anchor), "slides": slides}
