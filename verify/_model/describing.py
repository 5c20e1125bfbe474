"""What an answer says about its problem: what was read, and what is assumed.

Text, JSON and claims all take these sentences from here. Each set gives its own `summary`.
The checker describes a certificate's problem on its own.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, assert_never

from .dynamics import Box, Dynamics, Matrix, Rounding
from .exact import Point, points_json
from .kernels import name_of
from .modes import where_held
from .problem import KEYS_OF_ONE_COMMAND, Name, Problem
from .requests import with_headroom
from .sets import Disc, Points, Summary
from .units import error_unit, is_palette, unit_of
from .words import in_a_row, plural, short_number, short_point, span_text

# Longer lists than these would push the answer off the screen.
_MOST_SETS = 4
_MOST_AXES = 3
_MOST_LISTED = 4
"""Of the axes of a clamp or a metric, or of the setpoints that hold."""
_SETPOINT_ROOM = 150
"""Characters for the setpoints that were read."""
_SIDES = {
    "floor": "That is the greatest setpoint not above z, or else the least.",
    "ceiling": "That is the least setpoint not below z, or else the greatest.",
}
_ROUNDINGS = {
    "floor": "down",
    "ceiling": "up",
    "zero": "towards zero",
    "nearest": "to the nearest, halves up",
}


def _tabulated(problem: Problem) -> dict[Name, Sequence[Point]]:
    found = {name: problem.sets.get(name) for name in problem.tabulated}
    return {name: feasible.points for name, feasible in found.items() if isinstance(feasible, Points)}


def _setpoint(point: Point, problem: Problem) -> str:
    if is_palette(problem) and all(c.denominator == 1 and 0 <= c <= 255 for c in point):
        return "#" + bytes(map(int, point)).hex()
    return short_point(point)


def _listed(points: Sequence[Point], problem: Problem, room: float) -> str:
    """The first that fit, and the last."""
    texts, last = [], _setpoint(points[-1], problem)
    room -= len(last)
    for point in points[:-1]:
        texts.append(_setpoint(point, problem))
        room -= len(texts[-1]) + len(", ")
        if room < 0 and len(texts) < len(points) - 1:
            texts[-1] = f"… {len(points) - len(texts):,} more …"
            break
    return ", ".join([*texts, last])


def _setpoints(problem: Problem, *, whole: bool) -> list[str]:
    """A sentence on those that came from a table or a palette, if any did."""
    sets = _tabulated(problem)
    names = list(sets)[: None if whole else _MOST_SETS]
    if not names:
        return []
    room = math.inf if whole else _SETPOINT_ROOM / len(names)
    named = len(problem.sets) > 1
    parts = [f"{name!r}: " * named + _listed(sets[name], problem, room) for name in names]
    if len(sets) > len(names):
        parts.append(f"and {plural(len(sets) - len(names), 'more set')}")
    unit = f" in {unit_of(problem)}" if unit_of(problem) else ""
    return [f"Setpoints{unit}{' of' if named else ':'} {'; '.join(parts)}."]


def notes(problem: Problem) -> list[str]:
    """The reader's, and those on the keys that the answer has no use for."""
    sentences = list(problem.notes)
    for command, own in KEYS_OF_ONE_COMMAND.items():
        if keys := [key for key in own if key in problem.unused_keys]:
            sentences.append(f"Passed over, being for {command} only: {in_a_row(keys)}.")
    if "convex" in problem.unused_keys:
        sentences.append("Passed over, having no bearing on this answer: convex = false.")
    return sentences


def read(problem: Problem, *, whole: bool = False) -> tuple[str, ...]:
    """A line of counts, the setpoints of a table or a palette (all, if `whole`), and the notes."""
    summaries = [feasible.summary for feasible in problem.sets.values()]
    kinds = Counter(summary.kind for summary in summaries)
    sets = plural(len(summaries), "set")
    if set(kinds) != {"finite"}:
        counted = (kind if count == 1 else f"{kind} × {count:,}" for kind, count in kinds.items())
        sets += f" ({', '.join(counted)})"
    points = sum(summary.points for summary in summaries)
    counts = [sets, plural(points, "point")] if points else [sets]
    line = ", ".join([*counts, f"dimension {problem.dimension}", f"{problem.dynamics.prediction} prediction"])
    if keys := problem.dynamics.keys:
        line += f", with {' and '.join(keys) if len(keys) == 2 else ', '.join(keys)}"
    return (line, *_setpoints(problem, whole=whole), *notes(problem))


