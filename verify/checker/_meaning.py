"""Whether two problem objects describe the same device, however they are spelled.

Names, order, repeats, points inside a polytope and `convex` make no difference to what runs can do. The test
errs on one side only: problems that it finds equal have the same runs, but two cuts of one union into
pieces, or two lists of inequalities for one family, may be found different.
"""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from . import _keys
from ._control import Name
from ._devices import Device
from ._fields import Field
from ._polyhedra import integers, unit
from ._problem import IRRELEVANT, KEYS, Problem
from ._sets import canonical_union

_LABELS = ("unit", "axes", "period")


class _Canonical(NamedTuple):
    """A set in the loop, in a form that equal ones share."""

    feasible: Hashable
    requests: Hashable
    dwell: Hashable
    name: str | None = None

    @classmethod
    def of(cls, device: Device) -> "_Canonical":
        return cls(
            device.feasible.canonical(), frozenset(device.requests.vertices), frozenset(device.dwell.items())
        )


class Meaning:
    """All that a problem object says about runs. Raises `Invalid` if it cannot be read."""

    def __init__(self, field: Field) -> None:
        problem = Problem(field)
        self.dimension, self.successors = problem.dimension, problem.control.successors
        self.devices = {name: _Canonical.of(device) for name, device in problem.sets.items()}
        if problem.control.has_holds:  # a change of set ends a hold, so two sets that are alike are not one
            count = Counter(self.devices.values())
            self.devices |= {
                n: own._replace(name=str(n)) for n, own in self.devices.items() if count[own] > 1
            }
        self.headroom = _keys.headroom(field)
        dynamics = problem.dynamics
        matrix = problem.metric.matrix or [unit(axis, self.dimension) for axis in range(self.dimension)]
        self.by_key = {
            "prediction": dynamics.prediction,
            "initial": (canonical_union([p.vertices for p in problem.initial]), problem.initial_is_state),
            "carry": 1 if problem.kernel else dynamics.carry,
            "clamp": (dynamics.error_clamp, dynamics.input_clamp),
            "metric": integers(sum(matrix, ())),  # its scale makes no difference
            "kernel": problem.kernel,
        }
        known = (*KEYS, *IRRELEVANT, *_keys.KEYS, *_LABELS)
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
    for length, key in enumerate(("sets", requests, "dwell", "sets"), 1):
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
