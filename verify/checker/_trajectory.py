"""Refutations: replays a trajectory, checking each block on its first and last pass."""

from ._derivation import read_step
from ._fields import Field
from ._polyhedra import Point, Polyhedron, add, scale, sub
from ._problem import Name, Problem

Step = tuple[Name, Point, Point]


def _passes(field: Field, problem: Problem, step: Step, following: Step | None, errors: list[Point]) -> None:
    """A step that leaves each of `errors` and, as cells are convex, any between them."""
    name, x, y = step
    if following:
        field.require(
            following[0] in problem.successors[name], "transition", "the next set cannot follow this"
        )
    if problem.persistent:  # this set has advertised the next request
        x = following[1] if following else y
    allowed = any(all(move.allows(x, y, error) for error in errors) for move in problem.sets[name].inner)
    request = "next request" if problem.persistent else "request"
    field.require(allowed, "move", f"no move has y as a nearest setpoint and the {request} in the hull")


def _start(field: Field, problem: Problem, error: Point, first: Step | None) -> None:
    state = error
    if problem.initial_is_state:
        state = add(error, first[1]) if first else field.fail("start", "there is no first request")
    elif problem.persistent and first:
        advertised = Polyhedron.hull(problem.sets[first[0]].requests)
        field.require(first[1] in advertised, "start", "the first request is outside the first set's hull")
    field.require(any(state in piece for piece in problem.initial), "start", "not a point of the initial set")


def replay(certificate: Field, problem: Problem) -> tuple[Point, int]:
    """The last error, and the number of steps."""
    blocks = [block.only("steps", "repeat") for block in certificate["trajectory"].items(least=0)]
    words = [[read_step(step, problem) for step in block["steps"].items()] for block in blocks]
    error = (
        certificate["start"].point(problem.dimension) if "start" in certificate else (0,) * problem.dimension
    )
    _start(Field(None, "start"), problem, error, words[0][0] if words else None)
    length = 0
    for index, (block, word) in enumerate(zip(blocks, words, strict=True)):
        repeat = block["repeat"].whole(1)
        drift = tuple(map(sum, zip(*(sub(x, y) for _, x, y in word), strict=True)))
        for position, (field, step) in enumerate(zip(block["steps"].items(), word, strict=True)):
            error = add(error, sub(step[1], step[2]))
            last = add(error, scale(repeat - 1, drift))
            if position + 1 < len(word):
                _passes(field, problem, step, word[position + 1], [error, last])
                continue
            if repeat > 1:
                _passes(field, problem, step, word[0], [error, sub(last, drift)])
            _passes(field, problem, step, words[index + 1][0] if index + 1 < len(words) else None, [last])
        error, length = last, length + repeat * len(word)
    return error, length