def _span(points: Sequence[Point], axis: int = 0) -> str:
    values = [point[axis] for point in points]
    return span_text(min(values), max(values))


def _extent(points: Sequence[Point]) -> str:
    return " by ".join(_span(points, axis) for axis in range(len(points[0])))


def _requested(problem: Problem, name: Name) -> Summary:
    """With the extremes of the set's requests. Above one dimension, they are those before any headroom."""
    summary = problem.sets[name].summary
    extremes = (problem.requests or {}).get(name, summary.extremes)
    if problem.headroom and problem.dimension == 1:
        extremes = with_headroom((min(extremes), max(extremes)), problem.headroom)
    return summary._replace(extremes=extremes)


def _requests_on_a_line(problem: Problem, summaries: Sequence[Summary], whose: str) -> str:
    unit = f" {unit_of(problem)}".rstrip()
    spans = [_span(summary.extremes) + unit for summary in summaries]
    fixed = not any(summary.members for summary in summaries)
    whose = f"{'given for' if problem.requests or problem.headroom else 'of'} {whose}"
    if len(set(spans)) == 1 and fixed:
        if len(set(summaries[0].extremes)) == 1 and problem.dynamics.keys:
            return f"Every request is {short_point(summaries[0].extremes[0])}{unit}."
        return f"Every request lies in the range {spans[0]}."
    if len(spans) == 1 or len(spans) > _MOST_SETS:
        widest = _span([point for summary in summaries for point in summary.extremes])
        return f"Every request lies in the range {whose}, which is {widest}{unit} at its widest."
    listed = ", ".join(f"{span} for {name!r}" for name, span in zip(problem.sets, spans, strict=True))
    return f"Every request lies in the range {whose}: {listed}."


def _requests_in_space(problem: Problem, summaries: Sequence[Summary], whose: str) -> str:
    if problem.requests is None:
        if is_palette(problem) and len(summaries) == 1:
            return "Every request is a mix of the palette's colours: it lies in their convex hull."
        sentence = f"Every request lies in the convex hull of {whose}"
    elif len(summaries) == 1:
        sentence = "Every request lies in the convex hull of the given requests"
    else:
        otherwise = ", or else of that set" if len(problem.requests) < len(summaries) else ""
        sentence = f"Every request lies in the convex hull of the requests given for {whose}{otherwise}"
    if problem.dimension > _MOST_AXES or any(summary.members for summary in summaries):
        return f"{sentence}."
    extent = _extent([point for summary in summaries for point in summary.extremes])
    return f"{sentence} (greatest extent: {extent})."


def _headroom_in_space(problem: Problem, share: str) -> Iterator[str]:
    own_hull = (feasible for name, feasible in problem.sets.items() if name not in (problem.requests or {}))
    discs = [feasible for feasible in own_hull if isinstance(feasible, Disc)]
    if len(discs) < len(problem.sets):
        yield f"For headroom, each vertex of that hull moves {share} of the way to the vertices' mean."
    if discs:
        where = f", {short_point(discs[0].centre)}" if len({disc.centre for disc in discs}) == 1 else ""
        yield f"For headroom, a disc shrinks {share} of the way to the centre of its smallest member{where}."


def _requests(problem: Problem) -> Iterator[str]:
    summaries = [_requested(problem, name) for name in problem.sets]
    members = dict.fromkeys(summary.members for summary in summaries if summary.members)
    if len(summaries) == 1 and not members:
        whose = "the set"
    else:
        match problem.dynamics.prediction:
            case "perfect":
                whose = "the set in force"
            case "persistent":
                whose = "the set of the step before"
            case other:
                assert_never(other)
    sentence = _requests_on_a_line if problem.dimension == 1 else _requests_in_space
    yield sentence(problem, summaries, whose)
    if problem.headroom:
        share = short_number(problem.headroom)
        if problem.dimension == 1:
            yield f"That is with headroom: each end has moved {share} of the way to the middle."
        else:
            yield from _headroom_in_space(problem, share)
    yield from list(members)[:_MOST_SETS]


