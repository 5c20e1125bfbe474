"""Upper bounds: the claimed regions hold the start, and no move leaves them."""

from collections.abc import Iterator

from ._fields import Field, show
from ._moves import Move, advance
from ._polyhedra import Point, Polyhedron, add, gap, integers, scale, slack, sub
from ._problem import Name, Problem


class Region:
    """The states that a step in any of `sets` can leave: the union of `pieces`."""

    def __init__(self, field: Field, problem: Problem) -> None:
        self.field = field.only("sets", "pieces")
        self.sets = [problem.name(name) for name in field["sets"].items()]
        self.pieces = [Polyhedron.hull(piece.points(problem.dimension)) for piece in field["pieces"].items()]


def regions(field: Field, problem: Problem) -> list[Region]:
    found = [Region(item, problem) for item in field.items()]
    names = [name for region in found for name in region.sets]
    field.require(
        len(set(names)) == len(names) == len(problem.sets), "modes", "every set needs exactly one region"
    )
    return found


def _images(source: Polyhedron, moves: list[Move], persistent: bool) -> Iterator[tuple[Move, list[Point]]]:
    """For each move, the vertices of the polytope of (error, next state) that it leads to from `source`.

    Under perfect prediction the two are the same, and written once.
    """
    copies = 2 if persistent else 1
    origin = (0,) * source.space
    states = Polyhedron.hull([v * 2 for v in source.vertices]) if persistent else source
    sums: dict[frozenset[Point], Polyhedron] = {}
    for move in moves:
        base = move.pairs[0][1]  # measured from a setpoint, all cells of a point set share one sum
        steps = [advance(origin, x, sub(y, base), persistent) for x, y in move.pairs]
        shifts = frozenset(error + state if persistent else state for error, state in steps)
        if shifts not in sums:
            sums[shifts] = states.plus(sorted(shifts))
        pad = origin * (copies - 1)
        cell = [integers((slack(row, scale(-1, base)), *row[1:], *pad)) for row in move.cell.rows]
        yield move, [add(v, scale(-1, base * copies)) for v in sums[shifts].cut(cell).vertices]


def _closed(problem: Problem, name: Name, sources: list[Polyhedron], region: Region) -> set[Point]:
    d, errors = problem.dimension, set()
    for source in sources:
        for move, image in _images(source, problem.sets[name].outer, problem.persistent):
            errors |= {v[:d] for v in image}
            if (point := gap(sorted({v[-d:] for v in image}), region.pieces)) is not None:
                choice = " to ".join(map(show, sorted(move.setpoints)))
                region.field.fail(
                    "invariance", f"in set {name!r}, choosing {choice} leaves it at {show(point)}"
                )
    return errors


def errors_within(problem: Problem, found: list[Region]) -> set[Point]:
    """Checks the regions, and returns points whose hull holds every error that can occur."""
    errors = set() if problem.initial_is_state else {v for piece in problem.initial for v in piece.vertices}
    for region in found:
        for name in region.sets:
            starts = problem.starts(name)
            for start in starts:
                if (point := gap(start.vertices, region.pieces)) is not None:
                    region.field.fail(
                        "start", f"a run in set {name!r} can start outside it, at {show(point)}"
                    )
            before = [r for r in found if any(name in problem.successors[other] for other in r.sets)]
            sources = [piece for r in before for piece in r.pieces]
            errors |= _closed(problem, name, sources if region in before else sources + starts, region)
    return errors
