"""Results in words."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from .._model.exact import Point, point_text, root_decimal, root_text, text
from .._model.results import Bound, Ranges, Region
from .._model.trajectory import Block, Step, Trajectory

_MOST_POINTS = 40
_MOST_BLOCKS = 12
_MOST_STEPS = 8
_LONGEST_NUMBER = 60


def root(square: Fraction, *, up: bool = True) -> str:
    """`sqrt(85/4) ≈ 4.609772229`, with the decimal rounded to the safe side."""
    exact, decimal = root_text(square), root_decimal(square, up=up).normalize()
    shown = f"{decimal:f}" if -7 < decimal.adjusted() < 16 else f"{decimal:e}"
    if len(exact) > _LONGEST_NUMBER:
        return f"{shown} (rounded {'up' if up else 'down'}; --json has it exactly)"
    if exact == shown:
        return exact
    return f"{exact} {'=' if Fraction(decimal) ** 2 == square else '≈'} {shown}"


def _number(value: Fraction) -> str:
    exact = text(value)
    if len(exact) <= _LONGEST_NUMBER // 2:
        return exact
    return f"≈{'-' * (value < 0)}{root_decimal(value * value, up=True):g}"


def _point(point: Point) -> str:
    return _number(point[0]) if len(point) == 1 else f"({', '.join(map(_number, point))})"


def plural(count: int, one: str, many: str = "") -> str:
    return f"1 {one}" if count == 1 else f"{count:,} {many or one + 's'}"


def _listed(points: Sequence[Point]) -> Iterator[str]:
    line = " "
    for word in map(_point, points[:_MOST_POINTS]):
        if len(line) > 1 and len(line) + len(word) > 98:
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


def ranges_text(ranges: Ranges) -> str:
    names = ["e"] if len(ranges) == 1 else [f"e{axis}" for axis in range(1, len(ranges) + 1)]
    return ", ".join(
        f"{_number(low)} ≤ {e} ≤ {_number(high)}" for e, (low, high) in zip(names, ranges, strict=True)
    )


def bound_lines(result: Bound) -> Iterator[str]:
    problem, upper, lower = result.problem, result.bound_squared, result.lower_bound_squared
    stopped = "the time limit was reached" if result.timed_out else "the search gave up"
    of_runs = not problem.persistent and problem.initial is None  # docs/certificates.md says why
    at_least = "the worst error is at least" if of_runs else "no invariant set gives less than"
    at_least += f" {root(lower, up=False)}"
    if upper is None or result.ranges is None or result.region is None:
        yield f"unknown: {stopped} before an invariant set was found"
        yield at_least
        return
    yield f"{result.status}: ‖e‖ ≤ {root(upper)}"
    if upper != lower:
        yield at_least + f"; {stopped}" * result.timed_out
    else:
        yield "no smaller bound holds" if of_runs else "no invariant set gives a smaller bound"
    yield ranges_text(result.ranges)
    kind = f"minimal {'convex ' * bool(problem.convex)}" if result.status == "exact" else ""
    title = f"{kind}invariant set{' of z = e + x' * problem.persistent}"
    if not result.modes:
        yield from region_lines(title, result.region)
    groups: dict[Region, list[str]] = {}
    for name, region in result.modes.items():
        groups.setdefault(region, []).append(repr(name))
    for region, names in groups.items():
        yield from region_lines(f"{title} after a step in {', '.join(names)}", region)


def _step(step: Step) -> str:
    member = "" if step.parameter is None else f" at parameter {_number(step.parameter)}"
    if step.heaters is not None:
        member = f" with {len(step.heaters[0])} locked on and {len(step.heaters[1])} free"
    return f"in set {step.set!r}{member}, request {_point(step.x)}; it implements {_point(step.y)}"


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
    size = root_decimal(sum((c * c for c in run.end), Fraction(0)), up=False)
    after = plural(run.length, "step")
    yield f"after {after} the error is {_point(run.end)}, of norm {size.normalize():g} or more"
