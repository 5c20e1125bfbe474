"""Under persistent prediction a move's x is the request of the step after it. A trajectory lists its own."""

from ..._geometry.vectors import Vector, add, sub, to_point, to_vector
from ..._model.problem import Name
from ..._model.trajectory import Block, Trajectory
from ..._system.dynamics import opening_of
from ..._system.system import System


def with_own_requests(system: System, first_state: Vector, blocks: list[Block]) -> Trajectory:
    """Hands each request on to the step that receives it."""
    opening = blocks[0].steps[0]
    first_error, request = opening_of(system.problem, system.devices[opening.set].requests, first_state)
    if system.properties.can_rest and (opening.parameter is not None or opening.heaters is not None):
        advertising = _advertising(system, opening.set, first_error, request)
        if advertising is not None:
            blocks, request = [advertising, *blocks], to_vector(advertising.steps[0].y)

    pending, result = to_point(request), []
    for block in blocks:
        *received, pending = pending, *(step.x for step in block.steps)
        first_pass = tuple(step.asked(x) for step, x in zip(block.steps, received, strict=True))
        result.append(Block(first_pass))
        if block.repeat > 1:  # later passes receive their first request from the block itself
            result.append(Block((first_pass[0].asked(pending), *first_pass[1:]), block.repeat - 1))
    return Trajectory(to_point(first_error), tuple(result))


def _advertising(system: System, name: Name, error: Vector, request: Vector) -> Block | None:
    """A first step that keeps the error, in a member whose hull holds the first request."""
    problem, d = system.problem, len(error)
    if name not in problem.successors(name) or problem.initial_is_state:
        return None
    for move in system.devices[name].inner:
        for setpoint in dict.fromkeys([request, *(choice[d : 2 * d] for choice in move.choices)]):
            step = move.step_with_shift([add(error, setpoint)], sub(request, setpoint))
            if step and to_vector(step.y) == setpoint:
                return Block((step,))
    return None