def _start(problem: Problem) -> str:
    if problem.kernel is not None:
        return "An image starts without error."
    subject = "The first error plus request" if problem.initial_is_state else "The first error"
    corners = list({corner for piece in problem.initial or () for corner in piece})
    if not corners:
        return f"{subject} is zero."
    if len(corners) == 1:
        return f"{subject} is {short_point(corners[0])}."
    if problem.dimension > _MOST_AXES:
        return f"{subject} lies in the given initial set."
    return f"{subject} lies in the given initial set, which spans {_extent(corners)}."


def _look_like_devices(problem: Problem) -> bool:
    """Named sets that can each be off, and are not just the same device with some setpoints missing."""
    sets = [set(feasible.hull_points) for feasible in problem.sets.values()]
    is_named = all(isinstance(name, str) for name in problem.sets)
    is_power = problem.dimension == 1 or bool(problem.unit)
    can_be_off = all((0,) * problem.dimension in points for points in sets)
    return is_named and is_power and can_be_off and set().union(*sets) not in sets


def _order(problem: Problem) -> Iterator[str]:
    if problem.transitions is None:
        if len(problem.sets) > 1:
            together = " Devices that serve one request together go into one `sum`."
            yield "One set is in force at a time." + together * _look_like_devices(problem)
        return
    allowed = sum(len(set(row)) for row in problem.transitions.values())
    possible = len(problem.sets) ** 2
    if allowed == 0:
        yield "No set may follow any: the transitions end every run after one step."
    elif allowed < possible:
        yield f"Sets follow each other only as the transitions allow ({allowed:,} of {possible:,} pairs)."


def _box(box: Box, unit: str | None) -> str:
    spans = [span_text(low, high) for low, high in box]
    after = f" {unit}" if unit else ""
    if len(spans) == 1:
        return f"the range {spans[0]}{after}"
    if len(set(spans)) == 1:
        return f"the range {spans[0]}{after} on each axis"
    return "the given box" if len(spans) > _MOST_LISTED else f"the box {' by '.join(spans)}{after}"


def _metric(matrix: Matrix) -> str:
    weights = tuple(row[axis] for axis, row in enumerate(matrix))
    is_diagonal = all(sum(map(bool, row)) == 1 for row in matrix)
    if len(matrix) > _MOST_LISTED:
        distance = "the given metric"
    elif is_diagonal:
        distance = f"squared differences with the weights {', '.join(map(short_number, weights))}"
    else:
        distance = f"the metric with the rows {', '.join(map(short_point, matrix))}"
    return f"Nearest is judged by {distance}; the size of the error stays Euclidean."


def _dwell(problem: Problem) -> Iterator[str]:
    parts = [part for own in problem.holds.values() for part in own.values()]
    counts = {part.dwell for part in parts}
    if len(counts) == 1:
        length = plural(max(counts), "step")
    elif len(problem.sets) == 1 and len(parts) <= _MOST_LISTED:
        length = ", ".join(f"{plural(part.dwell, 'step')} {where_held(part)}" for part in parts)
    else:
        length = f"{min(counts):,} to {max(counts):,} steps as given"
    if all(part.is_point for part in parts):
        yield f"After a switch the setpoint holds for {length}, whatever is requested."
    else:
        yield f"A switch is a change of part, which then holds for {length}, whatever is requested."
        yield "A held step implements the nearest point of that part."
    ending = ", and a change of set ends it" if len(problem.sets) > 1 else ""
    yield f"A hold includes the step of the switch{ending}. The first step is a switch."


def _setpoint_taken(dynamics: Dynamics) -> str:
    return "a nearest setpoint" if dynamics.choice is None else "the setpoint chosen for z"


def _thresholds(problem: Problem, thresholds: Mapping[Name, Sequence[Fraction]]) -> str:
    values, *others = thresholds.values()
    if len(problem.sets) > 1 or len(values) > _MOST_LISTED:
        where = "the given thresholds" + ", or else at the middles" * (len(others) + 1 < len(problem.sets))
    else:
        where = f"{in_a_row(list(map(short_number, values)))} {unit_of(problem)}".rstrip()
    return f"The choice passes from one setpoint to the next at {where}, where either may be taken."


