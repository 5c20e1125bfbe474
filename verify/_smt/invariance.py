"""Searches for a step that leaves a candidate set. It shares no cell or operator with `bound`.

Each case is screened by a linear relaxation, which can only rule it out. z3 is asked about the rest
exactly, and a step that it finds is replayed in rationals.
"""

from collections.abc import Iterator
from dataclasses import replace

from .._geometry.unions import covered
from .._model.problem import Name, Problem
from .dynamics import equal, loop_of
from .escapes import Escape, Modes, escapes, source_pieces
from .replay import replayed
from .solver import Answer, solve
from .terms import Term, difference, every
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


def _narrowed(escape: Escape) -> Escape:
    """The same steps. Where the targets have many facets, only those are kept that a step may cross."""
    if all(len(target) < _MANY_FACETS for target in escape.targets):
        return escape
    from .facets import crossable_facets  # small problems do not load NumPy and HiGHS

    return replace(escape, targets=[crossable_facets(escape, target) for target in escape.targets])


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
            for escape, screen in self._screened(name):
                if (suspect := solve(screen)).status == "unsat":
                    continue
                if escape.choice.rivals:
                    nonlinear.append((escape, screen))
                else:
                    yield escape, self._linear(escape, suspect)
        for escape, screen in nonlinear:
            yield escape, self._nonlinear(escape, screen)

    def _screened(self, name: Name) -> Iterator[tuple[Escape, Term]]:
        """Each case of a set, with a linear formula that all its steps satisfy."""
        loop = self._loop
        sources = source_pieces(loop.problem, self._modes, name)
        regions = loop.without_request(name, sources, self._modes[name])
        for escape in escapes(loop, self._modes, name):
            screen = escape
            if regions:
                inputs, errors = regions
                error = difference(loop.z, escape.choice.y)
                screen = replace(
                    escape, conditions=True, start=loop.z, sources=inputs, end=error, targets=errors
                )
            yield escape, _narrowed(screen).relaxed

    def _step(self, escape: Escape, near: Answer | None = None) -> Answer:
        """A whole step of the case; with `near`, one that has the z of that answer."""
        z = self._loop.z
        same_z = near is None or equal(z, [near.model[str(name)] for name in z])
        return solve(every([same_z, escape.exact, equal(self._loop.y, escape.choice.y)]))

    def _linear(self, escape: Escape, suspect: Answer) -> Answer:
        """The z that passed the screen nearly always belongs to a real step, and is quick to complete."""
        if suspect.status == "sat" and (answer := self._step(escape, suspect)).status == "sat":
            return answer
        return self._step(escape)

    def _nonlinear(self, escape: Escape, screen: Term) -> Answer:
        """Finds z by nonlinear search, and then the rest of the step for that z, rounded if it must be."""
        for relation in ("<=", "<"):  # away from ties, z3 has room for a rational point
            answer = solve(every([screen, escape.choice.beats_rivals(relation)]))
            if answer.status != "sat":
                return answer if relation == "<=" else Answer("unknown")
            answer = self._step(escape, answer)
            if answer.status == "sat" and answer.rational:
                return answer
        return Answer("unknown")
