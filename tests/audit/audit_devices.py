"""Devices and pictures to audit."""

from fractions import Fraction
from random import Random

import numpy as np
from brute_force import Loop, State, between, grid_points

import verify

CUBE = [[r, g, b] for r in (0, 255) for g in (0, 255) for b in (0, 255)]
ONE_BIT = {"sets": {"device": [0, 255]}, "kernel": "floyd-steinberg"}


def spelt_out(problem):
    """As `Loop` reads it."""
    sets = {name: {"points": own} if isinstance(own, list) else own for name, own in problem["sets"].items()}
    return problem | {"sets": sets}


def random_request(loop, ring, chance):
    if loop.rounding:
        return chance.choice(grid_points(ring, loop.step))
    return between(chance.choice(ring), chance.choice(ring), Fraction(chance.randint(0, 4), 4))


def random_log(problem, chance, steps, start=None):
    """The rows of a run that obeys the problem, and its errors."""
    loop, rows, errors = Loop(problem), [], []
    state = State(start or chance.choice(loop.starts))
    for _ in range(steps):
        member = chance.choice(loop.following(state))
        x = random_request(loop, loop.advertised(state, member), chance)
        y, state = chance.choice(sorted(loop.steps(state, member, x)[0].items()))
        rows.append((x, y, member.name))
        errors.append(state.error)
    return rows, errors


def log_of(problem, steps=400, start=None):
    """Of a device on a line, with whole requests."""
    loop, chance, rows = Loop(spelt_out(problem)), Random(0), []
    state, (member,) = State(start or (0,)), next(iter(loop.members.values()))
    for _ in range(steps):
        x = (chance.randint(int(member.requests[0][0]), int(member.requests[-1][0])),)
        y, state = chance.choice(sorted(loop.steps(state, member, x)[0].items()))
        rows.append((x, y))
    return rows


def dithered(problem, picture, *, serpentine=False):
    """A grey picture, by the definition. It takes the first setpoint that is allowed."""
    loop = Loop(spelt_out(problem))
    ((member,),), (height, width) = loop.members.values(), picture.shape
    own = next(j for j, weight in enumerate(loop.kernel[0]) if weight) - 1
    of_tap = loop.rounded if loop.rounding and loop.rounding.get("each") == "tap" else tuple
    spread, result, last = {}, np.zeros_like(picture), None
    for i in range(height):
        way = -1 if serpentine and i % 2 else 1
        for j in range(width)[::way]:
            (z,), _ = loop.target(loop.rounded((Fraction(spread.get((i, j), 0)),)), (int(picture[i, j]),))
            last = loop.chosen(member, (z,), last)[0]
            result[i, j] = last[0]
            for down, weights in enumerate(loop.kernel):
                for right, weight in enumerate(weights, -own):
                    place = i + down, j + way * right
                    spread[place] = spread.get(place, 0) + of_tap([weight * (z - last[0])])[0]
    return result


def photograph(width, height, channels=None):
    """Waves that reach black and white, with some grain."""
    rows, columns, phase = np.mgrid[:height, :width, : channels or 1]
    waves = 128 + 150 * np.sin(columns / (7 + phase) + 2 * phase) * np.cos(rows / (5 + phase))
    values = (waves + np.random.default_rng(0).integers(-9, 10, waves.shape)).clip(0, 255).astype(np.uint8)
    return values if channels else values[..., 0]


def with_keys(problem, suggestion, *record, **options):
    """The audit under a suggestion."""
    keys = {key: value for key, value in (problem | suggestion).items() if value is not None}
    options["serpentine"] = keys.pop("serpentine", options.get("serpentine", False))
    return verify.audit(keys, *record, **options)
