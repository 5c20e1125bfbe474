"""Repeats a solver's step in exact arithmetic, so that no verdict rests on a model alone."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import cast

from .._model.errors import InternalError
from .._model.exact import Point
from .._model.modes import ModeName
from .._model.trajectory import Step
from .dynamics import StepEncoding
from .escapes import Escape
from .passages import Modes
from .terms import Terms, evaluated
from .verdicts import CounterexampleToInduction


def is_step(loop: StepEncoding, step: Step, z: Point, noise: Point = (), last: Point | None = None) -> bool:
    """Whether x is a request that the set admits, and y a setpoint that may be chosen for z."""
    if loop.problem.choice is None:
        return loop.admits(step) and loop.picks_nearest(step, z)
    rule = loop.rules[step.set]
    seen = cast(Point, tuple(rule.seen(z, noise)))
    is_chosen = rule.gives(step.y, seen, last) if rule.is_on_a_line else loop.picks_nearest(step, seen)
    return loop.admits(step) and rule.is_noise(noise) is True and is_chosen is True


def replayed(
    loop: StepEncoding, modes: Modes, escape: Escape, model: Mapping[str, Fraction]
) -> CounterexampleToInduction:
    def value(point: Terms) -> Point:
        return cast(Point, tuple(evaluated(coordinate, model) for coordinate in point))

    passage = escape.passage
    step = Step(passage.name, value(loop.x), value(loop.y), either=escape.choice.either)
    step = loop.sets[passage.name].with_member(step, model)
    state = value(loop.state)
    taps, last = list(map(value, loop.taps)), passage.last_before(step.y)
    rule = None if passage.is_held else loop.rules.get(passage.name)
    noise = value(rule.noise) if rule else ()

    def homes(point: Point) -> list[ModeName]:
        return [mode for mode, region in passage.origins.items() if any(p.contains(point) for p in region)]

    starts_inside = all(homes(error) or not any(error) for error in taps) if taps else bool(homes(state))
    part = passage.part
    is_real = evaluated(loop.link, model) is True
    is_real &= part is None or loop.nearest_within(part, value(loop.z)) == step.y
    is_real &= loop.admits(step) if passage.is_held else is_step(loop, step, value(loop.z), noise, last)
    then_held = tuple((value(x), count) for x, count in escape.held_requests)
    is_real &= all(map(loop.arithmetic.is_on_grid, [state, step.x, *taps, *(x for x, _ in then_held)]))
    following = value(loop.next_state(step.y))
    for x, count in then_held:
        assert part is not None
        y = loop.nearest_within(part, value(loop.input_from(following, x)))
        last_input = value(loop.input_from(loop.after_held_steps(following, x, y, count - 1), x))
        is_real &= loop.admits(step.asked(x)) and loop.nearest_within(part, last_input) == y
        following = value(loop.after_held_steps(following, x, y, count))
    stays = any(piece.contains(following) for piece in modes.get(passage.target, ()))
    if not (starts_inside and is_real) or stays:
        raise InternalError("z3's counterexample failed its exact replay")
    by_hold = passage.target.part is not None
    one_for_all = not by_hold and all(pieces is modes[passage.target] for pieces in modes.values())
    return CounterexampleToInduction(
        **vars(replace(step, part=part.place) if part and passage.name not in loop.rules else step),
        state=state,
        next=following,
        previous=None if one_for_all or taps else homes(state)[0].label,
        is_held=passage.is_held,
        then_held=then_held,
        next_mode=str(passage.target.label) if by_hold else None,
        taps=tuple(zip(loop.arithmetic.weights, taps, strict=True)) if taps else (),
        noise=noise or None,
        last=last,
    )
