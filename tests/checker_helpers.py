"""What the checker's tests share: the stored certificates, edits, and the dynamics by their definition."""

import json
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, product
from pathlib import Path

import pytest

from verify import checker, load
from verify._geometry.polyhedron import Polyhedron
from verify._geometry.vectors import to_point, to_vector
from verify._model.exact import add, dot, sub
from verify._model.sets import Family, Heaters, Points, Union

STORED = Path(__file__).parent / "certificates"
DELETE = object()


def stored(name):
    return json.loads((STORED / f"{name}.json").read_text())


def edited(certificate, changes):
    """A copy with the value at each path replaced. A path is a tuple, or text such as `peak.from.0`."""
    result = json.loads(json.dumps(certificate))
    for path, value in changes.items():
        keys = [int(k) if k.isdigit() else k for k in path.split(".")] if isinstance(path, str) else path
        holder = result
        for key in keys[:-1]:
            holder = holder[key]
        if value is DELETE:
            del holder[keys[-1]]
        else:
            holder[keys[-1]] = value
    return result


def failure(certificate):
    """The rule that fails, and where."""
    with pytest.raises(checker.Invalid) as caught:
        checker.check(certificate)
    return caught.value.rule, caught.value.place


def drivers(true, false):
    """The tests of certificates that pass, each with its last words, and of those that fail, by rule."""
    rejected = [
        pytest.param(rule, *case, id=f"{rule}-{i}") for rule in false for i, case in enumerate(false[rule])
    ]

    @pytest.mark.parametrize(("certificate", "words"), true, ids=range(len(true)))
    def accepts(certificate, words):
        assert checker.check(certificate).endswith(words)

    @pytest.mark.parametrize(("rule", "place", "certificate"), rejected)
    def rejects(rule, place, certificate):
        found = failure(certificate)
        assert found == (rule, place), found

    return accepts, rejects


def accepted(certificate):
    try:
        return bool(checker.check(certificate))
    except (checker.Invalid, checker.Malformed):
        return False


@cache
def hull(points):
    return Polyhedron.hull(map(to_vector, points))


def _squared_distance(z, part):
    """To the hull of some points in at most two dimensions."""
    if to_vector(z) in hull(part):
        return 0
    gaps = []
    for a, b in combinations_with_replacement(part, 2):
        edge = sub(b, a)
        share = min(1, max(0, dot(sub(z, a), edge) / (dot(edge, edge) or 1)))
        gaps.append(sub(z, add(a, tuple(share * c for c in edge))))
    return min(dot(gap, gap) for gap in gaps)


@cache
def _member(family, t):
    rows = zip(family.normals, family.offsets, family.slopes, strict=True)
    sides = [(to_vector(a), to_vector([b + t * slope])[0]) for a, b, slope in rows]
    return [tuple(map(to_point, Polyhedron.from_constraints(family.dimension, sides).vertices))]


def members(feasible, points=()):
    """Each as a list of convex parts. Of a family: its ends, and those with one of `points` on a side."""
    if isinstance(feasible, Heaters):
        options = [[(0,), (-power,), (0, -power)] for power in feasible.powers]
        return [[((Fraction(sum(y)),),) for y in product(*locks)] for locks in product(*options)]
    if isinstance(feasible, Family):
        rows = list(zip(feasible.normals, feasible.offsets, feasible.slopes, strict=True))
        touching = {(dot(a, p) - b) / slope for a, b, slope in rows if slope for p in points}
        chosen = {t for t in touching if feasible.low < t < feasible.high} | {feasible.low, feasible.high}
        return [_member(feasible, t) for t in chosen]
    parts = []
    for part in feasible.parts if isinstance(feasible, Union) else [feasible]:
        parts += [(p,) for p in part.points] if isinstance(part, Points) else [part.points]
    return [parts]


def advertises(member, x):
    return to_vector(x) in hull(tuple(p for part in member for p in part))


def is_real(feasible, x, y, error):
    """Whether one member advertises x and has y as a nearest setpoint to y + error."""
    return any(
        any(to_vector(y) in hull(part) for part in member)
        and advertises(member, x)
        and all(_squared_distance(add(y, error), part) >= dot(error, error) for part in member)
        for member in members(feasible, [x, y])
    )


def point(written):
    return tuple(map(Fraction, written if isinstance(written, list) else [written]))


def replayed(certificate):
    """The last error of a trajectory, one step at a time. None if the run is not real."""
    problem = load(certificate["problem"])
    names = {str(name): name for name in problem.sets}
    steps = [
        (names[str(step["set"])], point(step["x"]), point(step["y"]))
        for block in certificate["trajectory"]
        for step in block["steps"] * int(block["repeat"])
    ]
    origin = (Fraction(0),) * problem.dimension
    error = point(certificate["start"]) if "start" in certificate else origin
    first = add(error, steps[0][1]) if problem.initial_is_state else error
    if not any(to_vector(first) in hull(piece) for piece in problem.initial or [(origin,)]):
        return None
    if problem.persistent and steps and not problem.initial_is_state:
        name, x, _ = steps[0]
        if not any(advertises(member, x) for member in members(problem.sets[name], [x])):
            return None
    for (name, x, y), following in zip(steps, [*steps[1:], None], strict=False):
        error = sub(add(error, x), y)
        if problem.persistent:
            x = following[1] if following else y
        if not is_real(problem.sets[name], x, y, error):
            return None
        if following and following[0] not in problem.successors(name):
            return None
    return error
