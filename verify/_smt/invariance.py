"""Searches for a step that leaves a candidate set. It shares no cell or operator with `bound`.

Each case is screened by a linear relaxation, which can only rule it out. z3 is asked about the rest
exactly, and a step that it finds is replayed in rationals.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from .._geometry.unions import covered
from .._model.problem import Name, Problem
from .dynamics import equal, loop_of
from .escapes import Escape, Modes, escapes, source_pieces
from .replay import replayed
from .solver import Answer, solve
from .terms import Term, difference, evaluated, every
from .verdicts import Counterexample

_MANY_FACETS = 24
"""From here on, a linear program for each facet repays loading the solver: z3 is slow on long rationals."""


class Undecided(Exception):
    """z3 gave up, or found only steps that cannot be replayed in rationals."""


def holds_start(problem: Problem, modes: Modes) -> bool:
    """Whether the candidate holds every state in which a run can start."""
    loop = loop_of(problem)
    return all(
        covered(start, [piece.polyhedron for piece in modes[name]])
        for name in problem.sets
        for start in loop.start_states(name)
    )


def _solve_at(formula: Term, values: Mapping[str, Fraction]) -> Answer:
    """With some variables fixed, which leaves z3 little to do."""
    answer = solve(evaluated(formula, values))
    return replace(answer, model={**values, **answer.model})


def _screen(escape: Escape) -> tuple[Term, Answer]:
    """A linear formula that all steps of the case satisfy, and whether anything does."""
    if any(len(target) >= _MANY_FACETS for target in escape.targets):
        from .facets import crossings  # small problems do not load NumPy and HiGHS

        narrowed = []
        for target in escape.targets:
            crossable, has_tried = [], False
            for crossing in crossings(escape, target):
                crossable.append(target[crossing.facet])
                # If there is one target, the first vertex beyond it nearly always settles the case.
                if crossing.vertex and not has_tried:
                    has_tried = True
                    if (answer := _solve_at(escape.relaxed, crossing.vertex)).status == "sat":
                        return escape.relaxed, answer
            narrowed.append(crossable)
        escape = replace(escape, targets=narrowed)
    return escape.relaxed, solve(escape.relaxed)


class Search:
    def __init__(self, problem: Problem, modes: Modes) -> None:
        self._loop, self._modes = loop_of(problem), modes

    def counterexample(self) -> Counterexample | None:
        """None when the candidate is invariant."""
        undecided = False
        for escape, answer in self._answers():
            if answer.status == "sat":
                return replayed(self._loop, self._modes, escape, answer.model)
            undecided |= answer.status == "unknown"
        if undecided:
            raise Undecided
        return None

    def _answers(self) -> Iterator[tuple[Escape, Answer]]:
        """For the cases that their screens leave open. Those that are not linear come last."""
        nonlinear = []
        for name in self._loop.sets:
            for escape, simplified in self._cases(name):
                screen, suspect = _screen(simplified)
                if suspect.status == "unsat":
                    continue
                if escape.choice.rivals:
                    nonlinear.append((escape, screen))
                else:
                    yield escape, self._linear(escape, suspect)
        for escape, screen in nonlinear:
            yield escape, self._nonlinear(escape, screen)

    def _cases(self, name: Name) -> Iterator[tuple[Escape, Escape]]:
        """Each case of a set, and the same without its request where the dynamics allow that."""
        loop = self._loop
        sources = source_pieces(loop.problem, self._modes, name)
        regions = loop.without_request(name, sources, self._modes[name])
        for escape in escapes(loop, self._modes, name):
            if regions is None:
                yield escape, escape
            else:
                inputs, errors = regions
                error = difference(loop.z, escape.choice.y)
                yield escape, Escape(name, escape.choice, True, loop.z, inputs, error, errors)

    def _step(self, escape: Escape, fixed: Mapping[str, Fraction]) -> Answer:
        """A whole step of the case, in which some variables have given values."""
        return _solve_at(every([escape.exact, equal(self._loop.y, escape.choice.y)]), fixed)

    def _linear(self, escape: Escape, suspect: Answer) -> Answer:
        """What passed the screen is nearly always part of a real step, and is quick to complete."""
        if suspect.status == "sat" and (answer := self._step(escape, suspect.model)).status == "sat":
            return answer
        return self._step(escape, {})

    def _nonlinear(self, escape: Escape, screen: Term) -> Answer:
        """Finds z by nonlinear search, and then the rest of the step for that z, rounded if it must be."""
        for relation in ("<=", "<"):  # away from ties, z3 has room for a rational point
            answer = solve(every([screen, escape.choice.beats_rivals(relation)]))
            if answer.status != "sat":
                return answer if relation == "<=" else Answer("unknown")
            answer = self._step(escape, {str(name): answer.model[str(name)] for name in self._loop.z})
            if answer.status == "sat" and answer.rational:
                return answer
        return Answer("unknown")
