"""Cycles of requests under which the error has no bound."""

from .conclusions import Growth
from .control import Name
from .devices import Device
from .fields import Field
from .polyhedra import Number, Point, dot
from .problem import Problem


def _by_drift(field: Field, problem: Problem) -> Growth:
    """With nothing leaked or clamped, a·e is the sum of all a·(x − y), and each cycle adds to it.

    Only a kernel then leaves anything to round, and its cycle of one step must gain more than that can lose.
    """
    direction = field.only("direction", "cycle")["direction"].point(problem.dimension)
    keeps_all = problem.dynamics.carry == 1 and not problem.dynamics.intervals
    field.require(keeps_all, "divergence", "error leaks or is clamped")
    cycle = [item.only("set", "x") for item in field["cycle"].items()]
    field.require(len(cycle) == 1 or not problem.kernel, "divergence", "with a kernel the cycle has one step")
    names = [problem.name(item["set"]) for item in cycle]
    rounding = problem.dynamics.rounding
    growth: Number = (
        min(dot(direction, slip) for slip in rounding.slips(problem.dimension)) if rounding else 0
    )
    for index, (item, name) in enumerate(zip(cycle, names, strict=True)):
        item.require(
            name in problem.control.successors[names[index - 1]], "transition", "it cannot come here"
        )
        device, x = problem.sets[name], item["x"].point(problem.dimension)
        on_grid = not rounding or rounding.is_on_grid(x)
        item.require(on_grid and device.takes(x), "move", "the set has no such request")
        growth += dot(direction, x) - max(dot(direction, y) for y in device.feasible.spanning)
    field.require(growth > 0, "divergence", "the requests do not exceed the setpoints in that direction")
    return Growth(direction, growth, len(cycle))


def _is_on_a_flat_side(problem: Problem, name: Name, x: Point, nearer: Point, direction: Point) -> bool:
    """Whether one member takes x and holds `nearer`, and none of its points lies further in the direction."""
    device, height = problem.sets[name], dot(direction, x)
    if dot(direction, nearer) != height:
        return False
    if device.disc:
        return device.disc.doubt(x, nearer, direction) == 0
    is_nearest = any(move.allows(x, nearer, direction) for move in problem.control.inner(None, name, nearer))
    is_convex = device.feasible.is_continuous
    return is_nearest and (is_convex or all(dot(direction, y) <= height for y in device.feasible.spanning))


def _is_a_tip(device: Device, x: Point, direction: Point) -> bool:
    """Whether x lies in that direction on the circle of a member, whose arc goes on to both sides of it."""
    if not device.disc or x[0] * direction[1] != x[1] * direction[0] or dot(x, direction) <= 0:
        return False
    members = device.disc.members
    least, greatest = members.radius
    return least**2 <= dot(x, x) <= greatest**2 and all(
        side * x[0] < reach or (side * x[0] == reach > 0 and x[1] == 0)
        for side, (_, reach) in members.reach.items()
    )


def _by_a_circle(field: Field, problem: Problem) -> Growth:
    """Under persistent prediction, steps alternate between a flat side and a circle. Other sets rest.

    Each x lies as far in the direction a as its member does, so no step lowers a·z. If z were bounded,
    a·(x − y) would therefore tend to zero. On the circle only x lies that far, so y would tend to x there,
    and z, before that step and after it, to the line through zero along a. The step on the flat side comes
    between two of those, so it too would move z ever less, and its y would tend to its x. But `nearer` is a
    setpoint of that side, and is strictly nearer than x to every point of the line.
    """
    direction = field.only("direction", "cycle", "nearer")["direction"].point(problem.dimension)
    applies = problem.can_rest and not problem.dynamics.state_is_error
    field.require(applies, "divergence", "this needs persistent prediction, and no key of the deployed loop")
    cycle = [item.only("set", "x") for item in field["cycle"].items()]
    field.require(len(cycle) == 2, "divergence", "the cycle has one step on a flat side and one on a circle")
    flat, circle = (problem.name(item["set"]) for item in cycle)
    end, tip, nearer = (
        own.point(problem.dimension) for own in (cycle[0]["x"], cycle[1]["x"], field["nearer"])
    )
    may_follow, homes = problem.control.switching.may_follow, problem.control.homes
    on_a_cycle = may_follow(circle, homes(flat)) and may_follow(flat, homes(circle))
    field.require(on_a_cycle, "transition", "the sets lie on no cycle")
    cycle[1].require(_is_a_tip(problem.sets[circle], tip, direction), "move", "no circle has this tip")
    is_flat = _is_on_a_flat_side(problem, flat, end, nearer, direction)
    cycle[0].require(is_flat, "move", "no member has this request and `nearer` on its farthest side")
    field.require(dot(nearer, nearer) < dot(end, end), "divergence", "`nearer` is not nearer to zero")
    return Growth(direction, 0, len(cycle))


def growth(field: Field, problem: Problem) -> Growth:
    return (
        _by_a_circle(field, problem) if problem.has_discs and "nearer" in field else _by_drift(field, problem)
    )
