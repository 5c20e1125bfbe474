"""Repeats a solver's step in exact arithmetic, so that no verdict rests on a model alone."""

from collections.abc import Mapping
from fractions import Fraction
from typing import cast

from .._model.errors import InternalError
from .._model.exact import Point
from .._model.trajectory import Step
from .dynamics import Loop
from .escapes import Escape, Modes, predecessors
from .terms import Terms, evaluated
from .verdicts import Counterexample


def is_step(loop: Loop, step: Step, z: Point) -> bool:
    """Whether x is a request that the set admits, and y one of its nearest points to z."""
    return loop.admits(step) and loop.picks_nearest(step, z)


def replayed(loop: Loop, modes: Modes, escape: Escape, model: Mapping[str, Fraction]) -> Counterexample:
    def value(point: Terms) -> Point:
        return cast(Point, tuple(evaluated(coordinate, model) for coordinate in point))

    name = escape.name
    step = loop.sets[name].with_member(Step(name, value(loop.x), value(loop.y)), model)
    state, following = value(loop.state), value(loop.next_state(loop.y))
    origins = [
        mode
        for mode in predecessors(loop.problem, name)
        if any(piece.contains(state) for piece in modes[mode])
    ]
    is_real = evaluated(loop.link, model) is True and is_step(loop, step, value(loop.z))
    stays = any(piece.contains(following) for piece in modes[name])
    if not (origins and is_real) or stays:
        raise InternalError("z3's counterexample failed its exact replay")
    one_for_all = all(pieces is modes[name] for pieces in modes.values())
    return Counterexample(
        **vars(step), state=state, next=following, previous=None if one_for_all else origins[0]
    )
