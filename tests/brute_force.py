"""The deployed loop by its definition, in one and two dimensions, and a search of it on a grid.

It reads a problem as a user writes it, and uses nothing of the product.
"""

import math
from fractions import Fraction
from itertools import combinations, pairwise, product
from typing import NamedTuple

KERNELS = {
    "floyd-steinberg": [[0, 0, "7/16"], ["3/16", "5/16", "1/16"]],
    "atkinson": [[0, 0, "1/8", "1/8"], ["1/8", "1/8", "1/8", 0], [0, "1/8", 0, 0]],
}
ROUNDINGS = {
    "floor": math.floor,
    "ceiling": math.ceil,
    "zero": math.trunc,
    "nearest": lambda value: math.floor(value + Fraction(1, 2)),
}


def vector(value):
    return tuple(map(Fraction, value)) if isinstance(value, list | tuple) else (Fraction(value),)


def vectors(values):
    return [vector(value) for value in values]


def between(a, b, share):
    return tuple(p + share * (q - p) for p, q in zip(a, b, strict=True))


def difference(a, b):
    return tuple(p - q for p, q in zip(a, b, strict=True))


def turn(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def corners(points):
    """Of the hull, counter-clockwise."""
    points = sorted(set(points))
    if len(points[0]) == 1 or len(points) == 1:
        return sorted({points[0], points[-1]})
    ring = []
    for half in (points, points[::-1]):
        chain = []
        for point in half:
            while len(chain) > 1 and turn(chain[-2], chain[-1], point) <= 0:
                chain.pop()
            chain.append(point)
        ring += chain[:-1]
    return ring


def edges(ring):
    return zip(ring, ring[1:] + ring[:1], strict=True)


def holds(ring, point):
    if len(ring) > 2:
        return all(turn(a, b, point) >= 0 for a, b in edges(ring))
    return ring[0] <= point <= ring[-1] and (len(point) == 1 or turn(ring[0], ring[-1], point) == 0)


def clamped(point, box):
    if box is None:
        return point
    return tuple(min(max(c, low), high) for c, (low, high) in zip(point, vectors(box), strict=True))


def clipped(ring, slack):
    """The part of a convex ring on which an affine function is not negative."""
    kept = []
    for a, b in edges(ring):
        kept += [a] * (slack(a) >= 0)
        if slack(a) * slack(b) < 0:
            kept.append(between(a, b, slack(a) / (slack(a) - slack(b))))
    return kept


def rings_of(entry):
    """Of a list of points, a polytope or a union."""
    parts = entry.get("union", [entry]) if isinstance(entry, dict) else [{"points": entry}]
    listed = ([[point] for point in vectors(part.get("points", []))] for part in parts)
    return [
        ring
        for part, own in zip(parts, listed, strict=True)
        for ring in own or [corners(vectors(part["polytope"]))]
    ]


def total(points):
    return tuple(map(sum, zip(*points, strict=True)))


def in_force(devices, either):
    """The rings of each device of a sum, with these alternatives."""
    chosen = iter(either)
    return [rings_of(own["either"][next(chosen)] if "either" in own else own) for own in devices]


class Member(NamedTuple):
    """A feasible set as convex rings, a point being one too, and the ring of its requests."""

    name: str
    rings: tuple
    requests: tuple
    choice: tuple = ()
    """The arguments of a controller's step that pick it."""


class State(NamedTuple):
    error: tuple
    member: Member | None = None
    part: tuple | None = None
    """The ring of the last setpoint. Kept only under dwell or hysteresis."""
    still_held: int = 0

    @property
    def setpoint(self):
        """In a list of points."""
        return self.part and self.part[0]


class Loop:
    def __init__(self, problem):
        self.problem = problem
        self.persistent = problem.get("prediction") == "persistent"
        self.clamp = problem.get("clamp", {})
        kernel = problem.get("kernel")
        self.kernel = kernel and vectors(KERNELS[kernel] if isinstance(kernel, str) else kernel)
        self.carry = sum(map(sum, self.kernel)) if kernel else Fraction(problem.get("carry", 1))
        self.members = {name: self._members(name) for name in problem["sets"]}
        self.dimension = len(next(iter(self.members.values()))[0].requests[0])
        axes = range(self.dimension)
        self.metric = [
            vector(row) if isinstance(row, list) else [Fraction(row) * (i == j) for j in axes]
            for i, row in enumerate(problem.get("metric", [1] * self.dimension))
        ]
        self.starts = vectors(problem.get("initial", [[0] * self.dimension]))
        rounding, choice = problem.get("rounding"), problem.get("choice", "nearest")
        self.rounding = {"mode": rounding} if isinstance(rounding, str) else rounding
        self.step = self.rounding and Fraction(self.rounding.get("step", 1))
        self.side, self.choice = (choice, {}) if isinstance(choice, str) else ("nearest", choice)
        dwell = problem.get("dwell", 1)
        rows = dwell.values() if isinstance(dwell, dict) else [dwell]
        dwells = [steps for own in rows for steps in ([own] if isinstance(own, int) else own)]
        self.has_holds = dwells != [1] * len(dwells) or bool(self.choice.get("hysteresis"))
        if self.rounding:
            self.starts = grid_points(corners(self.starts), self.step)

    def is_on_grid(self, point):
        return not self.rounding or all(c % self.step == 0 for c in point)

    def rounded(self, point):
        if not self.rounding:
            return point
        return tuple(ROUNDINGS[self.rounding["mode"]](c / self.step) * self.step for c in point)

    def carried(self, error):
        each_tap = self.kernel and self.rounding and self.rounding.get("each") == "tap"
        weights = [weight for row in self.kernel for weight in row] if each_tap else [self.carry]
        return tuple(
            map(sum, zip(*(self.rounded(tuple(w * e for e in error)) for w in weights), strict=True))
        )

    def _by_set(self, key, name, default):
        given = self.problem.get(key, default)
        return given.get(name, default) if isinstance(given, dict) else given

    def member(self, name, parameter=None, on=(), free=(), either=()):
        ((kind, value),) = self.problem["sets"][name].items()
        choice = ()
        if kind == "heaters":
            base = sum(value[i] for i in on)
            subsets = product(*([0, value[i]] for i in free))
            rings = [[vector(-total)] for total in sorted({base + sum(subset) for subset in subsets})]
            choice = (("on", tuple(on)), ("free", tuple(free)))
        elif kind == "pv":
            slope = parameter * Fraction(value["tan_phi"])
            rings = [corners(vectors([[0, 0], [parameter, slope], [parameter, -slope]]))]
            choice = (("parameter", parameter),)
        elif kind == "sum":
            sums = (corners(list(map(total, product(*own)))) for own in product(*in_force(value, either)))
            rings, choice = sorted(set(map(tuple, sums))), (("either", either),) * bool(either)
        else:
            rings = rings_of({kind: value})
        asked = corners(vectors(self._by_set("requests", name, [p for ring in rings for p in ring])))
        mean = [sum(axis) / len(asked) for axis in zip(*asked, strict=True)]
        asked = corners([between(p, mean, Fraction(self.problem.get("headroom", 0))) for p in asked])
        return Member(name, tuple(map(tuple, rings)), tuple(asked), choice)

    def _members(self, name):
        """All of them, but of a PV set just three. The widest comes first, unless it is a sum."""
        ((kind, value),) = self.problem["sets"][name].items()
        if kind == "pv":
            return [self.member(name, Fraction(value["p_max"]) * halves / 2) for halves in (2, 1, 0)]
        if kind == "sum":
            counts = [len(device["either"]) for device in value if "either" in device]
            return [self.member(name, either=either) for either in product(*map(range, counts))]
        if kind != "heaters":
            return [self.member(name)]
        return [
            self.member(
                name, None, *([i for i, r in enumerate(roles) if r == role] for role in ("on", "free"))
            )
            for roles in product(("free", "on", "off"), repeat=len(value))
        ]

    def following(self, state):
        names = self.problem["sets"]
        if state.member and "transitions" in self.problem:
            names = self.problem["transitions"][state.member.name]
        return [member for name in names for member in self.members[name]]

    def advertised(self, state, member):
        if not self.persistent:
            return member.requests
        return state.member.requests if state.member else self.whole(member.name).requests

    def whole(self, name):
        """All members of a set together."""
        members = self.members[name]
        requests = corners([x for member in members for x in member.requests])
        return Member(name, tuple(ring for member in members for ring in member.rings), tuple(requests))

    def product(self, a, b):
        return sum(
            m * p * q for row, p in zip(self.metric, a, strict=True) for m, q in zip(row, b, strict=True)
        )

    def nearest(self, member, z):
        """All the nearest setpoints."""
        found = []
        for ring in member.rings:
            if len(ring) == 1:
                found += ring
            elif holds(ring, z):
                return [z]
            else:
                for a, b in edges(ring):
                    along = difference(b, a)
                    share = self.product(difference(z, a), along) / self.product(along, along)
                    found.append(between(a, b, min(max(share, 0), 1)))
        distances = {y: self.product(difference(z, y), difference(z, y)) for y in found}
        least = min(distances.values())
        return [y for y in distances if distances[y] == least]

    def _on_a_line(self, member, w, last):
        """The setpoints that may be chosen for exactly w."""
        sites = sorted(ring[0][0] for ring in member.rings)
        if self.side == "floor":
            return [max([y for y in sites if y <= w], default=sites[0])]
        if self.side == "ceiling":
            return [min([y for y in sites if y >= w], default=sites[-1])]
        borders = [-math.inf, *self._thresholds(member), math.inf]
        away = {y: max(low - w, w - high, 0) for y, (low, high) in zip(sites, pairwise(borders), strict=True)}
        plain, h = [y for y in sites if not away[y]], Fraction(self.choice.get("hysteresis", 0))
        if last is None or not h:
            return plain
        return [last[0]] * (away[last[0]] <= h) + plain * (away[last[0]] >= h)

    def _thresholds(self, member):
        sites, given = sorted(ring[0][0] for ring in member.rings), self.choice.get("thresholds", {})
        own = given.get(member.name) if isinstance(given, dict) else given
        return [(a + b) / 2 for a, b in pairwise(sites)] if own is None else list(map(Fraction, own))

    def chosen(self, member, z, last=None):
        """All the setpoints that `choice` allows. `last` is that of the step before, if it had this set."""
        if self.side == "nearest" and not self.choice:
            return self.nearest(member, z)
        noise = vectors(self.choice.get("noise", [[0, 0]] * self.dimension))
        box = corners([tuple(c + d for c, d in zip(z, ends, strict=True)) for ends in product(*noise)])
        if self.dimension == 1:  # the choice changes only at these marks
            h = Fraction(self.choice.get("hysteresis", 0))
            marks = [t + shift for t in self._thresholds(member) for shift in (-h, 0, h)]
            tried = [box[0][0], box[-1][0], *(w for w in marks if box[0][0] <= w <= box[-1][0])]
            return sorted({(y,) for w in tried for y in self._on_a_line(member, w, last)})

        def square(w, y):
            return self.product(difference(w, y), difference(w, y))

        def can_win(y):
            ring = box
            for (rival,) in member.rings:
                ring = clipped(ring, lambda w, rival=rival: square(w, rival) - square(w, y))
            return bool(ring)

        return [y for (y,) in member.rings if can_win(y)]

    def target(self, incoming, x):
        """The point z, and whether a clamp changed a value."""
        fed = clamped(incoming, self.clamp.get("error"))
        total = tuple(e + c for e, c in zip(fed, x, strict=True))
        z = clamped(total, self.clamp.get("input"))
        return z, fed != incoming or z != total

    def _dwell(self, member, ring):
        steps = self._by_set("dwell", member.name, 1)
        return steps if isinstance(steps, int) else steps[member.rings.index(ring)]

    def outcomes(self, state, member, x):
        """Each setpoint that may answer with the next state, once for each part that has it, the last part
        first; and whether a clamp engaged."""
        z, engaged = self.target(self.carried(state.error), x)
        if not self.has_holds:
            return [(y, State(difference(z, y), member)) for y in self.chosen(member, z)], engaged
        if state.still_held and state.member.name == member.name:
            (y,) = self.nearest(member._replace(rings=[state.part]), z)
            return [(y, State(difference(z, y), member, state.part, state.still_held - 1))], engaged
        return [
            (
                y,
                State(
                    difference(z, y), member, ring, 0 if ring == state.part else self._dwell(member, ring) - 1
                ),
            )
            for y in self.chosen(member, z, state.setpoint if state.member == member else None)
            for ring in sorted(member.rings, key=lambda ring: ring != state.part)
            if holds(ring, y)
        ], engaged

    def steps(self, state, member, x, part=None):
        """The next state for each setpoint, in the part with this index or else in the first that has it."""
        outcomes, engaged = self.outcomes(state, member, x)
        answers = {}
        for y, following in outcomes:
            if part is None or following.part == member.rings[part]:
                answers.setdefault(y, following)
        return answers, engaged

    def dither(self, rows, choose):
        """The errors of an image of (member, x). `choose(row, column, setpoints)` breaks ties."""
        own = next(j for j, weight in enumerate(self.kernel[0]) if weight) - 1
        spread, errors, before, last = {}, [], None, None
        of_tap = self.rounded if self.rounding and self.rounding.get("each") == "tap" else tuple
        for i, row in enumerate(rows):
            for j, (member, x) in enumerate(row):
                z, _ = self.target(self.rounded(spread.get((i, j), (0,) * self.dimension)), x)
                last = choose(i, j, self.chosen(member, z, last if before == member else None))
                error, before = difference(z, last), member
                errors.append(error)
                for down, weights in enumerate(self.kernel):
                    for right, weight in enumerate(weights, -own):
                        so_far = spread.get((i + down, j + right), (0,) * self.dimension)
                        spread[i + down, j + right] = difference(
                            so_far, [-c for c in of_tap([weight * e for e in error])]
                        )
        return errors


class Reached(NamedTuple):
    errors: set
    clamp_engaged: bool
    exhaustive: bool
    """Whether no requests at all, on the grid or off it, lead beyond the ranges of `errors`."""
    states: set
    """Those after a step."""

    @property
    def ranges(self):
        return tuple((min(axis), max(axis)) for axis in zip(*self.errors, strict=True))


def grid_points(ring, spacing):
    spans = [
        range(math.ceil(min(axis) / spacing), math.floor(max(axis) / spacing) + 1)
        for axis in zip(*ring, strict=True)
    ]
    return [point for whole in product(*spans) if holds(ring, point := tuple(spacing * n for n in whole))]


def grid_requests(ring, spacing):
    """Its corners, the middles of their pairs in the plane, and the points of the grid in it."""
    inside = grid_points(ring, spacing)
    middles = [between(a, b, Fraction(1, 2)) for a, b in combinations(ring, 2) if len(a) > 1]
    return sorted({*ring, *inside, *middles})


def search(loop, chance, budget):
    """Follows every request on a grid and every tie, for at most about `budget` steps.

    On a line and without a leak, each condition on a run bounds a sum of consecutive requests by a point of
    the grid. Such systems have their vertices on the grid, so a search that closes up has missed nothing.
    Nor has one in which every request is fixed, or that rounds. Elsewhere one state is kept in each small
    cell. The numbers of `choice` must be multiples of 1/2.
    """
    members = [member for group in loop.members.values() for member in group]
    on_a_lattice = loop.dimension == 1 and loop.carry == 1
    fixed = all(len(member.requests) == 1 for member in members) and loop.carry == 1
    spacing = Fraction(1, 2) if loop.dimension == 1 else Fraction(2)
    if on_a_lattice:
        spacing /= math.lcm(*(x.denominator for member in members for (x,) in member.requests))
    rings = [member.requests for member in (*members, *map(loop.whole, loop.members))]
    requests = {ring: grid_requests(ring, spacing) for ring in rings}
    if loop.rounding:
        requests = {ring: grid_points(ring, loop.step) for ring in requests}
    is_finite = on_a_lattice or fixed or bool(loop.rounding)
    remembers_set = "transitions" in loop.problem or loop.has_holds

    def key(state):
        place = state.error if is_finite else tuple(math.floor(4 * e) for e in state.error)
        past = (
            state.member.name if remembers_set else None,
            state.member.requests if loop.persistent else None,
        )
        return place, past, state.part, state.still_held

    waiting = [State(start) for start in loop.starts]
    errors, states, seen, engaged = set(loop.starts), set(), set(), False
    while waiting and budget > 0:
        state = waiting.pop(chance.randrange(len(waiting)) if chance.random() < 0.5 else -1)
        for member in loop.following(state):
            for x in requests[loop.advertised(state, member)]:
                budget -= 1
                answers, clamps = loop.outcomes(state, member, x)
                engaged |= clamps
                for _, following in answers:
                    errors.add(following.error)
                    if key(following) not in seen:
                        seen.add(key(following))
                        waiting.append(following)
                        states.add(following)
    one_start = len(set(loop.starts)) == 1
    all_members = not any("pv" in feasible for feasible in loop.problem["sets"].values())
    has_open_cells = loop.side != "nearest" and not fixed  # their ends are only approached
    exhaustive = not waiting and bool(
        loop.rounding or (is_finite and one_start and all_members and not has_open_cells)
    )
    return Reached(errors, engaged, exhaustive, states)


def recorded_member(loop, step):
    return loop.member(step.set, step.parameter, *(step.heaters or ()), either=step.either)


def replayed(loop, trajectory, most_passes=50):
    """The last error of a trajectory, each of whose steps must be allowed.

    Of a block with many repeats that only shifts the error, the first and the last passes are taken.
    """
    assert holds(corners(loop.starts), trajectory.start) and loop.is_on_grid(trajectory.start)
    state = State(trajectory.start)
    for block in trajectory.blocks:
        left = block.repeat
        while left:
            before, clamps = state, False
            for step in block.steps:
                member = recorded_member(loop, step)
                assert member.name in {each.name for each in loop.following(state)}
                assert holds(loop.advertised(state, member), step.x) and loop.is_on_grid(step.x)
                answers, engaged = loop.steps(state, member, step.x, step.part)
                state, clamps = answers[step.y], clamps or engaged
            left -= 1
            if left > most_passes and loop.carry == 1 and not clamps and before[1:] == state[1:]:
                state, left = state._replace(error=between(before.error, state.error, left)), 1
    return state.error


def random_problem(chance, dimension):
    """A small problem with a random mix of the keys, among those that may be combined."""

    def sometimes(odds=0.35):
        return chance.random() < odds

    def points(least, most, reach=4 if dimension == 1 else 2):
        every = [list(point) for point in product(range(-reach, reach + 1), repeat=dimension)]
        return chance.sample(every, chance.randint(least, most))

    def box(least):
        return [[-chance.randint(least, 6), chance.randint(least, 6)] for _ in range(dimension)]

    def feasible(kind):
        if kind == "union":
            return {"union": [{"polytope": points(2, dimension + 1)}, {"points": points(1, 2)}]}
        if kind == "heaters":
            return {"heaters": [chance.randint(1, 4) for _ in range(chance.randint(1, 2))]}
        if kind == "pv":
            return {"pv": {"p_max": 2, "tan_phi": chance.choice([1, "1/2"])}}
        return {kind: points(1 if sometimes(0.2) else 2, 4 if kind == "points" else 3)}

    has_kernel = sometimes(0.12)
    has_dwell = not has_kernel and sometimes(0.3)
    many = "heaters" if dimension == 1 else "pv"
    kinds = ["points"] if has_dwell else ["points"] * 5 + ["polytope", "polytope", "union", many]
    names = list("abc"[: chance.choice([1, 1, 2, 2, 3] if dimension == 1 else [1, 1, 2])])
    sets = {name: feasible(chance.choice(kinds)) for name in names}
    problem = {"sets": sets}
    if has_dwell:
        each = {name: [chance.randint(1, 3) for _ in sets[name]["points"]] for name in names}
        problem["dwell"] = each if sometimes(0.5) else chance.randint(2, 4 if dimension == 1 else 2)
    if not any(many in entry for entry in sets.values()):
        if sometimes():
            table = {name: points(1, 3) for name in names if sometimes(0.7)}
            problem["requests"] = table if table and sometimes(0.5) else points(1, 3)
        if sometimes(0.25):
            problem["headroom"] = chance.choice(["1/2", "1/2", "1/4", 1])
    if sometimes():
        clamps = chance.choice([["error"], ["input"], ["error", "input"]])
        problem["clamp"] = {key: box(chance.choice([-1, 1, 1, 1]) if key == "error" else 1) for key in clamps}
        problem["clamp"] = {key: [sorted(pair) for pair in pairs] for key, pairs in problem["clamp"].items()}
    if sometimes(0.1 if dimension == 1 else 0.4):
        planar = [[1, 4], [3, "1/2"], [[2, 1], [1, 2]], [[1, -1], [-1, 3]]]
        problem["metric"] = [3] if dimension == 1 else chance.choice(planar)
    if has_kernel:
        return problem | {"kernel": chance.choice([*KERNELS, [[0, "1/4"], ["1/4", 0]]])}
    if sometimes():
        problem["carry"] = chance.choice(["1/2", "3/4", "9/10"])
    if sometimes(0.4):
        problem["prediction"] = "persistent"
    if len(names) > 1 and sometimes(0.5):
        problem["transitions"] = {name: chance.sample(names, chance.randint(1, 2)) for name in names}
    if sometimes(0.2):
        problem["initial"] = points(1, 1, reach=5)
    return problem


def random_sum(chance, dimension, *, has_either, has_ranges=True):
    """Of two to four small devices on a line, or of two in the plane."""

    def points(count):
        every = [list(point) for point in product(range(-2, 7 if dimension == 1 else 3), repeat=dimension)]
        return chance.sample(every, count)

    def device():
        kind = chance.choice(
            ["bare", "points", *["polytope", "union"] * (has_ranges and chance.random() < 0.5)]
        )
        if kind == "union":
            return {"union": [{"points": points(1)}, {"polytope": points(2)}]}
        listed = points(chance.choice([1, 2, 2, 3] if dimension == 1 else [1, 2, 2]))
        return listed if kind == "bare" else {kind: listed}

    devices = [device() for _ in range(chance.randint(2, 4) if dimension == 1 else 2)]
    for index in chance.sample(range(len(devices)), chance.randint(1, 3 - dimension)) if has_either else ():
        devices[index] = {"either": [devices[index], device()]}
    return {"sum": devices}


def random_building(chance, dimension):
    """A problem of `random_problem` without dwell, with sums in the place of one set or more."""
    while "dwell" in (problem := random_problem(chance, dimension)):
        pass
    has_hull = "requests" in problem or "headroom" in problem
    for name in chance.sample(list(problem["sets"]), chance.randint(1, len(problem["sets"]))):
        problem["sets"][name] = random_sum(
            chance, dimension, has_either=not has_hull and chance.random() < 0.8
        )
    return problem


def random_held_parts(chance, dimension, longest=4):
    """A small problem with `dwell` on a union, whose parts may meet, and a random mix of the other keys."""

    def union():
        every = [list(point) for point in product(range(-4, 5), repeat=dimension)]
        rings = [
            corners(vectors(chance.sample(every, n))) for n in (dimension + 1, *chance.choices([1, 2], k=2))
        ]
        rings = list(dict.fromkeys(map(tuple, rings[: chance.choice([2, 3, 3])])))
        chance.shuffle(rings)
        listed = [[list(map(int, point)) for point in ring] for ring in rings]
        return {"union": [{"points" if len(own) == 1 else "polytope": own} for own in listed]}

    while True:
        problem = random_problem(chance, dimension)
        if "kernel" not in problem and not any(
            {"heaters", "pv"} & {*own} for own in problem["sets"].values()
        ):
            break
    sets = problem["sets"]
    sets |= {name: union() for name in sets if name == "a" or "points" not in sets[name]}
    if "b" in sets and chance.random() < 0.4:  # a part that two sets share
        sets["b"] = {"union": sets["a"]["union"][:-1]}
    counts = {name: len(own.get("union") or own["points"]) for name, own in sets.items()}
    dwell = {name: [chance.randint(1, longest) for _ in range(count)] for name, count in counts.items()}
    dwell["a"][0] = max(dwell["a"][0], 2)
    return problem | {"dwell": dwell}


def random_firmware(chance, dimension):
    """A small problem with `rounding`, `choice` or both, and a random mix of the other keys."""

    def sometimes(odds):
        return chance.random() < odds

    def choice(sets):
        sites = {name: sorted(y for (y, *_) in entry["points"]) for name, entry in sets.items()}
        halves = {
            n: [chance.randint(2 * a, 2 * b - 1) for a, b in pairwise(own) if a < b]
            for n, own in sites.items()
        }
        parts = {"noise": [sorted(chance.choices(range(-2, 3), k=2)) for _ in range(dimension)]}
        if dimension > 1:
            return parts
        parts["thresholds"] = {name: [f"{half}/2" for half in own] for name, own in halves.items()}
        parts["hysteresis"] = chance.choice([1, "3/2", 3])
        if sometimes(0.25):
            return chance.choice(["floor", "ceiling"])
        return dict(chance.sample(list(parts.items()), chance.choice([1, 1, 2, 3])))

    while True:
        problem = random_problem(chance, dimension)
        if any("points" not in entry for entry in problem["sets"].values()):
            continue
        rounds = sometimes(0.7)
        if not rounds or sometimes(0.6):
            problem["choice"] = choice(problem["sets"])
        if rounds:
            step = chance.choice([1, 1, "1/2"] if dimension == 1 else [1])
            problem["rounding"] = {"mode": chance.choice(list(ROUNDINGS)), "step": step}
            problem["rounding"] |= {"each": chance.choice(["sum", "tap"])} if "kernel" in problem else {}
        loop = Loop(problem)
        if not rounds or all(grid_points(own.requests, loop.step) for (own,) in loop.members.values()):
            return problem
