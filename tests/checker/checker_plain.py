"""The deployed loop over point sets, written from its definition. It shares no code with the product."""

from fractions import Fraction
from itertools import product
from math import lcm

import z3
from checker_helpers import hull, point

from verify._geometry.vectors import to_vector


def clamp(values, box):
    return (
        tuple(min(max(v, low), high) for v, (low, high) in zip(values, box, strict=True)) if box else values
    )


def merged(intervals):
    result = []
    for low, high in sorted(intervals):
        if result and low <= result[-1][1]:
            result[-1] = result[-1][0], max(high, result[-1][1])
        else:
            result.append((low, high))
    return result


def within(inner, outer, margin=0):
    wide = merged((low - margin, high + margin) for low, high in outer)
    return all(any(a <= low and high <= b for a, b in wide) for low, high in inner)


class Loop:
    """A control state is (set, setpoint, steps still to hold), with None and 0 if there is no dwell."""

    def __init__(self, problem):
        listed = {name: own if type(own) is list else own["points"] for name, own in problem["sets"].items()}
        self.sets = {name: list(map(point, points)) for name, points in listed.items()}
        self.dimension = d = len(next(iter(self.sets.values()))[0])
        self.persistent = problem.get("prediction") == "persistent"
        self.carry = Fraction(problem.get("carry", 1))
        self.boxes = [list(map(point, problem.get("clamp", {}).get(key, []))) for key in ("error", "input")]
        self.metric = list(
            map(point, problem.get("metric", [[int(i == j) for j in range(d)] for i in range(d)]))
        )
        self.successors = problem.get("transitions", dict.fromkeys(self.sets, self.sets))
        self.initial = list(map(point, problem.get("initial", [[0] * d])))
        self.requests, self.dwell = {}, {}
        share = Fraction(problem.get("headroom", 0))
        for name, points in self.sets.items():
            listed = tuple(map(point, problem.get("requests", {}).get(name, []))) or tuple(points)
            corners = [p for p in set(listed) if to_vector(p) in hull(listed).vertices]
            mean = [sum(axis) / len(corners) for axis in zip(*corners, strict=True)]
            self.requests[name] = sorted(
                tuple(c + share * (m - c) for c, m in zip(p, mean, strict=True)) for p in corners
            )
            self.dwell[name] = dict(zip(points, problem.get("dwell", {}).get(name, []), strict=False))
        self.has_dwell = any(steps > 1 for own in self.dwell.values() for steps in own.values())
        self.engaged = False
        self.at_once = len(self.sets) == 1 and not any(self.boxes)

    def inner(self, a, b):
        return sum(
            p * m * q for p, row in zip(a, self.metric, strict=True) for m, q in zip(row, b, strict=True)
        )

    def input(self, error, x):
        """z, and whether a clamp engages."""
        carried = tuple(self.carry * c for c in error)
        kept = clamp(carried, self.boxes[0])
        total = tuple(c + r for c, r in zip(kept, x, strict=True))
        z = clamp(total, self.boxes[1])
        return z, (kept, z) != (carried, total)

    def nearest(self, name, z):
        gaps = {y: [a - b for a, b in zip(z, y, strict=True)] for y in self.sets[name]}
        squares = {y: self.inner(gap, gap) for y, gap in gaps.items()}
        return [y for y in squares if squares[y] == min(squares.values())]

    def held(self, control, name):
        return control and control[0] == name and control[2] > 0

    def after(self, control, name, y):
        if not self.has_dwell:
            return name, None, 0
        if self.held(control, name):
            return name, y, control[2] - 1
        return name, y, 0 if control and control[1] == y else self.dwell[name].get(y, 1) - 1

    def replay(self, error, steps):
        """The last error, and whether a clamp engaged. None if the run is not real."""
        control, engaged = None, False
        if to_vector(error) not in hull(tuple(self.initial)):
            return None
        for name, x, y in steps:
            advertiser = control[0] if control and self.persistent else name
            z, clamped = self.input(error, x)
            if control and name not in self.successors[control[0]]:
                return None
            if to_vector(x) not in hull(tuple(self.requests[advertiser])):
                return None
            if y not in ([control[1]] if self.held(control, name) else self.nearest(name, z)):
                return None
            error = tuple(a - b for a, b in zip(z, y, strict=True))
            control, engaged = self.after(control, name, y), engaged or clamped
        return error, engaged

    # On a line, a step is monotone between two ties, so intervals are followed exactly.

    def _inputs(self, errors, name):
        ends = self.requests[name][0], self.requests[name][-1]
        results = [self.input((e,), x) for e, x in zip(errors, ends, strict=True)]
        self.engaged |= any(engaged for _, engaged in results)
        return tuple(z for (z,), _ in results)

    def starts(self, name):
        errors = min(self.initial)[0], max(self.initial)[0]
        return self._inputs(errors, name) if self.persistent else errors

    def successors_of(self, control, name, states):
        """Each control state that one step leads to, with its states and its errors."""
        low, high = states if self.persistent else self._inputs(states, name)
        levels = [control[1][0]] if self.held(control, name) else [y for (y,) in self.sets[name]]
        for y in levels:
            first = max([low, *((y + p) / 2 for p in levels if p < y)])
            last = min([high, *((y + p) / 2 for p in levels if p > y)])
            if first <= last:
                errors = first - y, last - y
                following = self._inputs(errors, name) if self.persistent else errors
                yield self.after(control, name, (y,)), following, errors

    def image(self, regions, *, whole_holds=False):
        """What the first step and one step from the regions result in: regions, and errors."""
        self.engaged, found, errors = False, {}, []
        sources = [(None, name, self.starts(name)) for name in self.sets]
        sources += [(c, n, states) for c in regions for n in self.successors[c[0]] for states in regions[c]]
        for control, name, states in sources:
            for arrival, following, own in self.successors_of(control, name, states):
                while whole_holds and self.at_once and self.held(control, name) and arrival[2]:
                    ((arrival, following, own),) = self.successors_of(arrival, name, following)
                found.setdefault(arrival, []).append(following)
                errors.append(own)
        return {control: merged(intervals) for control, intervals in found.items()}, merged(errors)


