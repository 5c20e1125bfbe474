"""Whether two problem objects describe the same device, however they are spelled.

Names, order, repeats, points inside a polytope and `convex` make no difference to what runs can do. The test
errs on one side only: problems that it finds equal have the same runs, but two cuts of one union into
pieces, or two lists of inequalities for one family, may be found different.
"""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from .._rules import keys
from .._rules.choice import Choice
from .._rules.control import Name
from .._rules.devices import Device
from .._rules.fields import Field, Invalid
from .._rules.polygons import hull
from .._rules.polyhedra import Point, at_most, integers, unit
from .._rules.problem import IRRELEVANT, KEYS, Problem
from .._rules.sets import Disc, Family, FeasibleSet, Heaters, Sum, Union, joined_intervals

_LABELS = ("unit", "axes", "period")


def _canonical_union(parts: Sequence[Sequence[Point]]) -> Hashable:
    """The vertices of each part that lies in no other."""
    if len(parts[0][0]) == 1:
        return frozenset(map(frozenset, joined_intervals(parts)))
    hulls = [hull(part) for part in parts if len(set(part)) > 1]
    polytopes = {frozenset(polytope.vertices): polytope for polytope in hulls}
    singles = {frozenset(part) for part in parts if len(set(part)) == 1}

    def inside_another(corners: frozenset[Point]) -> bool:
        others = (polytope for own, polytope in polytopes.items() if own != corners)
        return any(all(corner in polytope for corner in corners) for polytope in others)

    return frozenset(corners for corners in {*polytopes, *singles} if not inside_another(corners))


def _canonical_sum(feasible: Sum) -> Hashable:
    """Its members, if they can be listed. Otherwise its devices, in any order."""
    try:
        members = frozenset(map(_canonical_union, feasible.listing.values()))
    except Invalid:
        devices = Counter(frozenset(map(_canonical_set, each)) for each in feasible.devices)
        return "sum", frozenset(devices.items())
    return ("either", members) if len(members) > 1 else next(iter(members))


def _canonical_set(feasible: FeasibleSet) -> Hashable:
    match feasible:
        case Heaters():
            return "heaters", tuple(sorted(feasible.powers))
        case Family():  # its inequalities in lowest terms, for a parameter that runs from 0 to 1
            low, high = feasible.span
            rows = (at_most((*a, slope * (low - high)), b + slope * low) for *a, b, slope in feasible.sides)
            return "family", frozenset(rows)
        case Disc():
            return "disc", feasible.members.radius, tuple(feasible.members.reach.values())
        case Sum():
            return _canonical_sum(feasible)
        case Union():
            return _canonical_union(feasible.parts)
        case _:
            return _canonical_union([[point] for point in feasible.spanning])


def _canonical_choice(device: Device) -> Hashable:
    """None where it is the nearest setpoint."""
    choice, sites = device.choice or Choice(), sorted({y[0] for y in device.feasible.spanning})
    borders = choice.borders(sites) if choice.borders(sites) != Choice().borders(sites) else None
    noise = tuple(choice.noise) if any(map(any, choice.noise)) else None
    return (choice.side, borders, noise, choice.hysteresis) if borders or noise or choice.hysteresis else None


class _Canonical(NamedTuple):
    """A set in the loop, in a form that equal ones share."""

    feasible: Hashable
    requests: Hashable
    dwell: Hashable
    choice: Hashable
    name: str | None = None

    @classmethod
    def of(cls, device: Device, *, has_dwell: bool) -> "_Canonical":
        """With dwell every part counts, since to leave even one that holds nothing is a switch."""
        are_round = bool(device.disc and not device.own_requests)  # the vertices are then of an outline
        return cls(
            _canonical_set(device.feasible),
            (frozenset(device.requests.vertices), are_round),
            frozenset((part, device.dwell.get(part, 1)) for part in device.parts if has_dwell),
            _canonical_choice(device),
        )


