"""The dynamics of point sets in a few plain lines, to judge the solver by."""

from fractions import Fraction

FULL = [[-1, -1], [0, -1], [1, -1], [1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0]]
JOINT = [FULL, FULL[:1] + FULL[2:], FULL[2:]]


def exact(points):
    return [tuple(map(Fraction, point)) for point in points]


def squared(vector):
    return sum(c * c for c in vector)


def minus(a, b):
    return tuple(p - q for p, q in zip(a, b, strict=True))


def plus(a, b):
    return tuple(p + q for p, q in zip(a, b, strict=True))


def random_states(sets, persistent, rng, steps=150):
    """(state, error) along a run with requests at or near the corners, and ties broken at random."""
    sets = [exact(points) for points in sets]
    error, advertised = (Fraction(0),) * len(sets[0][0]), rng.choice(sets)
    for _ in range(steps):
        points = rng.choice(sets)
        a, b = (rng.choice(advertised if persistent else points) for _ in range(2))
        share = Fraction(rng.choice([0, 1, 4, 8]), 16)
        z = plus(error, [p + share * (q - p) for p, q in zip(a, b, strict=True)])
        error = min((minus(z, y) for y in points), key=lambda e: (squared(e), rng.random()))
        advertised = points
        yield z if persistent else error, error


def final_error(problem, run):
    """Replays the first and last pass of every block against the setpoints and the switching graph."""
    error, previous = run.start, None
    for block in run.blocks:
        for skipped in {0, block.repeat - 1}:
            here = plus(error, [skipped * c for c in block.drift])
            before = block.steps[-1] if skipped else previous
            for step in block.steps:
                assert before is None or step.set in problem.successors(before.set)
                z, points = plus(here, step.x), problem.sets[step.set].points
                here, before = minus(z, step.y), step
                assert step.y in points and squared(here) == min(squared(minus(z, y)) for y in points)
        error, previous = plus(error, [block.repeat * c for c in block.drift]), block.steps[-1]
    return error