def farkas(rows, goal, choices, dimension, *, strict):
    """Multipliers on rows [a…, b] that show the goal [a…, b] with nothing left over in the state, or None."""
    weights = z3.Reals([f"w{index}" for index in range(len(rows))])
    rest = [
        z3.RealVal(str(g))
        - z3.Sum([w * z3.RealVal(str(row[k])) for w, row in zip(weights, rows, strict=True)])
        for k, g in enumerate(goal)
    ]
    solver = z3.SimpleSolver()
    solver.add(*[w >= 0 for w in weights], *[r == 0 for r in rest[:dimension]])
    for choice in choices:
        value = z3.Sum([r * z3.RealVal(str(c)) for r, c in zip(rest[dimension:-1], choice, strict=True)])
        solver.add(value < rest[-1] if strict else value <= rest[-1])
    if solver.check() != z3.sat:
        return None
    values = [solver.model().eval(w, model_completion=True).as_fraction() for w in weights]
    common = lcm(*[value.denominator for value in values])
    return [common, *(n for index, value in enumerate(values) if value for n in (index, int(value * common)))]


def _maps(loop, pattern, count):
    """The error and the next state as forms [coefficients of s, x and y…, constant], and the clamps' rows."""
    d, sides, rows = loop.dimension, iter(pattern), []
    s, x, y = ([[int(k == i + d * part) for k in range(3 * d + 1)] for i in range(d)] for part in range(3))

    def plus(forms, factor, others):
        return [
            [a + factor * b for a, b in zip(f, g, strict=True)] for f, g in zip(forms, others, strict=True)
        ]

    def clamped(forms, box):
        for form, (low, high) in zip(forms, box, strict=False):
            side, (*a, constant) = next(sides), form
            ceiling, floor = (low, None) if side < 0 else (None, high) if side > 0 else (high, low)
            rows.extend([] if ceiling is None else [[*a, ceiling - constant]])
            rows.extend([] if floor is None else [[*(-c for c in a), constant - floor]])
            yield [0] * 3 * d + [low if side < 0 else high] if side else form
        yield from [] if box else forms

    def rounded(error):
        kept = list(clamped([[loop.carry * c for c in form] for form in error], loop.boxes[0]))
        return list(clamped(plus(kept, 1, x), loop.boxes[1]))

    for _ in range(count):
        error = plus(s if loop.persistent else rounded(s), -1, y)
        s = rounded(error) if loop.persistent else error
    return error, s, rows