class Meaning:
    """All that a problem object says about runs. Raises `Invalid` if it cannot be read."""

    def __init__(self, field: Field) -> None:
        problem = Problem(field)
        self.dimension, self.successors = problem.dimension, problem.control.successors
        has_dwell = any(device.dwell for device in problem.sets.values())
        self.devices = {name: _Canonical.of(own, has_dwell=has_dwell) for name, own in problem.sets.items()}
        # A change of set ends a hold and hysteresis, so two sets that are alike are not one.
        if problem.control.has_holds or problem.control.has_hysteresis:
            count = Counter(self.devices.values())
            self.devices |= {
                n: own._replace(name=str(n)) for n, own in self.devices.items() if count[own] > 1
            }
        self.headroom = keys.headroom(field)
        dynamics = problem.dynamics
        matrix = problem.metric.matrix or [unit(axis, self.dimension) for axis in range(self.dimension)]
        self.by_key = {
            "prediction": dynamics.prediction,
            "initial": (_canonical_union([p.vertices for p in problem.initial]), problem.initial_is_state),
            "carry": 1 if problem.kernel else dynamics.carry,
            "clamp": (dynamics.error_clamp, dynamics.input_clamp),
            "metric": integers(sum(matrix, ())),  # its scale makes no difference
            "kernel": problem.kernel,
            "rounding": dynamics.rounding and dynamics.rounding._replace(weights=()),
        }
        known = (*KEYS, *IRRELEVANT, *keys.KEYS, *_LABELS)
        self.others = {key: value for key, value in field.table().items() if key not in known}
        """Keys that the checker has no rule for. They are taken literally, so that none is overlooked."""
        self.written_sets = field["point_sets" if "point_sets" in field else "sets"].value


def _same_sequences(one: Meaning, other: Meaning) -> bool:
    """Whether each set of either problem has a bisimilar one in the other, by partition refinement.

    Sets start in classes by their shape. A class splits while its sets differ in the classes that may follow
    them. A run may begin in any set, so if no class is left to one problem, both allow the same sequences.
    """
    problems = (one, other)
    classes: list[Mapping[Name, Hashable]] = [problem.devices for problem in problems]
    while True:
        numbers: dict[Hashable, int] = {}
        refined: list[Mapping[Name, Hashable]] = []
        for problem, known in zip(problems, classes, strict=True):
            rows = problem.successors
            following = {row: frozenset(known[name] for name in row) for row in set(rows.values())}
            marks = {name: (known[name], following[rows[name]]) for name in known}
            refined.append({name: numbers.setdefault(mark, len(numbers)) for name, mark in marks.items()})
        if len(numbers) == len({*classes[0].values(), *classes[1].values()}):
            return set(refined[0].values()) == set(refined[1].values())
        classes = refined


def _difference_in_sets(one: Meaning, other: Meaning) -> str | None:
    """The first key in which the sets differ. Between different sets, nothing can be said of later keys."""
    requests = "requests" if one.headroom == other.headroom else "headroom"
    for length, key in enumerate(("sets", requests, "dwell", "choice", "sets"), 1):
        ours, theirs = ({own[:length] for own in problem.devices.values()} for problem in (one, other))
        if ours != theirs:
            return key
    if one.others or other.others:  # such a key may refer to a set by its name, or to a point by its place
        if one.written_sets != other.written_sets:
            return "sets"
        return None if one.successors == other.successors else "transitions"
    return None if _same_sequences(one, other) else "transitions"


def differences(one: Meaning, other: Meaning) -> list[str]:
    """The keys in which two problems differ; none if they are the same problem."""
    if one.dimension != other.dimension:
        return ["sets"]
    in_sets = _difference_in_sets(one, other)
    ours, theirs = one.by_key | one.others, other.by_key | other.others
    return [
        *([in_sets] if in_sets else []),
        *(key for key in ours | theirs if ours.get(key) != theirs.get(key)),
    ]


def changes(certificate: Any, problem: Any) -> list[str]:
    """The keys in which a problem object differs from that of a valid certificate."""
    return differences(Meaning(Field(certificate)["problem"]), Meaning(Field(problem, "problem")))
