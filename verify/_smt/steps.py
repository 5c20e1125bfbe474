"""One step of each kind of device, straight from the definition: x is a request, and y is nearest to z."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from .._model.exact import Point, dot, sub
from .._model.sets import Family, FeasibleSet, Heaters, Points, Polytope, Union
from .hulls import (
    Hull,
    Rows,
    convex_parts,
    foot,
    in_range,
    member_rows,
    requests,
    satisfies,
    squared_distance,
)
from .terms import (
    ZERO,
    Term,
    Terms,
    compare,
    difference,
    every,
    implies,
    inner,
    minus,
    negation,
    some,
    total,
    vector,
)

PARAMETER = "t"


@dataclass(frozen=True)
class Choice:
    """One way to pick y. It is a real step just when all four formulas hold."""

    y: Terms
    request: Term
    nearest: Term
    member: Term = True
    """Which heaters are on and free. Dropping it leaves a small, sound relaxation."""
    rivals: Sequence[tuple[Term, Term, Term]] = ()
    """(condition, a, b) asks for a ≤ b under the condition. These alone are not linear."""

    def beats_rivals(self, relation: str = "<=") -> Term:
        return every(implies(condition, compare(a, relation, b)) for condition, a, b in self.rivals)


def _closer(z: Terms, site: Point, other: Point) -> Term:
    """‖z − site‖² ≤ ‖z − other‖², with ‖z‖² cancelled."""
    return compare(inner(sub(other, site), z), "<=", (dot(other, other) - dot(site, site)) / 2)


def _projection(rows: Rows, z: Terms, y: Terms) -> Term:
    """The KKT conditions: y is feasible, and z − y is a combination of the normals of tight rows."""
    weights = vector("weight", len(rows))
    conditions = []
    for (a, b), weight in zip(rows, weights, strict=True):
        conditions += [compare(inner(a, y), "<=", b), compare(ZERO, "<=", weight)]
        conditions.append(some([compare(weight, "<=", ZERO), compare(b, "<=", inner(a, y))]))
    for axis, error in enumerate(difference(z, y)):
        conditions.append(compare(error, "=", inner([a[axis] for a, _ in rows], weights)))
    return every(conditions)


def _family(family: Family, z: Terms, x: Terms, y: Terms) -> Choice:
    rows = member_rows(family, PARAMETER)
    return Choice(y, every([in_range(family, PARAMETER), satisfies(rows, x)]), _projection(rows, z, y))


def _heaters(powers: Point, z: Term, x: Term) -> Iterator[Choice]:
    """It is enough to let y be an end of its member, whose neighbours are one free heater away.

    If x ≤ y, lock on the free heaters that y uses; otherwise lock off those that it does not use.
    The smaller member still holds y, and its hull holds x, so it makes the same step.
    """
    on, free = vector("on", len(powers)), vector("free", len(powers))
    request = every(
        compare(a, "<=", b) for a, b in ((-sum(powers, ZERO), "low"), ("low", x), (x, "high"), ("high", ZERO))
    )
    sums = [total(("ite", f, p, ZERO) for f, p in zip(flags, powers, strict=True)) for flags in (on, free)]
    member = [compare(total(["high", sums[0]]), "=", ZERO), compare(minus("high", "low"), "=", sums[1])]
    member += [negation(every(pair)) for pair in zip(on, free, strict=True)]
    for y, inward in (("high", minus("high", z)), ("low", minus(z, "low"))):
        within_widest = some([compare("high", "<=", "low"), compare(inward, "<=", max(powers) / 2)])
        within_each = [implies(f, compare(inward, "<=", p / 2)) for f, p in zip(free, powers, strict=True)]
        yield Choice([y], request, within_widest, every(member + within_each))


def _union(parts: Sequence[Hull], z: Terms, request: Term) -> Iterator[Choice]:
    """y is the nearest point of one part, lies on one of its faces, and no other part comes closer."""
    for part in parts:
        others = [other for other in parts if other is not part]
        for face in part.faces:
            y = foot(face, z)
            conditions, rivals = [part.is_nearest(z, y, face[0])], []
            for other in others if part.polyhedron.affine_dim < len(z) or face != part.vertices else ():
                for rival in other.faces:
                    w = foot(rival, z)
                    there = other.is_nearest(z, w, rival[0])
                    if len(face) == len(rival) == 1:
                        conditions.append(_closer(z, face[0], rival[0]))
                    elif len(z) == 1:  # z is inside the other interval
                        conditions.append(implies(there, compare(z[0], "=", y[0])))
                    else:
                        rivals.append((there, squared_distance(z, y), squared_distance(z, w)))
            yield Choice(y, request, every(conditions), rivals=rivals)


def choices(feasible: FeasibleSet, z: Terms, x: Terms) -> list[Choice]:
    y = vector("y", len(z))
    if isinstance(feasible, Family):
        return [_family(feasible, z, x, y)]
    if isinstance(feasible, Heaters):
        return list(_heaters(feasible.powers, z[0], x[0]))
    hull = requests(feasible)
    request = hull.holds(x)
    if isinstance(feasible, Polytope):
        return [Choice(y, request, _projection(hull.rows, z, y))]
    if isinstance(feasible, Union):
        return list(_union(convex_parts(feasible), z, request))
    return _points(feasible, z, request)


def _points(feasible: Points, z: Terms, request: Term) -> list[Choice]:
    sites = feasible.points
    return [Choice(site, request, every(_closer(z, site, other) for other in sites)) for site in sites]


def heaters_chosen(model: dict[str, Fraction], count: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The indices of the heaters that a model locks on, and of those that it leaves free."""
    on, free = (tuple(i for i in range(count) if model[f"{kind}{i + 1}"]) for kind in ("on", "free"))
    return on, free
