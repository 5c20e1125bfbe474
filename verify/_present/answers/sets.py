"""The answer of `certify` on a candidate set."""

from collections.abc import Iterator

from ..._model.exact import text
from ..._model.problem import Problem
from ..._model.units import either_text, locks_text, shares_text
from ..._model.words import plural, short_number, short_point
from ..._smt.verdicts import CounterexampleToInduction, SetVerdict
from ..answer import Answer, Indented, Labelled, Part


def step_parts(step: CounterexampleToInduction, persistent: bool, problem: Problem | None) -> list[Labelled]:
    """With the problem, heaters are named by their power."""
    name = "z" if persistent else "e"
    after = "" if step.previous is None else f", after a step in set {step.previous!r}"
    member = "" if step.parameter is None else f", at parameter {short_number(step.parameter)}"
    if step.disc is not None:
        member = f", at {step.disc.words}"
    elif step.heaters is not None and problem is not None:
        member = f", {locks_text(problem, step.set, *step.heaters)}"
    elif step.heaters is not None:
        member = f", with heaters {list(step.heaters[0])} locked on and {list(step.heaters[1])} free"
    part = "" if step.part is None else f" in part {step.part}"
    held = part + (", which is held" if step.is_held else "")
    noise = "" if step.noise is None else f", under the noise d = {short_point(step.noise)}"
    last = "" if step.last is None else f", after the setpoint {short_point(step.last)}"
    setpoint = f"y = {short_point(step.y)}{shares_text(step.shares)}{held}{noise}{last}"
    moves = [("request", f"x = {short_point(step.x)}"), ("implement", setpoint)]
    taps = [
        ("from", f"e = {short_point(error)}, with the weight {text(weight)}") for weight, error in step.taps
    ]
    whose = "" if step.next_mode is None else f" of {step.next_mode!r}"
    rows = [
        *(taps or [("from", f"{name} = {short_point(step.state)}{after}")]),
        ("in set", f"{step.set!r}{member}{either_text(problem, step.set, step.either)}"),
        *(reversed(moves) if persistent else moves),
        *(
            (
                "hold it" if part else "hold y",
                f"for {plural(n, 'more step')}, under the request x = {short_point(x)}",
            )
            for x, n in step.then_held
        ),
        ("reach", f"{name} = {short_point(step.next)}, outside the set{whose}"),
    ]
    return [Labelled(label, words, len("implement  ")) for label, words in rows]


def _parts(result: SetVerdict) -> Iterator[Part]:
    problem = result.problem
    if result.counterexample:
        yield "refuted: this step leaves the set (replayed exactly)"
        yield Indented(step_parts(result.counterexample, not problem.dynamics.state_is_error, problem))
        if result.counterexample.taps:
            yield "These errors are in the set, or the zero beyond an edge. No image need lead there."
        elif problem.kernel is not None:
            yield "Every pixel that passes error to this one has the error e. No image need lead there."
    elif result.verdict == "proved":
        yield "proved: the set is invariant (no step leaves it)"
        if problem.rounding is not None:
            yield f"The set is its points whose coordinates are multiples of {text(problem.rounding.step)}."
    else:
        yield f"unknown: {result.reason}"
    if result.contains_initial is False:
        yield Labelled(
            "warning:", "the set misses some start states, so it does not bound the runs of this problem"
        )


def of_set_verdict(result: SetVerdict) -> Answer:
    bounds_no_run = result.verdict == "proved" and not result.contains_initial
    return Answer.of("unknown" if bounds_no_run else result.verdict, _parts(result), result.problem)
