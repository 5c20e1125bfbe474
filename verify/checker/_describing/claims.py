"""What a valid certificate has established, in words."""

from collections.abc import Iterator

from .._comparing.requirements import greatest_squared
from .._rules import keys
from .._rules.conclusions import Conclusions, Growth
from .._rules.problem import Problem
from .._rules.trajectory import RealRun
from .notation import EXACT, Notation, root


def _subject(problem: Problem) -> str:
    """Names whatever changes the runs, lest the claim be taken for one about the plain device."""
    from_zero = not problem.initial_is_state and not any(
        any(vertex) for piece in problem.initial for vertex in piece.vertices
    )
    caveats = ["restricted transitions"] if problem.control.restricts_order else []
    caveats += [] if from_zero else ["its own initial set"]
    if own_keys := [key for key in keys.KEYS if key in problem.field]:
        caveats.append(f"its own {', '.join(own_keys)}")
    name = f"this problem with {' and '.join(caveats)}" if caveats else "this problem"
    sets = EXACT.plural(len(problem.sets), "set")
    return f"{name} ({sets}, dimension {problem.dimension}, {problem.dynamics.prediction} prediction)"


def _run(problem: Problem, run: RealRun, notation: Notation) -> str:
    if run.width is None:
        steps = f"a run of {notation.plural(run.length, 'step')}"
        return f"an image made from {steps}" if problem.kernel else steps
    return f"an image of {run.width} by {run.length // run.width} pixels"


def _growth(problem: Problem, growth: Growth, notation: Notation) -> str:
    along = notation.point(growth.direction)
    if problem.kernel:
        return f"the error is unbounded: along {along} it grows with the size of a flat image"
    if not growth.amount:
        return (
            f"the error is unbounded: a flat side and a circle, in turn, drive it ever further along {along}"
        )
    period = "step" if growth.steps == 1 else notation.plural(growth.steps, "step")
    rate = f"by at least {notation.end(growth.amount, up=False)} in every {period}"
    return f"the error is unbounded: its product with {along} can grow {rate}"


def _statements(shown: Conclusions, notation: Notation) -> Iterator[str]:
    problem = shown.problem
    if shown.growth:
        yield _growth(problem, shown.growth, notation)
    if shown.run and shown.broken:
        yield f"{_run(problem, shown.run, notation)} breaks {notation.limits(shown.broken, kept=False)}"
    if shown.limits:
        subject = "image" if problem.kernel else "run"
        yield f"every {subject} keeps to {notation.limits(shown.limits, kept=True)}"
    if shown.lower_bound is not None:
        derived = "images reach or approach" if problem.kernel else "every closed invariant set allows"
        reaches = f"{_run(problem, shown.run, notation)} reaches" if shown.run else derived
        least = notation.square(shown.lower_bound, up=False)
        yield f"{reaches} |e|^2{notation.space}>={notation.space}{least}"
    if shown.minimal:
        is_shared = shown.has_one_region and len(problem.sets) > 1
        among = ", among those with one region for all sets," if is_shared else ""
        convex = "convex " * (problem.convex and not problem.dynamics.rounding)
        yield f"the set given is{among} the minimal {convex}invariant set"
    if shown.engagement:
        yield f"a clamp engages in {_run(problem, shown.engagement, notation)}"
    if shown.clamp_is_idle:
        yield "no clamp ever engages"


def claim_words(shown: Conclusions, notation: Notation = EXACT) -> str:
    return f"for {_subject(shown.problem)}, {'; '.join(_statements(shown, notation))}"


def bound_lines(shown: Conclusions) -> Iterator[str]:
    """The norms as decimals. The first line says whether there is a bound at all."""
    greatest = greatest_squared(shown.limits)
    if shown.growth:
        yield "bound: NONE, the error is unbounded"
    elif shown.broken:
        yield "bound: NONE, this is a refutation"
        if shown.broken.squared is not None and shown.broken.squared >= 0 and not shown.broken.box:
            yield f"the run reaches: |e| > {root(shown.broken.squared, up=False)}"
    elif greatest is None:
        yield "bound: NONE, this is a lower bound alone"
    else:
        yield f"bound: |e| <= {root(greatest)}"
    if shown.lower_bound is not None:
        least = max(shown.lower_bound, 0)
        yield f"lower bound: {'the same' if least == greatest else root(least, up=False)}"
