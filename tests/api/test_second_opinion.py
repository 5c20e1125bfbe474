"""`bound` against two independent methods, z3 and the closed forms, on seeded random problems."""

import random
from fractions import Fraction
from itertools import accumulate, product

import pytest

import verify
from verify._api.formulas import derive
from verify._api.second_opinion import certify_set


def cloud(rng, count, dimension=2, size=4):
    return [[rng.randint(-size, size) for _ in range(dimension)] for _ in range(count)]


def named(*sets, **more):
    return {"sets": {f"s{i}": s for i, s in enumerate(sets)}, **more}


def flat(rng):
    return named([[a, b, 2 * a - b + 1] for a, b in cloud(rng, 4)])


def family(rng):
    normals = [[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1]]
    offsets, slopes = ([rng.randint(low, 3) for _ in normals] for low in (1, -1))
    return named({"family": {"normals": normals, "offsets": offsets, "slopes": slopes, "parameter": [0, 1]}})


def union(rng, dimension):
    return named({"union": [{"points": cloud(rng, 1, dimension)}, {"polytope": cloud(rng, 2, dimension)}]})


def switching(rng):
    graph = {f"s{i}": [f"s{j}" for j in rng.sample(range(3), rng.randint(1, 2))] for i in range(3)}
    return named(*(cloud(rng, 3) for _ in range(3)), transitions=graph)


KINDS = {
    "points": lambda rng: named(cloud(rng, 5), cloud(rng, 4)),
    "three dimensions": lambda rng: named(cloud(rng, 4, 3, 1)),
    "prism": lambda rng: named([[*p, height] for p in cloud(rng, 3, 2, 2) for height in (0, 2)]),
    "flat": flat,
    "non-convex": lambda rng: named(cloud(rng, 3, 2, 1), cloud(rng, 3, 2, 1), convex=False),
    "polytopes": lambda rng: named({"polytope": (corners := cloud(rng, 3))}, corners),
    "family": family,
    "pv": lambda rng: named({"pv": {"p_max": rng.randint(1, 9), "tan_phi": Fraction(rng.randint(0, 9), 4)}}),
    "union on a line": lambda rng: union(rng, 1),
    "union in the plane": lambda rng: union(rng, 2),
    "heaters": lambda rng: named({"heaters": [rng.randint(1, 9) for _ in range(4)]}, cloud(rng, 3, 1)),
    "transitions": switching,
    "initial set": lambda rng: named(cloud(rng, 4), initial=cloud(rng, 2)),
}
OFTEN_BRACKETED = ("three dimensions", "polytopes", "union in the plane")


def pulled_in(pieces, corner):
    """Every piece with the corner moves it a little towards the centre of its own vertices."""

    def moved(piece):
        centre = [sum(c) / len(piece) for c in zip(*piece, strict=True)]
        return [c + (m - c) / 1000 for c, m in zip(corner, centre, strict=True)]

    return [[moved(piece) if v == corner else v for v in piece] for piece in pieces]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("prediction", "seed"), [("perfect", 0), ("perfect", 2), ("persistent", 2)])
@pytest.mark.parametrize("kind", KINDS)
def test_z3_accepts_the_set_and_no_smaller_one(kind, prediction, seed):
    rng = random.Random(f"{kind} {seed}")
    problem = KINDS[kind](rng) | {"prediction": prediction}
    result = verify.bound(problem, tolerance=0.2 if kind in OFTEN_BRACKETED else 1e-6, time_limit=60)
    assert result.status == "exact" or kind in OFTEN_BRACKETED or prediction == "persistent"
    accepted = certify_set(problem, result, time_limit=60)
    assert (accepted.verdict, accepted.contains_initial) == ("proved", True)

    regions = result.modes or dict.fromkeys(result.problem.sets, result.region)
    name = rng.choice(sorted(regions))
    corner = rng.choice(regions[name].vertices)
    if result.status == "exact" and (corner,) not in regions[name].pieces:
        smaller = {"pieces": pulled_in(regions[name].pieces, corner)}
        modes = {other: {"pieces": region.pieces} for other, region in regions.items()} | {name: smaller}
        refused = certify_set(problem, {"modes": modes} if result.modes else smaller, time_limit=60)
        assert refused.verdict == "refuted" or (refused.verdict == "proved" and not refused.contains_initial)


def lengths(rng, count):
    return [Fraction(rng.randint(1, 40), rng.randint(1, 7)) for _ in range(count)]


def discrete(rng):
    sets = [list(accumulate(lengths(rng, rng.randint(1, 5)), initial=rng.randint(-9, 9))) for _ in range(3)]
    return {"sets": sets}, named(*sets)


def heaters(rng):
    powers = lengths(rng, rng.randint(1, 6))
    return {"powers": powers}, named({"heaters": powers})


def grid(rng):
    steps = lengths(rng, rng.randint(1, 3))
    return {"steps": steps}, list(product(*([k * h for k in range(rng.randint(2, 3))] for h in steps)))


def pv(rng):
    values = dict(zip(("p_max", "tan_phi"), lengths(rng, 2), strict=True))
    return values, named({"pv": values}, prediction="persistent")


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("instance", [discrete, heaters, grid, pv])
def test_closed_forms_agree_with_bound(instance, seed):
    values, problem = instance(random.Random(seed))
    derived, computed = derive(instance.__name__, **values), verify.bound(problem, time_limit=60)
    assert (derived.verdict, computed.status) == ("proved", "exact")
    assert derived.bound**2 == computed.bound_squared
    if instance is pv:
        gaps = [(a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 for a, b in product(computed.vertices, repeat=2)]
        assert derived.formulas["diameter"] ** 2 == max(gaps)
