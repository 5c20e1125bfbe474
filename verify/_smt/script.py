"""The question whether a step leaves a candidate set, as one SMT-LIB 2.6 script for other solvers."""

from collections.abc import Iterator
from fractions import Fraction

from .._model.dynamics import Choice
from .._model.exact import text
from .._model.problem import Problem
from .dynamics import equal, loop_of
from .escapes import escapes
from .kernels import unfit_for_images
from .linear import expanded
from .passages import Modes, passages
from .terms import Whole, compare, every
from .writer import Writer


def _remarks(problem: Problem, modes: Modes, *, is_exact: bool) -> Iterator[str]:
    if problem.dwell is not None:
        yield "; In a hold, y is not chosen. Held steps may follow, asked for x1_, x2_ and so on."
    if not is_exact:
        yield "; But the long hold of an interval is only enclosed: a model that needs mean_0 may be no step."
    if isinstance(problem.choice, Choice) and problem.choice.noise:
        yield "; y is chosen for z + d, where d is the noise."
    if problem.rounding is not None:
        yield f"; The integers e, x, y and z count steps of {text(problem.rounding.step)}."
        if problem.kernel is not None:
            yield "; The taps bring the errors e1_, e2_ and so on, each of the candidate or zero."
    if unfit := unfit_for_images(problem, modes):
        yield f"; Even if unsat, {unfit}."


def invariance_script(problem: Problem, modes: Modes) -> str:
    loop, writer = loop_of(problem), Writer(has_integers=problem.rounding is not None)
    cases, is_exact = [], True
    positions = {name: Fraction(position) for position, name in enumerate(problem.sets)}
    mode = "mode" if problem.rounding is None else Whole("mode")
    for passage in passages(problem, modes):
        in_this_set = compare(mode, "=", positions[passage.name])  # names are users' text, and stay out
        for escape in escapes(loop, modes, passage):
            case = every([in_this_set, equal(loop.y, escape.choice.y), escape.exact])
            is_exact &= escape.is_real
            cases.append(writer.write(expanded(case)))
    lines = [
        "; unsat if and only if the candidate set is invariant.",
        f"; A model is a step out of it, from {loop.in_words}: x is the request, y the setpoint",
        "; chosen for z, and mode the position of the feasible set in the problem, from 0.",
        *_remarks(problem, modes, is_exact=is_exact),
        "(set-info :smt-lib-version 2.6)",
        "(set-option :produce-models true)",
        f"(set-logic {writer.logic})",
        *writer.declarations(),
        "(assert (or false",  # `or` needs two arguments, and there may be only one case
        *(f"  {case}" for case in cases or ["false"]),
        "))",
        "(check-sat)",
    ]
    return "\n".join(lines) + "\n"
