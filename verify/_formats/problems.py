"""Validates a problem object, with our keys or those of the authors' program."""

from collections.abc import Mapping, Set
from dataclasses import replace
from fractions import Fraction
from numbers import Integral
from typing import Any, get_args

from .._geometry.planar.outlines import convex_pieces, monotone_chain
from .._model.describing import notes
from .._model.dynamics import Dynamics, Prediction
from .._model.errors import InputError
from .._model.exact import Vertices
from .._model.problem import KEYS_OF_ONE_COMMAND, Name, Problem
from .._model.sets import FeasibleSet, Points
from .feasible import FileReader, ListedSet, distinct, listed_points, not_negative, read_set
from .fields import SetNames, by_set, entries, inside, is_list, keyed, shown, suggestion, table
from .keys import PROBLEM_KEYS
from .labels import read_axes, read_period, read_unit
from .limits import CORNERS, NESTING, POINTS, at_most
from .loop import with_loop
from .numbers import number, same_dimension

PREDICTIONS: dict[str, Prediction] = {name: name for name in get_args(Prediction)}
OPERATORS: dict[str, tuple[Prediction, bool]] = {
    "g": ("perfect", False),
    "G": ("perfect", True),
    "f": ("persistent", False),
    "F": ("persistent", True),
}
"""The paper's set operators: the prediction of each, and whether it takes hulls."""
_WITHOUT_CHOICE_OF_HULLS = ("simulate", "conjecture", "certify_set", "audit")
_MOST_DIGITS = 2**32 - 1
"""The largest `digit_threshold`."""


def _check_set_name(name: object) -> None:
    if not (isinstance(name, str) and name.strip()):
        raise InputError(f"sets: a set's name must be text that is not blank, found {shown(name)}")
    if any("\ud800" <= c <= "\udfff" for c in name):
        raise InputError(f"sets: the name {shown(name)} holds half of a Unicode character")


def _sets(given: Mapping[str, Any], read_file: FileReader) -> dict[Name, ListedSet]:
    if ("sets" in given) == ("point_sets" in given):
        found = "both" if "sets" in given else "neither"
        raise InputError(f"top level: a problem has either 'sets' or 'point_sets'; this has {found}")
    indexed = "point_sets" in given
    key = "point_sets" if indexed else "sets"
    if not indexed and is_list(given[key]):
        raise InputError("sets: expected a table of named sets; a list of sets goes under 'point_sets'")
    written = dict(enumerate(entries(given[key], key, "sets"))) if indexed else table(given[key], key)
    if not written:
        raise InputError("sets: the table of sets is empty")
    at_most(len(written), POINTS, "sets", key)
    listed = sum(len(entry) for entry in written.values() if isinstance(entry, list))
    at_most(listed, POINTS, "points", key)
    sets: dict[Name, ListedSet] = {}
    total = 0
    for name, entry in written.items():
        if not indexed:
            _check_set_name(name)
        place = inside(key, name)
        sets[name] = listed_points(entry, place) if indexed else read_set(entry, place, read_file)
        feasible, first = sets[name].feasible, next(iter(sets))
        same_dimension(feasible.dimension, sets[first].feasible.dimension, place, inside(key, first))
        total += feasible.size
        at_most(total, POINTS, "points", key)
    return sets


def read_prediction(value: Any) -> Prediction:
    name = value.strip().casefold() if isinstance(value, str) else ""
    if name not in PREDICTIONS:
        raise InputError(f"prediction: found {shown(value)}; {suggestion(name, PREDICTIONS)}")
    return PREDICTIONS[name]


def _operator(given: Mapping[str, Any]) -> tuple[Prediction, bool | None]:
    """The prediction, and whether hulls are taken: from their own keys, or from `iteration`."""
    prediction, convex = read_prediction(given.get("prediction", "perfect")), given.get("convex")
    if convex is not None and not isinstance(convex, bool):
        raise InputError(f"convex: expected true or false, without quotes, found {shown(convex)}")
    if "iteration" not in given:
        if convex is None and "sets" in given:  # with `point_sets`, each command has its own default
            convex = True
        return prediction, convex
    letter = given["iteration"]
    if not isinstance(letter, str) or letter.strip() not in OPERATORS:
        raise InputError(f"iteration: expected 'g', 'G', 'f' or 'F', found {shown(letter)}")
    implied = OPERATORS[letter.strip()]
    for key, stated, meant in zip(("prediction", "convex"), (prediction, convex), implied, strict=True):
        if key in given and stated != meant:
            raise InputError(f"{key}: contradicts iteration {shown(letter)}, which means {shown(meant)}")
    return implied


def _start(given: Mapping[str, Any], dimension: int) -> tuple[Vertices, ...] | None:
    if "A" in given and "initial" in given:
        raise InputError("top level: 'A' and 'initial' both give the start; keep one")
    key = "A" if "A" in given else "initial"
    if key not in given:
        return None
    written = {key: given[key]}
    if isinstance(given[key], Mapping):
        listed = keyed(given[key], key, ("pieces",), required=True)["pieces"]
        written = {f"{key}.pieces[{i}]": p for i, p in enumerate(entries(listed, f"{key}.pieces", "pieces"))}
    pieces, total = [], 0
    for place, entry in written.items():
        pieces.append(distinct(entry, place))
        same_dimension(len(pieces[-1][0]), dimension, place, "each set")
        total += len(pieces[-1])
        at_most(total, POINTS, "points", key)
    if key == "A" and dimension == 2 and len(pieces) == 1:
        at_most(len(pieces[0]), CORNERS, "corners", key)
        split = convex_pieces(pieces[0])
        # A lone piece is a hull. It is written back as a bare list, so it must not outline anything else.
        if isinstance(given[key], Mapping) and len(split) > 1:
            return (tuple(monotone_chain(sorted(set(pieces[0])))),)
        return split
    return tuple(pieces)


