"""Upper bounds: the claimed regions hold the start, and no move leaves them."""

from collections.abc import Iterator
from functools import cache

from ._fields import Field, show
from ._moves import Move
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


_Image = tuple[Move, list[Point], list[Point]]
"""A move, and points whose hulls are the errors and the next states that it can leave."""


def _within_cell(polytope: Polyhedron, move: Move) -> list[Point]:
    """The vertices of (polytope − the move's first setpoint) ∩ cell. Further coordinates are free."""
    back = scale(-1, move.setpoints[0])
    pad = (0,) * (polytope.space - len(back))
    cell = [integers((slack(row, back), *row[1:], *pad)) for row in move.cell.rows]
    return [add(v, back + pad) for v in polytope.cut(cell).vertices]


def _perfect(source: Polyhedron, moves: list[Move]) -> Iterator[_Image]:
    plus = cache(source.plus)  # measured from its setpoint, every cell of a point set needs the same sum
    for move in moves:
        shifts = tuple(add(x, sub(move.setpoints[0], y)) for x, y in move.pairs)
        errors = _within_cell(plus(shifts), move)
        yield move, errors, errors


def _persistent(source: Polyhedron, moves: list[Move]) -> Iterator[_Image]:
    d = source.space
    for move in moves:
        if len(move.setpoints) == 1:  # the next request does not depend on the error
            errors = _within_cell(source, move)
            yield move, errors, [add(e, x) for e in errors for x, _ in move.pairs]
        else:  # error and next state, end to end
            shifts = [sub(move.setpoints[0], y) + sub(x, y) for x, y in move.pairs]
            both = _within_cell(Polyhedron.hull([z + z for z in source.vertices]).plus(shifts), move)
            yield move, [v[:d] for v in both], [v[d:] for v in both]


def _closed(problem: Problem, name: Name, sources: list[Polyhedron], region: Region) -> set[Point]:
    images, found = _persistent if problem.persistent else _perfect, set()
    for source in sources:
        for move, errors, states in images(source, problem.sets[name].outer):
            found.update(errors)
            if (point := gap(states, region.pieces)) is not None:
                choice = " to ".join(map(show, move.setpoints))
                region.field.fail(
                    "invariance", f"in set {name!r}, choosing {choice} leaves it at {show(point)}"
                )
    return found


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
