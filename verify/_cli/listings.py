"""The vertices of a set and the steps of a run, in as many rows as the screen has left."""

from collections.abc import Iterator, Mapping

from .._model.problem import Name, Problem
from .._model.promise import Promise
from .._model.results import Inequalities, Region
from .._model.trajectory import Block, Step, Trajectory
from .._model.units import locks_text
from .._model.words import in_a_row, mode_text, plural, short_number, short_point
from .screen import ENDLESS, packed, wrapped

_MOST_ROWS_OF_A_SET = 4
"""With its title. A longer list tells the reader nothing, even where it fits."""
_MOST_ROWS_OF_MODES = 8
_MOST_ROWS_OF_A_RUN = 12


def _shape(region: Region) -> str:
    if len(region.pieces) == 1:
        return plural(len(region.vertices), "vertex", "vertices")
    if region.outline:
        return f"a non-convex polygon with {len(region.outline):,} vertices"
    return f"a union of {len(region.pieces):,} convex pieces"


def _listing(title: str, region: Region) -> Iterator[str]:
    is_one_list = len(region.pieces) == 1 or region.outline
    lists = [region.outline or region.vertices] if is_one_list else region.pieces
    shown = dict.fromkeys(tuple(dict.fromkeys(map(short_point, points))) for points in lists)
    remark = " (those that round alike are shown once)" * (sum(map(len, shown)) < sum(map(len, lists)))
    yield from wrapped([f"{title}, {_shape(region)}{remark}:"])
    for words in shown:
        yield from wrapped(packed(words, "  "))


def _if_it_fits(lines: Iterator[str], rows: int, most: int) -> list[str] | None:
    kept: list[str] = []
    for line in lines:
        kept.append(line)
        if rows != ENDLESS and len(kept) > min(rows, most):
            return None
    return kept


def region_lines(
    title: str, region: Region, rows: int = _MOST_ROWS_OF_A_SET, flag: str = "--json"
) -> list[str]:
    """`flag` is the command's way to get a list that does not fit."""
    listed = _if_it_fits(_listing(title, region), rows, _MOST_ROWS_OF_A_SET)
    return listed or [f"{title}, {_shape(region)}; {flag} lists them"]


def set_lines(title: str, region: Region | None, inequalities: Inequalities | None, rows: int) -> list[str]:
    if region:
        return region_lines(title, region, rows, "--full")
    if not inequalities:
        return [f"the {title} is in the certificate"]
    opening = f"{title}, given by {plural(len(inequalities), 'inequality', 'inequalities')}"
    if rows != ENDLESS:
        return [f"{opening}; --full lists them"]
    listed = (f"  {short_point(a)}·s ≤ {short_number(b)}" for a, b in inequalities)
    return [f"{opening} on the state s (--json and --ine have them exactly):", *wrapped(listed)]


def mode_lines(title: str, modes: Mapping[Name, Region], rows: int) -> list[str]:
    names_by_region: dict[Region, list[str]] = {}
    for name, region in modes.items():
        names_by_region.setdefault(region, []).append(repr(mode_text(name)))
    lines = (
        line
        for region, names in names_by_region.items()
        for line in _listing(f"{title} after a step in {in_a_row(names, len(names))}", region)
    )
    brief = f"{title}, with a region for each of {plural(len(modes), 'mode')}; --full lists them"
    return _if_it_fits(lines, rows, _MOST_ROWS_OF_MODES) or [brief]


def _step(problem: Problem, step: Step) -> str:
    member = "" if step.parameter is None else f" at parameter {short_number(step.parameter)}"
    if step.heaters is not None:
        member = f" {locks_text(problem, step.set, *step.heaters)}"
    return f"in set {step.set!r}{member}, request {short_point(step.x)}; it implements {short_point(step.y)}"


def _block_lines(problem: Problem, block: Block) -> Iterator[str]:
    times = "once" if block.repeat == 1 else plural(block.repeat, "time")
    if len(block.steps) == 1:
        yield f"  {times}: {_step(problem, block.steps[0])}"
        return
    yield f"  {times}, these {len(block.steps):,} steps in turn:"
    yield from (f"    {_step(problem, step)}" for step in block.steps)


def trajectory_lines(problem: Problem, run: Trajectory, broken: Promise, rows: int) -> list[str]:
    """A run that is too long is cut after the last whole line that fits."""
    opening = list(wrapped([f"starting from the error {short_point(run.start)}:"]))
    last = broken.breach_words(problem, run.end)
    ending = list(wrapped([f"after {plural(run.length, 'step')} the error is {last}"]))
    room = rows if rows == ENDLESS else min(rows, _MOST_ROWS_OF_A_RUN) - len(opening) - len(ending)
    entries: list[list[str]] = []
    used = 0
    for line in (line for block in run.blocks for line in _block_lines(problem, block)):
        entries.append(list(wrapped([line])))
        used += len(entries[-1])
        if used > room:
            while entries and (used >= room or entries[-1][-1].endswith(":")):
                used -= len(entries.pop())
            entries.append(["  … (--full lists every step)"])
            break
    return [*opening, *(line for entry in entries for line in entry), *ending]
