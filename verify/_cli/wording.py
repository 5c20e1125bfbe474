"""The results of `bound`, `certify` and `iterate` in words."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from .._model.exact import Point, dot, point_text, root_decimal, root_text
from .._model.problem import Problem
from .._model.results import Bound, Inequalities, Iteration, Ranges, Region, Verdict
from .._model.trajectory import Block, Step, Trajectory
from .._model.words import plural as plural
from .._model.words import short_number, short_point
from .context import with_context
from .loop_wording import bits_lines, clamp_lines, divergence_lines, image_lines, image_size

# What goes past these is left to --json.
_MOST_POINTS = 40
_MOST_BLOCKS = 12
_MOST_STEPS = 8
_LONGEST_ROOT = 60

_LINE_WIDTH = 98
_PLAIN_EXPONENTS = range(-6, 16)
"""Decimals of other magnitudes are written with an exponent."""


def root(square: Fraction, *, up: bool = True) -> str:
    """`sqrt(85/4) ≈ 4.609772229`, with the decimal rounded to the safe side."""
    exact = root_text(square)
    decimal = root_decimal(square, up=up).normalize()
    shown = f"{decimal:f}" if decimal.adjusted() in _PLAIN_EXPONENTS else f"{decimal:e}"
    if len(exact) > _LONGEST_ROOT:
        return f"{shown} (rounded {'up' if up else 'down'}; --json has it exactly)"
    if exact == shown:
        return exact
    relation = "=" if Fraction(decimal) ** 2 == square else "≈"
    return f"{exact} {relation} {shown}"


def _ranges_text(ranges: Ranges, letter: str = "e") -> str:
    names = [letter] if len(ranges) == 1 else [f"{letter}{axis}" for axis in range(1, len(ranges) + 1)]
    return ", ".join(
        f"{short_number(low)} ≤ {name} ≤ {short_number(high)}"
        for name, (low, high) in zip(names, ranges, strict=True)
    )


def _listed(points: Sequence[Point]) -> Iterator[str]:
    line = " "
    for word in map(short_point, points[:_MOST_POINTS]):
        if line.strip() and len(line) + len(word) > _LINE_WIDTH:
            yield line
            line = " "
        line += f" {word}"
    yield line
    if len(points) > _MOST_POINTS:
        yield f"  and {len(points) - _MOST_POINTS} more; --json has them all"


def region_lines(title: str, region: Region) -> Iterator[str]:
    if len(region.pieces) == 1:
        yield f"{title}, {plural(len(region.vertices), 'vertex', 'vertices')}:"
        yield from _listed(region.vertices)
    elif region.outline:
        yield f"{title}, a non-convex polygon with {len(region.outline)} vertices:"
        yield from _listed(region.outline)
    else:
        yield f"{title}, a union of {len(region.pieces)} convex pieces:"
        for piece in region.pieces:
            yield from _listed(piece)


def _set_lines(title: str, region: Region | None, inequalities: Inequalities | None) -> Iterator[str]:
    if region:
        yield from region_lines(title, region)
    elif inequalities:
        yield f"{title}, given by {plural(len(inequalities), 'inequality', 'inequalities')}; --json has them"
    else:
        yield f"the {title} is in the certificate"


def _invariant_set(problem: Problem) -> str:
    return "invariant set" if problem.dynamics.state_is_error else "invariant set of z = e + x"


def _headline(result: Bound) -> str:
    """The status `exact` is about the set. Standing alone before a number, it would vouch for that too."""
    if result.bound_squared is None:
        return "unknown: no bound on the error was proved"
    status = "exact set, bound not shown to be tight" if result.status == "exact" else result.status
    return f"{result.status if result.tight else status}: ‖e‖ ≤ {root(result.bound_squared)}"


def _lower_bound(result: Bound) -> str:
    if result.image:
        reaches = f"{image_size(result.image)} reaches"
        if result.tight:
            return f"no smaller bound holds: {reaches} it"
        return f"{reaches} {root(result.lower_bound_squared, up=False)}"
    # docs/certificates.md says why only then real runs are known to approach the lower bound.
    of_runs = result.problem.dynamics.state_is_error and result.problem.initial is None
    if result.tight:
        return "no smaller bound holds" if of_runs else "no invariant set gives a smaller bound"
    at_least = "the worst error is at least" if of_runs else "no invariant set gives less than"
    return f"{at_least} {root(result.lower_bound_squared, up=False)}"


def _why_stopped(result: Bound) -> Iterator[str]:
    if result.stopped:
        yield f"stopped: {result.stopped}"
    elif result.timed_out:
        yield "stopped: the time limit was reached"
    elif result.bound_squared is None:
        yield "stopped: the search gave up before an invariant set was found"


def _invariant_lines(result: Bound) -> Iterator[str]:
    title = _invariant_set(result.problem)
    if result.status == "exact":
        title = f"minimal convex {title}" if result.problem.convex else f"minimal {title}"
    if result._set_exceeds_bound:
        yield "that is proved without hulls, so the convex set below reaches farther"
    if not result.modes:
        yield from _set_lines(title, result.region, result.inequalities)
    names_by_region: dict[Region, list[str]] = {}
    for name, region in result.modes.items():
        names_by_region.setdefault(region, []).append(repr(name))
    for region, names in names_by_region.items():
        yield from region_lines(f"{title} after a step in {', '.join(names)}", region)


def _bracket_lines(result: Bound) -> Iterator[str]:
    if result.divergence:
        yield from divergence_lines(result.problem, result.divergence)
        return
    yield _headline(result)
    yield _lower_bound(result)
    yield from _why_stopped(result)
    if result.ranges:
        yield _ranges_text(result.ranges)
    if result.input_ranges:
        yield _ranges_text(result.input_ranges, "z")
    yield from bits_lines(result)
    yield from clamp_lines(result)
    if result.bound_squared is not None:
        yield from _invariant_lines(result)


def bound_lines(result: Bound) -> Iterator[str]:
    return with_context(_bracket_lines(result), result.problem)


def _step(step: Step) -> str:
    member = "" if step.parameter is None else f" at parameter {short_number(step.parameter)}"
    if step.heaters is not None:
        locked_on, free = step.heaters
        member = f" with {len(locked_on)} locked on and {len(free)} free"
    return f"in set {step.set!r}{member}, request {short_point(step.x)}; it implements {short_point(step.y)}"


def _block_lines(block: Block) -> Iterator[str]:
    times = "once" if block.repeat == 1 else f"{block.repeat:,} times"
    if len(block.steps) == 1:
        yield f"  {times}: {_step(block.steps[0])}"
        return
    yield f"  {times}, these {len(block.steps)} steps in turn:"
    yield from (f"    {_step(step)}" for step in block.steps[:_MOST_STEPS])
    if len(block.steps) > _MOST_STEPS:
        yield "    … (--json has them all)"


def trajectory_lines(run: Trajectory) -> Iterator[str]:
    yield f"starting from the error {point_text(run.start)}:"
    for block in run.blocks[:_MOST_BLOCKS]:
        yield from _block_lines(block)
    if len(run.blocks) > _MOST_BLOCKS:
        yield f"  … and {plural(len(run.blocks) - _MOST_BLOCKS, 'more block')} (--json has them all)"
    last = run.end
    norm = root_decimal(dot(last, last), up=False).normalize()
    yield f"after {plural(run.length, 'step')} the error is {short_point(last)}, of norm {norm:g} or more"


def _decision_lines(result: Verdict) -> Iterator[str]:
    parts = []
    if result.bound_squared is not None:
        parts.append(f"‖e‖ ≤ {root(result.bound_squared)}")
    if result.limits:
        parts.append(_ranges_text(result.limits))
    claim = ", ".join(parts)
    if result.verdict == "proved":
        yield f"proved: every {'image, of any size,' if result.problem.kernel else 'run'} keeps {claim}"
        yield from _set_lines(_invariant_set(result.problem), result.region, result.inequalities)
    elif result.trajectory:
        yield f"refuted: this run breaks {claim}"
        yield from trajectory_lines(result.trajectory)
    elif result.image:
        yield f"refuted: {image_size(result.image)} breaks {claim}"
        yield from image_lines(result.image)
    else:
        witness = "an image" if result.problem.kernel else "a run"
        yield f"unknown: neither an invariant set nor {witness} decides {claim}"
        if result.reason:
            yield result.reason
        if result.known:
            yield "what is known:"
            yield from (f"  {line}" for line in _bracket_lines(result.known))


def verdict_lines(result: Verdict) -> Iterator[str]:
    return with_context(_decision_lines(result), result.problem)


def _convergence_lines(result: Iteration) -> Iterator[str]:
    done = f"{plural(result.iterations, 'iteration')} of {result.operator}"
    yield f"converged after {done}" if result.converged else f"unknown: not converged after {done}"
    if result.rounded_at:
        yield f"rounded in iterations {', '.join(map(str, result.rounded_at))}, so the set may not be minimal"
    elif result.converged:
        yield "nothing was rounded, so the set is minimal"
    if result.region.pieces:
        yield from region_lines("invariant set" if result.converged else "last iterate", result.region)


def iteration_lines(result: Iteration) -> Iterator[str]:
    lines = _convergence_lines(result)
    return with_context(lines, result.problem, result.assumes) if result.problem else lines