def _through(forms, normal, offset):
    *a, constant = (
        sum(n * c for n, c in zip(normal, column, strict=True)) for column in zip(*forms, strict=True)
    )
    return [*a, offset - constant]


def voronoi(loop, name):
    """For each move: its setpoints with any ℓ, and its cell as (normal on e, normal on y and ℓ, offset)."""
    for y in sorted(set(loop.sets[name])):
        gaps = [[a - b for a, b in zip(p, y, strict=True)] for p in loop.sets[name] if p != y]
        normals = [
            [2 * sum(m * g for m, g in zip(row, gap, strict=True)) for row in loop.metric] for gap in gaps
        ]
        yield [y], [(n, [0] * len(y), loop.inner(gap, gap)) for n, gap in zip(normals, gaps, strict=True)]


def _proof(loop, source, targets, name, choices, cell, pattern, count):
    d = loop.dimension
    error, state, guard = _maps(loop, pattern, count)
    height = [0] * (len(choices[0]) - d)
    guard = [[*row[:-1], *height, row[-1]] for row in guard]
    for normal, by_choice, offset in cell:
        *a, b = _through(error, normal, offset)
        guard.append([*a[: 2 * d], *map(sum, zip(a[2 * d :] + height, by_choice, strict=True)), b])
    rows = [[*row[:-1], *[0] * 2 * d, *height, row[-1]] for row in source["inequalities"]] + guard
    points = [x + y for x in loop.requests[name] for y in choices]
    for to, target in [(None, {"inequalities": [[0] * (d + 1)]}), *targets]:
        goals = [
            _through(state, list(map(Fraction, row[:-1])), Fraction(row[-1]))
            for row in target["inequalities"]
        ]
        entries = [farkas(rows, [*g[:-1], *height, g[-1]], points, d, strict=to is None) for g in goals]
        if None not in entries:
            ends = [list(map(str, y[:d])) for y in (min(choices), max(choices))]
            proof = {"setpoints": ends, "guard": [list(map(str, row)) for row in guard], "to": to}
            return proof | {"multipliers": entries} | ({"clamp": list(pattern)} if pattern else {})
    return None


def controls_of(region):
    held = region.get("held")
    return [
        (name, held and point(held["setpoint"]), int(held["steps"]) if held else 0) for name in region["sets"]
    ]


def proofs(loop, polyhedra, moves=voronoi):
    """All the proofs that there are. A move that leads out of every polyhedron has none."""
    for index, source in enumerate(polyhedra):
        for control, name in ((c, n) for c in controls_of(source) for n in loop.successors[c[0]]):
            held = loop.held(control, name)
            count = control[2] if held and loop.at_once else 1
            for choices, cell in [([control[1]], [])] if held else moves(loop, name):
                arrival = (
                    (name, control[1], control[2] - count) if held else loop.after(control, name, choices[0])
                )
                targets = [
                    (to, target) for to, target in enumerate(polyhedra) if arrival in controls_of(target)
                ]
                for pattern in product((-1, 0, 1), repeat=sum(map(len, loop.boxes))):
                    if proof := _proof(loop, source, targets, name, choices, cell, pattern, count):
                        yield {"from": index, "set": name} | proof
