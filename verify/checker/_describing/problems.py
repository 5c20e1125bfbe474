"""A certificate's problem in words, so that a reader can tell whether it is the one meant."""

from collections import Counter
from collections.abc import Iterator

from .._rules import keys
from .._rules.moves import Part
from .._rules.problem import Problem
from .._rules.sets import Disc, Family, FeasibleSet, Heaters, ListedSum, Sum, Union
from .notation import MOST_LISTED, Notation, listed, literally

_PARTS = {"points": "the points", "polytope": "the polytope spanned by"}


def _set(feasible: FeasibleSet, notation: Notation) -> str:
    match feasible:
        case Heaters():
            return f"heaters of the powers {listed(list(map(notation.number, feasible.powers)))}"
        case Family() if feasible.kind == "pv":
            p_max, tan = (notation.number(feasible.body[key].number()) for key in ("p_max", "tan_phi"))
            return f"PV triangles with p_max {p_max} and tan_phi {tan}"
        case Family():
            return f"the family {literally(feasible.body.value)}"
        case Disc():
            body = feasible.members.body
            values = {key: dict.fromkeys(body[key].numbers()) for key in body.table()}
            given = [f"{key} {' to '.join(map(notation.number, ends))}" for key, ends in values.items()]
            return f"{'any' if feasible.has_members else 'the'} disc with {listed(given)}"
        case ListedSum():
            return _set(feasible.written, notation)
        case Sum():
            devices = (
                "either " * (index in feasible.varying) + " or ".join(_set(own, notation) for own in each)
                for index, each in enumerate(feasible.devices)
            )
            return f"the sum of {listed([f'({words})' for words in devices], ' + ')}"
        case Union():
            parts = [f"{_PARTS[kind]} {notation.points(points)}" for kind, points in feasible.entries]
            return f"the union of {listed(parts, '; ')}" if feasible.kind == "union" else parts[0]
        case _:
            return f"the points {notation.points(feasible.spanning)}"


def set_lines(problem: Problem, notation: Notation) -> Iterator[str]:
    devices = list(problem.sets.items())
    for name, device in devices[:MOST_LISTED]:
        yield f"set {name!r}: {_set(device.feasible, notation)}"
    kinds = Counter(device.feasible.kind for _, device in devices[MOST_LISTED:])
    if kinds:
        yield f"further sets: {', '.join(f'{count} of the kind {kind}' for kind, count in kinds.items())}"


def _requests(problem: Problem, notation: Notation) -> Iterator[str]:
    whose = "the set in force" if problem.dynamics.state_is_error else "the set of the step before"
    own = {name: device.own_requests for name, device in problem.sets.items() if device.own_requests}
    widest = notation.extent([x for device in problem.sets.values() for x in device.request_points])
    where = "the requests" if own else "the hull"
    yield f"requests: each lies in {where} of {whose} (greatest extent: {widest})"
    if own:
        hulls = [
            f"of {name!r}, the hull of {notation.points(sorted(points))}" for name, points in own.items()
        ]
        rest = "; of the others, their hull" if len(own) < len(problem.sets) else ""
        yield f"requests {listed(hulls, '; ')}{rest}"
    if share := keys.headroom(problem.field):
        yield f"headroom: {notation.number(share)}, which those requests include"


def _start(problem: Problem, notation: Notation) -> str:
    pieces = [sorted(piece.vertices) for piece in problem.initial]
    words = [("the hull of " if len(piece) > 1 else "") + notation.points(piece) for piece in pieces]
    subject = "initial error plus request" if problem.initial_is_state else "initial error"
    return f"{subject}: {listed(words, '; or ')}"


def _transitions(problem: Problem) -> str:
    rows = problem.control.successors
    if not problem.control.restricts_order:
        return "transitions: any set may follow any"
    if not any(rows.values()):
        return "transitions: NONE, so every run ends after its first step"
    following = {name: listed(sorted(map(repr, row))) or "none" for name, row in rows.items()}
    return "transitions: only " + listed([f"{name!r} -> {row}" for name, row in following.items()], "; ")


def _part(part: Part, notation: Notation) -> str:
    if len(part) == 1:
        return notation.point(part[0])
    if len(part[0]) == 1:
        return f"the nearest point from {notation.point(part[0])} to {notation.point(part[1])}"
    return f"the nearest point in the hull of {listed(list(map(notation.point, part)))}"


def _keys(problem: Problem, notation: Notation) -> Iterator[str]:
    dynamics = problem.dynamics
    if problem.kernel:
        written = literally(problem.field["kernel"].value)
        yield f"kernel: {written}, whose weights sum to {notation.number(dynamics.carry)}"
    elif dynamics.carry != 1:
        yield f"carry: {notation.number(dynamics.carry)} of the error reaches the next step"
    for subject, box in (("carried error", dynamics.error_clamp), ("input", dynamics.input_clamp)):
        if box:
            yield f"clamp: the {subject} is kept within {notation.extent(list(zip(*box, strict=True)))}"
    if problem.metric.matrix:
        rows = listed(list(map(notation.vector, problem.metric.matrix)))
        yield f"metric: nearest by the matrix with the rows {rows}"
    if rounding := dynamics.rounding:
        each = "each tap's share" if rounding.each_tap else "the sum of the taps"
        what = each if problem.kernel else "the carried error"
        step = notation.number(rounding.step)
        yield f"rounding: {rounding.mode}, of {what}; requests and errors are multiples of {step}"
    if any(device.choice for device in problem.sets.values()):
        yield f"choice: {literally(problem.field['choice'].value)}"
    holds = [
        f"{_part(part, notation)} of {name!r} for {notation.number(steps)} steps"
        for name, device in problem.sets.items()
        for part, steps in device.dwell.items()
    ]
    if holds:
        yield f"dwell: a switch holds {listed(holds)}"


def loop_lines(problem: Problem, notation: Notation) -> Iterator[str]:
    yield from _requests(problem, notation)
    yield _start(problem, notation)
    yield _transitions(problem)
    yield from _keys(problem, notation)