def _transitions(value: Any, sets: Mapping[Name, FeasibleSet]) -> dict[Name, tuple[Name, ...]]:
    names = SetNames(sets)

    def following(row: Any, place: str) -> tuple[Name, ...]:
        empty = isinstance(row, list | tuple | set) and not row
        listed = [] if empty else entries(row, place, "sets that may follow")
        return tuple(dict.fromkeys(names.find(name, f"{place}[{i}]") for i, name in enumerate(listed)))

    if hasattr(value, "adjacency"):  # a networkx graph
        value = {name: list(row) for name, row in value.adjacency()}
    rows = by_set(table(value, "transitions"), "transitions", sets, following)
    for name in sets:
        if name not in rows:
            raise InputError(f"transitions: the set {shown(str(name))} has no row; [] lets nothing follow it")
    return {name: row for name, (row, _) in rows.items()}


def _passed_on(value: Any, place: str, depth: int) -> Any:
    """A free-form value with its numbers made exact."""
    at_most(depth, NESTING, "levels of nesting", place[:60])
    if isinstance(value, Mapping):
        return {key: _passed_on(entry, inside(place, key), depth + 1) for key, entry in value.items()}
    if is_list(value):
        return [_passed_on(entry, inside(place, i), depth + 1) for i, entry in enumerate(value)]
    if value is None or isinstance(value, str | bool):
        return value
    return int(value) if isinstance(value, Integral) else number(value, place)


def _rounding(given: Mapping[str, Any]) -> tuple[int, Fraction]:
    threshold = not_negative(given.get("digit_threshold", Problem.digit_threshold), "digit_threshold")
    if threshold.denominator != 1:
        raise InputError("digit_threshold: expected a whole number")
    at_most(int(threshold), _MOST_DIGITS, "digits", "digit_threshold")
    return int(threshold), not_negative(given.get("rounding_error", Problem.rounding_error), "rounding_error")


def _scenario(given: Mapping[str, Any]) -> Mapping[str, Any] | None:
    """`[simulation]`, which the simulator validates."""
    if "simulation" not in given:
        return None
    scenario: Mapping[str, Any] = _passed_on(table(given["simulation"], "simulation"), "simulation", depth=2)
    return scenario


def _from_list(value: Any) -> Problem:
    """A list of points, or of lists of points. Its first entry tells which."""
    first, *rest = entries(value, "top level", "points", limit=POINTS)
    if is_list(first) and not isinstance(first, Set):
        first = entries(first, "points[0]", "coordinates")  # it may be an iterator, which serves once
        if is_list(first[0]):
            return problem_from({"point_sets": [first, *rest]})
    return Problem({0: Points(distinct([first, *rest], "points"))})


def _with_sources(problem: Problem, listings: Mapping[Name, ListedSet]) -> Problem:
    """Take over the notes of the files that the sets name, and the labels on which those agree."""
    sources = [(name, source) for name, listing in listings.items() for source in listing.sources]
    said = [
        f"In the file of the set {shown(name)}: {note}" for name, source in sources for note in notes(source)
    ]
    units = {source.unit for _, source in sources if source.unit} | {problem.unit} - {None}
    if len(units) > 1:
        raise InputError(f"sets: the units differ: {' and '.join(sorted(map(shown, units)))}; convert to one")
    axes = {source.axes for _, source in sources if source.axes}
    agreed = axes.pop() if len(axes) == 1 else None
    return replace(problem, unit=next(iter(units), None), axes=problem.axes or agreed, notes=tuple(said))


def as_read_by(command: str, problem: Problem) -> Problem:
    """With just those keys as unused that this command passes over."""
    unused = problem.unused_keys.difference(KEYS_OF_ONE_COMMAND.get(command, ()), ["convex"])
    if problem.convex is False and command in _WITHOUT_CHOICE_OF_HULLS:
        unused |= {"convex"}
    return replace(problem, unused_keys=unused)


def no_files(name: str, reading: object) -> Problem:
    raise InputError(f"{shown(name)} is not read: a file that a set names cannot name another")


def problem_from(value: Any, read_file: FileReader = no_files) -> Problem:
    """A problem object; or a list of points, or of lists of points."""
    if is_list(value):
        return _from_list(value)
    given = keyed(value, "", PROBLEM_KEYS)
    for key in ("name", "description", "$schema"):
        if not isinstance(given.get(key, ""), str):
            raise InputError(f"{key}: expected text, found {shown(given[key])}")
    listings = _sets(given, read_file)
    sets = {name: listing.feasible for name, listing in listings.items()}
    dimension = next(iter(sets.values())).dimension
    prediction, convex = _operator(given)
    digit_threshold, rounding_error = _rounding(given)
    problem = Problem(
        sets,
        prediction,
        convex,
        initial=_start(given, dimension),
        initial_is_state="A" in given and not Dynamics(prediction).state_is_error,
        transitions=_transitions(given["transitions"], sets) if "transitions" in given else None,
        digit_threshold=digit_threshold,
        rounding_error=rounding_error,
        simulation=_scenario(given),
        unit=read_unit(given),
        axes=read_axes(given, dimension),
        period=read_period(given),
        unused_keys=frozenset(key for keys in KEYS_OF_ONE_COMMAND.values() for key in keys if key in given),
    )
    return with_loop(_with_sources(problem, listings), given, listings)
