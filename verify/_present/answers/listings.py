"""Ranges, the vertices of a set and the steps of a run, each with its shorter forms."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice, pairwise

from ..._model.exact import root_decimal
from ..._model.problem import Name, Problem
from ..._model.promise import Promise
from ..._model.results import Inequalities, Ranges, Region, RoundSet
from ..._model.trajectory import Step, Trajectory
from ..._model.units import (
    axes_of,
    either_text,
    error_unit,
    locks_text,
    shares_text,
    totals,
    unit_of,
    variables,
)
from ..._model.words import end_text, in_a_row, mode_text, plural, short_number, short_point, unrounded_point
from ..answer import Hint, Indented, Labelled, Part, Phrases, Shrinkable, Tabular, hinted

_MOST_ROWS_OF_RANGES = 2
_MOST_ROWS_OF_A_SET = 4
"""With its title."""
_MOST_ROWS_OF_MODES = 8
_MOST_ROWS_OF_STEPS = 10


def cut(
    entries: Callable[[], Iterator[Part]], hint: str, most: int, *, gives_way: bool = False
) -> Shrinkable:
    """A list that ends after the last whole entry that fits, but never on the title of those that follow."""
    first, mark = list(islice(entries(), most)), Hint(f"… ({hint})", "…")
    titles = {
        at for at, (a, b) in enumerate(pairwise(first), 1) if isinstance(a, str) and isinstance(b, Indented)
    }
    shorter = [[*first[:count], mark] for count in reversed(range(len(first))) if count not in titles]
    return Shrinkable(entries, shorter or [[]], most, gives_way)


def _ends(low: Fraction, high: Fraction) -> tuple[str, str]:
    return end_text(low, up=False), end_text(high, up=True)


def _ranges_in_words(problem: Problem, letter: str, ranges: Ranges, amounts: Sequence[str]) -> Shrinkable:
    """Many axes share one interval."""
    names = variables(problem, len(ranges), letter)
    phrases = [f" ≤ {name} ≤ ".join(_ends(*ends)) for name, ends in zip(names, ranges, strict=True)]
    if amounts:
        phrases.append(f"or {' by '.join(amounts)}")
    widest = f" ≤ {letter} ≤ ".join(_ends(min(low for low, _ in ranges), max(high for _, high in ranges)))
    shared = hinted(f"{widest} on each of the {len(ranges)} axes", "--full has their own ranges")
    whole = Phrases([*(f"{phrase}," for phrase in phrases[:-1]), phrases[-1]])
    return Shrinkable(lambda: [whole], [[shared]], _MOST_ROWS_OF_RANGES + bool(amounts))


def range_table(problem: Problem, of_error: Ranges | None, of_input: Ranges | None) -> Iterator[Tabular]:
    """Rounded to the safe side. Those of the error come with their units, and what they amount to."""
    rows, in_words = [], []
    for letter, ranges in (("e", of_error), ("z", of_input)):
        if not ranges:
            continue
        amounts = totals(problem, ranges) if letter == "e" else []
        in_words.append(_ranges_in_words(problem, letter, ranges, amounts))
        axes = axes_of(problem, len(ranges), unit_of(problem))
        for axis, name in enumerate(variables(problem, len(ranges), letter)):
            unit = f" {error_unit(problem, axes[axis][1])}".rstrip() if letter == "e" else ""
            rows.append(
                [name, *(end + unit for end in _ends(*ranges[axis])), amounts[axis] if amounts else ""]
            )
    if rows:
        has_amounts = any(row[-1] for row in rows)
        yield Tabular(
            ["range of", "at least", "at most", "amounts to" * has_amounts], rows, in_words=in_words
        )


def _shape(region: Region) -> str:
    if len(region.pieces) == 1:
        return plural(len(region.vertices), "vertex", "vertices")
    if region.outline:
        return f"a non-convex polygon with {len(region.outline):,} vertices"
    return f"a union of {len(region.pieces):,} convex pieces"


def _vertices(title: str, region: Region) -> Iterator[Part]:
    is_one_list = len(region.pieces) == 1 or region.outline
    lists = [region.outline or region.vertices] if is_one_list else region.pieces
    shown = dict.fromkeys(Phrases(dict.fromkeys(map(short_point, points))) for points in lists)
    remark = " (those that round alike are shown once)" * (sum(map(len, shown)) < sum(map(len, lists)))
    yield f"{title}, {_shape(region)}{remark}:"
    yield from (Indented([Labelled("", points)]) for points in shown)


def region_listing(title: str, region: Region, flag: str = "--full", *, gives_way: bool = True) -> Shrinkable:
    """`flag` is the command's way to get a list that does not fit."""
    brief = hinted(f"{title}, {_shape(region)}", f"{flag} lists them")
    return Shrinkable(lambda: _vertices(title, region), [[brief]], _MOST_ROWS_OF_A_SET, gives_way)


