"""When a run of the one-tap loop is an image, so that a certificate need not list pixels.

Why it holds. Take a run from zero whose step k asks for xₖ, forms zₖ and results in eₖ. Give each pixel that
the last one depends on a *level*, so that its sources have that level or one less. The last has the run's
length, and what lies outside the image has the level 0. A linear function of row and column, cut into bands,
does this in an image that is large enough. By induction a pixel of level k has the error eₖ: it receives the
carry times a point between eₖ₋₁ and eₖ, and so needs a request that makes zₖ of that. With zₖ it may take the
step's setpoint, whatever the set, the metric, the thresholds or the noise.

At one end that request is xₖ. At the other it is the *resting request*, with which the step would lead from
eₖ to eₖ. Requests are convex, and so are the sums that a clamp on the input takes to zₖ. So it is enough that
the resting request is allowed. A clamp on the error keeps each coordinate between its two ends, but where it
bends, the coordinates no longer move in step, and the whole box between the two requests must be allowed.

Where the system can rest, the resting request is the setpoint, which is always allowed. So every run is an
image, and so are those that a derivation stands for.

The last step needs no resting request, as its level can be one pixel. proofs/every-run-is-an-image.claim.toml
and proofs/resting-fills-a-level.claim.toml prove all this.

No step needs one if the kernel has one tap, or all its taps go to one row below. The levels are then the
pixels of a chain, or rows, and each pixel receives just what its step does.

Rounding leaves no requests between the two, and under hysteresis a pixel depends on more than its sources.
"""

from collections.abc import Iterator, Sequence
from itertools import product

from .dynamics import Dynamics, Effect
from .fields import Field
from .keys import Kernel
from .polyhedra import Point, add, scale, sub
from .problem import Problem
from .runs import Block, Step


def require_levels(evidence: Field, problem: Problem) -> None:
    refused = problem.dynamics.rounding or problem.control.has_hysteresis
    evidence.require(not refused, "kernel", "with rounding or hysteresis a run is no image")
    evidence.require(evidence.items(least=0), "kernel", "an image needs a step")


def _levels_mix(kernel: Kernel) -> bool:
    """Whether a pixel may have a source of its own level."""
    rows = {down for down, _ in kernel}
    return len(kernel) > 1 and (len(rows) > 1 or rows == {0})


def _requests_of_a_level(dynamics: Dynamics, step: Step, taken: Effect) -> Iterator[Point]:
    """Their hull, with the step's own request, holds those of all its pixels."""
    on_error = dynamics._replace(input_clamp=())
    kept, unclamped = on_error.input_of(taken.error, scale(0, step.x))
    resting = sub(add(taken.error, step.y), kept)
    if on_error.one_pattern([taken, taken._replace(unclamped=unclamped)]):
        yield resting
    else:
        yield from product(*map(set, zip(step.x, resting, strict=True)))


def _require_rests(problem: Problem, error: Point, steps: Sequence[Step]) -> None:
    for step in steps:
        taken = problem.dynamics.step(error, step.x, step.y)
        error, requests = taken.error, [step.x, *_requests_of_a_level(problem.dynamics, step, taken)]
        moves = problem.sets[step.name].inner_around(None, step.y, step.member)
        if not any(all(move.allows(x, step.y, error) for x in requests) for move in moves):
            step.field.fail("kernel", "no allowed request keeps the error ", error, " up over an area")


def require_image(problem: Problem, block: Block, before: Point, after: Point) -> None:
    """Of real steps that lead from one error to the other, and that a further step follows.

    A block repeats only as a translation in which no clamp engages. In all its passes but the last, the
    resting requests are then the setpoints.
    """
    if not _levels_mix(problem.kernel):
        return
    _require_rests(problem, before, block.steps)
    if block.repeat > 1:
        for step in block.steps:
            after = sub(after, sub(step.x, step.y))
        _require_rests(problem, after, block.steps)
