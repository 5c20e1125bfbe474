"""A certificate's problem and bound in words, so that a reader can tell whether they are the ones meant."""

from collections import Counter
from collections.abc import Iterator

from . import _keys
from ._fields import Field, show
from ._limits import Limits
from ._problem import Problem
from ._words import MOST_LISTED, extent, listed, literally, point_in_words, points_in_words, root


def _sets(problem: Problem) -> Iterator[str]:
    devices = list(problem.sets.items())
    for name, device in devices[:MOST_LISTED]:
        yield f"set {name!r}: {device.feasible.words()}"
    kinds = Counter(device.feasible.kind for _, device in devices[MOST_LISTED:])
    if kinds:
        yield f"further sets: {', '.join(f'{count} of the kind {kind}' for kind, count in kinds.items())}"


def _requests(problem: Problem) -> Iterator[str]:
    whose = "the set in force" if problem.dynamics.state_is_error else "the set of the step before"
    own = {name: device.own_requests for name, device in problem.sets.items() if device.own_requests}
    widest = extent(
        [x for device in problem.sets.values() for x in device.own_requests or device.feasible.spanning]
    )
    where = "the requests" if own else "the hull"
    yield f"requests: each lies in {where} of {whose} (greatest extent: {widest})"
    if own:
        hulls = [
            f"of {name!r}, the hull of {points_in_words(sorted(points))}" for name, points in own.items()
        ]
        rest = "; of the others, their hull" if len(own) < len(problem.sets) else ""
        yield f"requests {listed(hulls, '; ')}{rest}"
    if share := _keys.headroom(problem.field):
        yield f"headroom: {show(share)}, which those requests include"


def _start(problem: Problem) -> str:
    pieces = [sorted(piece.vertices) for piece in problem.initial]
    words = [("the hull of " if len(piece) > 1 else "") + points_in_words(piece) for piece in pieces]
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


def _loop(problem: Problem) -> Iterator[str]:
    dynamics = problem.dynamics
    if problem.kernel:
        written = literally(problem.field["kernel"].value)
        yield f"kernel: {written}, whose weights sum to {show(dynamics.carry)}"
    elif dynamics.carry != 1:
        yield f"carry: {show(dynamics.carry)} of the error reaches the next step"
    for subject, box in (("carried error", dynamics.error_clamp), ("input", dynamics.input_clamp)):
        if box:
            yield f"clamp: the {subject} is kept within {extent(list(zip(*box, strict=True)))}"
    if problem.metric.matrix:
        yield f"metric: nearest by the matrix with the rows {listed(list(map(show, problem.metric.matrix)))}"
    holds = [
        f"{point_in_words(setpoint)} of {name!r} for {show(steps)} steps"
        for name, device in problem.sets.items()
        for setpoint, steps in device.dwell.items()
    ]
    if holds:
        yield f"dwell: a switch holds {listed(holds)}"


def _bounds(claim: Field) -> Iterator[str]:
    limits = Limits.read(claim)
    greatest = limits.greatest_squared
    if claim["kind"].value == "unbounded":
        yield "bound: NONE, the error is unbounded"
    elif claim["kind"].value == "refutation":
        yield "bound: NONE, this is a refutation"
        if limits.squared is not None and limits.squared >= 0 and not limits.box:
            yield f"the run reaches: |e| > {root(limits.squared, up=False)}"
    elif greatest is None:
        yield "bound: NONE, this is a lower bound alone"
    else:
        yield f"bound: |e| <= {root(greatest)}"
    if "lower_bound_squared" in claim:
        least = max(claim["lower_bound_squared"].number(), 0)
        yield f"lower bound: {'the same' if least == greatest else root(least, up=False)}"


def describe(certificate: Field, problem: Problem) -> list[str]:
    """For a valid certificate, and the problem as the checker read it."""
    return [
        *_bounds(certificate["claim"]),
        *_sets(problem),
        *_requests(problem),
        _start(problem),
        _transitions(problem),
        *_loop(problem),
    ]