def set_listing(title: str, region: Region | None, inequalities: Inequalities | None) -> Part:
    if region:
        return region_listing(title, region)
    if not inequalities:
        return f"the {title} is in the certificate"
    opening = f"{title}, given by {plural(len(inequalities), 'inequality', 'inequalities')}"

    def whole() -> Iterator[Part]:
        on_states = f"{opening} on the state s"
        yield Hint(f"{on_states} (--json and --ine have them exactly):", f"{on_states}:")
        yield from (Indented([f"{short_point(a)}·s ≤ {short_number(b)}"]) for a, b in inequalities)

    return Shrinkable(whole, [[hinted(opening, "--full lists them")]], most=0)


def round_words(title: str, problem: Problem, balls: Sequence[RoundSet]) -> str:
    """Of one round set, or of one for each quadrant."""
    own, names = balls[0], list(map(repr, balls[0].sets))
    radii = [end_text(Fraction(root_decimal(ball.radius_squared, up=True)), up=True) for ball in balls]
    radius = in_a_row(radii, len(radii))
    after = f" after a step in {in_a_row(names, len(names))}" * (len(names) < len(problem.sets))
    if own.around_requests:
        return f"{title}: the requests" + f", and what lies within {radius} of them" * bool(
            own.radius_squared
        )
    half = {1: " with P ≥ 0", 0: "", -1: " with P ≤ 0"}[own.side]
    where = " in the quadrants I to IV" * bool(own.quadrant)
    return f"{title}{after}: the points{half} within {radius} of zero{where}"


def mode_listing(title: str, modes: Mapping[Name, Region]) -> Shrinkable:
    names_by_region: dict[Region, list[str]] = {}
    for name, region in modes.items():
        names_by_region.setdefault(region, []).append(repr(mode_text(name)))

    def whole() -> Iterator[Part]:
        for region, names in names_by_region.items():
            yield from _vertices(f"{title} after a step in {in_a_row(names, len(names))}", region)

    brief = hinted(f"{title}, with a region for each of {plural(len(modes), 'mode')}", "--full lists them")
    return Shrinkable(whole, [[brief]], _MOST_ROWS_OF_MODES, gives_way=True)


def _step(problem: Problem, step: Step) -> str:
    member = "" if step.parameter is None else f" at parameter {short_number(step.parameter)}"
    if step.disc is not None:
        member = f" at {step.disc.words}"
    elif step.heaters is not None:
        member = f" {locks_text(problem, step.set, *step.heaters)}"
    member += either_text(problem, step.set, step.either)
    member += "" if step.part is None else f", taking its part {step.part}"
    request = unrounded_point(step.x) if problem.choice else short_point(step.x)
    setpoint = short_point(step.y) + shares_text(step.shares)
    return f"in set {step.set!r}{member}, request {request}; it implements {setpoint}"


def run_listing(problem: Problem, run: Trajectory, broken: Promise) -> Iterator[Part]:
    def steps() -> Iterator[Part]:
        for block in run.blocks:
            times = "once" if block.repeat == 1 else plural(block.repeat, "time")
            if len(block.steps) == 1:
                yield f"{times}: {_step(problem, block.steps[0])}"
            else:
                yield f"{times}, these {len(block.steps):,} steps in turn:"
                yield from (Indented([_step(problem, step)]) for step in block.steps)

    yield f"starting from the error {short_point(run.start)}:"
    yield Indented([cut(steps, "--full lists every step", _MOST_ROWS_OF_STEPS, gives_way=True)])
    yield f"after {plural(run.length, 'step')} the error is {broken.breach_words(problem, run.end)}"
