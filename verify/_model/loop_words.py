"""What a step does, in sentences: the part of `assumes` that the keys of the deployed loop change."""

from collections.abc import Iterator

from .dynamics import Box, Dynamics, Matrix
from .kernels import name_of
from .problem import Problem
from .units import error_unit
from .words import plural, short_number, short_point, span_text

_MOST_LISTED = 4
"""Axes or setpoints. Longer lists would push the answer off the screen."""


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
    holds = [hold for name in problem.sets for hold in problem.dwells(name).items()]
    counts = {count for _, count in holds}
    if len(counts) == 1:
        length = plural(max(counts), "step")
    elif len(problem.sets) == 1 and len(holds) <= _MOST_LISTED:
        length = ", ".join(f"{plural(count, 'step')} at {short_point(point)}" for point, count in holds)
    else:
        length = f"{min(counts):,} to {max(counts):,} steps as given"
    yield f"After a switch the setpoint holds for {length}, whatever is requested."
    ending = ", and a change of set ends it" if len(problem.sets) > 1 else ""
    yield f"A hold includes the step of the switch{ending}. The first step is a switch."


def _kernel(kernel: Matrix, dynamics: Dynamics) -> Iterator[str]:
    name = name_of(kernel)
    share = "its whole error" if dynamics.carried == 1 else f"{short_number(dynamics.carried)} of its error"
    by = f"the {name} kernel" if name else "the given kernel"
    yield f"Each pixel takes a nearest setpoint and passes {share} on by {by}, without rounding."
    yield "A bound holds for every image of such pixels, of any size. Error that falls off an edge is lost."


def _mean(dynamics: Dynamics) -> Iterator[str]:
    untracked = "the mean is no longer tracked"
    if dynamics.carried < 1:
        yield f"Error leaks, so {untracked}: the setpoints need not average to the requests."
    elif dynamics.clamp is not None:
        yield f"Once a clamp engages, {untracked}: the setpoints need not average to the requests."


def step_sentences(problem: Problem) -> Iterator[str]:
    dynamics = problem.dynamics
    if dynamics.kernel is not None:
        yield from _kernel(dynamics.kernel, dynamics)
    else:
        which = "Outside a hold each" if dynamics.dwell else "Each"
        whole = "the error" if dynamics.clamp else "the whole error"
        share = whole if dynamics.carry == 1 else f"{short_number(dynamics.carry)} of the error"
        every = "; every step" if dynamics.dwell else " and"
        yield f"{which} step implements a nearest setpoint{every} carries {share}."
    if dynamics.metric is not None:
        yield _metric(dynamics.metric)
    if dynamics.dwell is not None:
        yield from _dwell(problem)
    if dynamics.clamp and dynamics.clamp.error:
        yield f"The carried error is clamped to {_box(dynamics.clamp.error, error_unit(problem))}."
    if dynamics.clamp and dynamics.clamp.input:
        yield f"The carried error plus the request is clamped to {_box(dynamics.clamp.input, problem.unit)}."
    yield from _mean(dynamics)
