"""Images whose setpoints repeat a cycle of the one-tap loop. `checker/_rules/tilings.py` has the rule.

Without a leak an error builds up over hundreds of rows, and no picture that can be listed shows its end.
The errors that it approaches repeat with the setpoints, so a small linear program finds them.
"""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ..._geometry.vectors import Number, Vector, rational, scale, to_point
from ..._model.exact import Point
from ..._model.problem import Name
from ..._runs.stages import RepeatedWord
from ..._runs.stepping import Tap
from ..._system.moves import Move
from ..effort import Effort
from ..numeric.batch import Floats, Indices
from ..numeric.frame import Frame
from ..objectives import NORM
from ..runs.runs import RunProgram, Tabulation

_ROOMS = rational(1, 2**16), rational(1, 2**12)
"""Any positive number will do. A small one asks least, but floats may then overlook what it asks."""


class TiledPixel(NamedTuple):
    name: Name
    y: Vector
    low: Vector
    high: Vector


class RepeatingImage(NamedTuple):
    shift: int
    """From a row to the next."""
    room: Number
    phases: Sequence[TiledPixel]

    @property
    def end(self) -> Point:
        """As a `Trajectory` calls the error that it shows."""
        return to_point(max((phase.high for phase in self.phases), key=NORM.value))


class TilingProgram:
    def __init__(self, taps: Sequence[Tap], frame: Frame, effort: Effort) -> None:
        self._taps, self._tabulation, self._effort = taps, Tabulation(frame), effort
        self._carry = sum(tap.weight for tap in taps)

    def worst(self, words: Iterable[tuple[Sequence[Move], Floats]]) -> RepeatingImage | None:
        """Each word has an aim for the error of its last move, and each move a single setpoint."""
        sizes = []
        for word, aim in words:
            for shift in range(len(word)):
                program, _, highs = self._laid_out(word, shift, _ROOMS[0], exact=False)
                if (found := program.solver(self._effort).maximiser((highs[-1], aim))) is not None:
                    size = float(np.linalg.norm(found[highs[-1]]))
                    sizes.append((size, word, shift, found[highs[-1]] / (size or 1)))
        best_first = sorted(sizes, key=lambda each: -each[0])
        solved = (
            self._solved(word, shift, room, aim) for _, word, shift, aim in best_first for room in _ROOMS
        )
        return next(filter(None, solved), None)

    def _solved(self, word: Sequence[Move], shift: int, room: Number, aim: Floats) -> RepeatingImage | None:
        program, lows, highs = self._laid_out(word, shift, room, exact=True)
        solver, unit = program.solver(self._effort), self._tabulation.frame.unit
        if solver.maximiser((highs[-1], aim)) is None:
            return None
        if (point := program.exact_solution(solver.basis(), slack=0)) is None:
            return None
        phases = (
            TiledPixel(move.name, move.setpoints[0], *(scale(unit, tuple(point[own])) for own in errors))
            for move, *errors in zip(word, lows, highs, strict=True)
        )
        return RepeatingImage(shift, room, list(phases))

    def _laid_out(
        self, word: Sequence[Move], shift: int, room: Number, *, exact: bool
    ) -> tuple[RunProgram, list[Indices], list[Indices]]:
        """With the low and the high errors."""
        program, taps = RunProgram(self._tabulation, exact=exact), self._taps
        lows, highs = ([program.state() for _ in word] for _ in range(2))

        def allow(move: Move, received: Sequence[tuple[Indices, Number]], error: Indices) -> None:
            mean = program.weighted_sum([(own, w / self._carry) for own, w in received])
            program.path(mean, [RepeatedWord((move,))], error)

        edges = list(product({0, *(tap.down for tap in taps)}, {0, *(max(tap.right, 0) for tap in taps)}))
        for phase, move in enumerate(word):
            sources = {tap: (phase - shift * tap.down - tap.right) % len(word) for tap in taps}
            allow(move, [(highs[own], tap.weight) for tap, own in sources.items()], highs[phase])
            for row, column in edges:
                inside = (tap for tap in taps if tap.down <= row and tap.right <= column)
                allow(move, [(lows[sources[tap]], tap.weight) for tap in inside], lows[phase])
            within = [(lows[own], tap.weight) for tap, own in sources.items()]
            for source in dict.fromkeys(sources.values()):
                allow(move, [*within, (highs[source], -room), (lows[source], room)], lows[phase])
        return program, lows, highs
