"""Searches for a step that leaves a candidate set. It shares no cell or operator with `bound`.

Each case is screened by a linear relaxation, which can only rule it out. z3 is asked about the rest
exactly, and a step that it finds is replayed in rationals.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import covered, hull_of
from .._model.modes import ModeName
from .._model.problem import Problem
from .dynamics import Regions, equal, loop_of
from .escapes import Escape, escapes
from .first_order.engines import ask
from .passages import Modes, Passage, before, is_by_hold, passages, passages_from
from .pieces import ConvexPiece
from .replay import replayed
from .solver import SatResult, solve
from .terms import Term, difference, evaluated, every, negation, some
from .verdicts import CounterexampleToInduction

_MANY_FACETS = 24
"""From here on, a linear program for each facet repays loading the solver: z3 is slow on long rationals."""
_EFFORT_ON_A_CIRCLE = 1_000_000
"""In z3's units, for each arc that neither its relaxation nor its rational steps settle."""


class Undecided(Exception):
    """z3 gave up, or found only steps that cannot be replayed in rationals."""


def _solve_at(formula: Term, values: Mapping[str, Fraction]) -> SatResult:
    """With some variables fixed, which leaves z3 little to do."""
    answer = solve(evaluated(formula, values))
    return replace(answer, model={**values, **answer.model})


def _screen(escape: Escape) -> tuple[Term, SatResult]:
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


def _screens(forms: Sequence[Escape]) -> tuple[Term, SatResult] | None:
    """What `_screen` says of the last form of a case. None once it rules one out."""
    for form in forms:
        screen, suspect = _screen(form)
        if suspect.status == "unsat":
            return None
    return screen, suspect


class EscapeSearch:
    def __init__(self, problem: Problem, modes: Modes) -> None:
        self._loop, self._modes = loop_of(problem), modes

    def counterexample(self) -> CounterexampleToInduction | None:
        """None when the candidate is invariant."""
        return self._leaving(passages(self._loop.problem, self._modes))

    def holds_start(self) -> bool:
        """Whether the candidate, if it is invariant, holds every run from its first step on.

        Where the dynamics let an invariant set hold the start states themselves, it must hold those too.
        """
        if self._holds_starts(inscribed=False):
            return True
        if any(map(self._loop.round_requests, self._loop.sets)) and self._holds_starts(inscribed=True):
            raise Undecided
        return False

    def _holds_starts(self, *, inscribed: bool) -> bool:
        problem, modes = self._loop.problem, self._modes
        first_steps: list[Passage] = []
        for name in problem.sets:
            starts = self._loop.start_states(name, inscribed=inscribed)
            if problem.dynamics.regions_hold_starts:
                if not self._holds_all(modes[ModeName(name)], starts):
                    return False
                if name in problem.successors(name):
                    continue
            earlier = (piece for region in before(problem, modes, name).values() for piece in region)
            if is_by_hold(modes) or not self._holds_all(earlier, starts):
                origins = {ModeName(name): list(map(ConvexPiece, starts))}
                first_steps += passages_from(problem, modes, name, origins, is_first=True)
        return self._leaving(first_steps) is None

    def _holds_all(self, pieces: Iterable[ConvexPiece], states: Sequence[Polyhedron]) -> bool:
        union, state = list(dict.fromkeys(pieces)), self._loop.state
        if self._loop.arithmetic.step is None:
            return all(covered(part, [piece.polyhedron for piece in union]) for part in states)
        among = some(ConvexPiece(part).contains(state) for part in states)
        status = solve(every([among, negation(some(piece.contains(state) for piece in union))])).status
        if status == "unknown":
            raise Undecided
        return status == "unsat"

    def _leaving(self, all_passages: Iterable[Passage]) -> CounterexampleToInduction | None:
        undecided = False
        for escape, answer in self._answers(all_passages):
            if answer.status == "sat" and escape.is_real:
                return replayed(self._loop, self._modes, escape, answer.model)
            undecided |= answer.status != "unsat"
        if undecided:
            raise Undecided
        return None

    def _answers(self, all_passages: Iterable[Passage]) -> Iterator[tuple[Escape, SatResult]]:
        """For the cases that their screens leave open. Those that are not linear come last."""
        nonlinear, on_circles = [], []
        for passage in all_passages:
            for escape, forms in self._cases(passage):
                if (passed := _screens(forms)) is None:
                    continue
                screen, suspect = passed
                if escape.choice.rivals:
                    nonlinear.append((escape, screen))
                elif (rational := escape.choice.rational) is not None:
                    on_circles.append(escape)
                    yield escape, solve(every([screen, rational]))
                else:
                    yield escape, self._linear(escape, suspect)
        for escape, screen in nonlinear:
            yield escape, self._nonlinear(escape, screen)
        for escape in on_circles:
            if ask(escape.exact, "polynomial", _EFFORT_ON_A_CIRCLE) != "unsat":
                yield escape, SatResult("unknown")
                return

    def _cases(self, passage: Passage) -> Iterator[tuple[Escape, list[Escape]]]:
        """Each case of a passage, and its forms to screen, the quickest first. None allows fewer steps."""
        loop, modes = self._loop, self._modes
        cases = list(escapes(loop, modes, passage))
        targets = modes.get(passage.target, ())
        regions = None if passage.then_held else loop.without_request(passage.name, passage.sources, targets)
        forms = [cases if regions is None else [self._between(regions, escape) for escape in cases]]
        if loop.taps and len(passage.sources) > 1:  # z3 would try every piece at every tap
            hull = ConvexPiece(hull_of(piece.polyhedron for piece in passage.sources))
            forms.append(list(escapes(loop, modes, replace(passage, origins={passage.target: [hull]}))))
        return ((escape, simpler) for escape, *simpler in zip(cases, *forms, strict=True))

    def _between(self, regions: Regions, escape: Escape) -> Escape:
        """The case without its request."""
        (inputs, errors), z = regions, self._loop.z
        return Escape(escape.passage, escape.choice, True, z, inputs, difference(z, escape.choice.y), errors)

    def _step(self, escape: Escape, fixed: Mapping[str, Fraction]) -> SatResult:
        """A whole step of the case, in which some variables have given values."""
        return _solve_at(every([escape.exact, equal(self._loop.y, escape.choice.y)]), fixed)

    def _linear(self, escape: Escape, suspect: SatResult) -> SatResult:
        """What passed the screen is nearly always part of a real step, and is quick to complete."""
        if suspect.status == "sat" and (answer := self._step(escape, suspect.model)).status == "sat":
            return answer
        return self._step(escape, {})

    def _nonlinear(self, escape: Escape, screen: Term) -> SatResult:
        """Finds z by nonlinear search, and then the rest of the step for that z, rounded if it must be."""
        for relation in ("<=", "<"):  # away from ties, z3 has room for a rational point
            answer = solve(every([screen, escape.choice.beats_rivals(relation)]))
            if answer.status != "sat":
                return answer if relation == "<=" else SatResult("unknown")
            answer = self._step(escape, {str(name): answer.model[str(name)] for name in self._loop.z})
            if answer.status == "sat" and answer.rational:
                return answer
        return SatResult("unknown")
