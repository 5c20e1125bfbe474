"""What `choice` and `rounding` have to do with an error."""

from dataclasses import replace
from fractions import Fraction

from ..._geometry.metric import Metric
from ..._geometry.vectors import add, sub, to_fraction, to_point, to_vector
from ..._model.dynamics import Choice
from ..._model.exact import Point
from ..._model.image import Image
from ..._model.problem import Problem
from ..._model.trajectory import Step, Trajectory
from ..._runs.members import Turn, members_of
from ..._runs.stepping import Scan, State, Stepper
from ..._system.dynamics import metric_of

_MOST_STEPS = 4_000
"""Of a run or an image that is taken again without its rounding."""
_FINER = 2**32
"""A step so many times finer stands for none, and keeps the numbers short."""


def passed_over(problem: Problem, last: Step, error: Point) -> Point | None:
    """A setpoint that is nearer than the one that `choice` has given the last step."""
    if problem.choice is None:
        return None
    (member,), setpoint, own = members_of(problem)[last.set], to_vector(last.y), to_vector(error)
    z, metric = add(own, setpoint), Metric(metric_of(problem))
    nearest = member.nearest(z)
    is_chosen = member.choices.of(setpoint, "any").holds(own)  # else it is held
    return to_point(nearest) if is_chosen and metric.square(sub(z, nearest)) < metric.square(own) else None


def parts_of_choice(problem: Problem, last: Step) -> list[str]:
    """Those that bear on a step, in the words of the problem file."""
    if not isinstance(choice := problem.choice, Choice):
        return [f'"{choice}"']
    given = {
        "hysteresis": choice.hysteresis,
        "thresholds": (choice.thresholds or {}).get(last.set),
        "noise": any(map(any, choice.noise or ())),
    }
    return [f"`{key}`" for key, value in given.items() if value]


def worst_without_rounding(problem: Problem, run: Trajectory | Image) -> Fraction | None:
    """The greatest squared error under the same requests. None if nothing is rounded, or they are many."""
    length = run.length if isinstance(run, Trajectory) else run.width * run.height
    if problem.rounding is None or not problem.dynamics.drops_fractions or not 0 < length <= _MOST_STEPS:
        return None
    finer = replace(problem.rounding, mode="nearest", step=problem.rounding.step / _FINER)
    stepper, members = Stepper(replace(problem, rounding=finer)), members_of(replace(problem, rounding=None))

    def turn(step: Step) -> Turn:
        return Turn(members[step.set][0], to_vector(step.x), to_vector(step.y))

    if isinstance(run, Image):
        scan = Scan(stepper, run.width)
        states = [scan.step(turn(pixel)) for row in run.rows for pixel in row]
    else:
        states = [State(to_vector(run.start))]
        for step in run:
            states.append(stepper.step(states[-1], turn(step)))
    return to_fraction(max(sum(c * c for c in state.error) for state in states))