def _choice(problem: Problem) -> Iterator[str]:
    choice = problem.choice
    if isinstance(choice, str):
        yield _SIDES[choice]
    elif choice is not None:
        if choice.thresholds:
            yield _thresholds(problem, choice.thresholds)
        if choice.noise:
            what = "The choice is made for" if choice.thresholds else "It is a nearest one to"
            yield f"{what} z + d, for any d in {_box(choice.noise, problem.unit)}; the error is taken from z."
        if choice.hysteresis:
            last = "The setpoint of the pixel scanned before" if problem.kernel else "The last setpoint"
            width = f"{short_number(choice.hysteresis)} {error_unit(problem)}".rstrip()
            yield f"{last} stays while z is less than {width} from its cell, and may stay at that distance."
            if len(problem.sets) > 1:
                yield "A change of set has no last setpoint."


def _rounding(rounding: Rounding, dynamics: Dynamics) -> Iterator[str]:
    step = short_number(rounding.step)
    grid = "whole numbers" if rounding.step == 1 else f"multiples of {step}"
    yield f"Requests and errors are {grid}."
    if dynamics.drops_fractions:
        summed = "Each neighbour's share" if rounding.each == "tap" else "The sum that a pixel receives"
        yield f"{summed if dynamics.kernel else 'The carried error'} is rounded {_ROUNDINGS[rounding.mode]}."


def _kernel(kernel: Matrix, dynamics: Dynamics) -> Iterator[str]:
    name = name_of(kernel)
    share = "its whole error" if dynamics.carried == 1 else f"{short_number(dynamics.carried)} of its error"
    by = f"the {name} kernel" if name else "the given kernel"
    exactly = "" if dynamics.rounding else ", without rounding"
    yield f"Each pixel takes {_setpoint_taken(dynamics)} and passes {share} on by {by}{exactly}."
    yield "A bound holds for every image of such pixels, of any size. Error that falls off an edge is lost."


def _mean(dynamics: Dynamics) -> Iterator[str]:
    untracked = "the mean is no longer tracked"
    if dynamics.carried < 1:
        yield f"Error leaks, so {untracked}: the setpoints need not average to the requests."
    elif dynamics.drops_fractions:
        yield f"Rounding drops fractions, so {untracked}: the setpoints need not average to the requests."
    elif dynamics.clamp is not None:
        yield f"Once a clamp engages, {untracked}: the setpoints need not average to the requests."


def _step(problem: Problem) -> Iterator[str]:
    dynamics = problem.dynamics
    if dynamics.kernel is not None:
        yield from _kernel(dynamics.kernel, dynamics)
    else:
        which = "Outside a hold each" if dynamics.dwell else "Each"
        whole = "the error" if dynamics.clamp else "the whole error"
        share = whole if dynamics.carry == 1 else f"{short_number(dynamics.carry)} of the error"
        every = "; every step" if dynamics.dwell else " and"
        yield f"{which} step implements {_setpoint_taken(dynamics)}{every} carries {share}."
    yield from _choice(problem)
    if dynamics.rounding is not None:
        yield from _rounding(dynamics.rounding, dynamics)
    if dynamics.metric is not None:
        yield _metric(dynamics.metric)
    if dynamics.dwell is not None:
        yield from _dwell(problem)
    if dynamics.clamp and dynamics.clamp.error:
        yield f"The carried error is clamped to {_box(dynamics.clamp.error, error_unit(problem))}."
    if dynamics.clamp and dynamics.clamp.input:
        yield f"The carried error plus the request is clamped to {_box(dynamics.clamp.input, problem.unit)}."
    yield from _mean(dynamics)


def assumptions(problem: Problem) -> tuple[str, ...]:
    """What must be true of a real device for an answer about this problem to hold, in sentences."""
    return (*_requests(problem), *_order(problem), _start(problem), *_step(problem))


def context_json(problem: Problem) -> dict[str, Any]:
    """The keys `read` and `assumes` of an answer."""
    counts = {
        "sets": len(problem.sets),
        "points": sum(feasible.summary.points for feasible in problem.sets.values()),
        "dimension": problem.dimension,
    }
    keys = {"keys": list(problem.dynamics.keys)} if problem.dynamics.keys else {}
    setpoints = {str(name): points_json(points) for name, points in _tabulated(problem).items()}
    listed = {"setpoints": setpoints} if setpoints else {}
    return {
        "read": {**counts, **keys, **listed, "notes": notes(problem)},
        "assumes": list(assumptions(problem)),
    }
