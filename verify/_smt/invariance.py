"""Asks z3 for a step that leaves a candidate set. It shares no cell or operator with `bound`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from .._geometry.unions import covered
from .._model.errors import InternalError
from .._model.exact import add, dot, sub
from .._model.problem import Name, Problem
from .._model.sets import Family, Heaters
from .hulls import Hull, requests, satisfies
from .replay import is_step
from .solver import Answer, solve
from .steps import PARAMETER, Choice, choices, heaters_chosen
from .terms import ZERO, Term, Terms, compare, difference, every, negation, shifted, some, vector
from .verdicts import Counterexample
from .writer import Writer

Modes = Mapping[Name, Sequence[Hull]]

_SUMS_UP_TO = 3
"""In more dimensions, a Minkowski sum has too many facets to be worth it."""


class Undecided(Exception):
    """z3 gave up, or found only steps that cannot be replayed in rationals."""


def _inside(pieces: Sequence[Hull], point: Terms) -> Term:
    return some(piece.holds(point) for piece in pieces)


def _equal(a: Terms, b: Terms) -> Term:
    return every(compare(p, "=", q) for p, q in zip(a, b, strict=True))


def _before(problem: Problem, name: Name) -> list[Name]:
    return [other for other in problem.sets if name in problem.successors(other)]


def holds_start(problem: Problem, modes: Modes) -> bool:
    for name, feasible in problem.sets.items():
        for piece in problem.initial or (((ZERO,) * problem.dimension,),):
            start = Hull(piece).polyhedron
            if problem.persistent and not problem.initial_is_state:
                start += requests(feasible).polyhedron
            if not covered(start, [hull.polyhedron for hull in modes[name]]):
                return False
    return True


@dataclass(frozen=True)
class _Case:
    """The steps that make one choice in one set and leave the candidate."""

    name: Name
    choice: Choice
    starts: Term
    leaves: Term

    @property
    def relaxed(self) -> Term:
        return every([self.starts, self.choice.request, self.choice.nearest, self.leaves])

    @property
    def exact(self) -> Term:
        return every([self.relaxed, self.choice.member, self.choice.beats_rivals()])


class Search:
    def __init__(self, problem: Problem, modes: Modes) -> None:
        self.problem, self.modes = problem, modes
        self.z, self.x, self.y = (vector(name, problem.dimension) for name in "zxy")

    def _sources(self, name: Name) -> list[Hull]:
        return list(
            {p.vertices: p for mode in _before(self.problem, name) for p in self.modes[mode]}.values()
        )

    def _cases(self, name: Name) -> Iterator[_Case]:
        persistent = self.problem.persistent
        starts = _inside(self._sources(name), self.z if persistent else difference(self.z, self.x))
        for choice in choices(self.problem.sets[name], self.z, self.x):
            error = difference(self.z, choice.y)
            stays = _inside(self.modes[name], shifted(error, self.x) if persistent else error)
            yield _Case(name, choice, starts, negation(stays))

    def _screen(self, name: Name) -> Callable[[_Case], Term]:
        """A case's `relaxed` formula without x, where one hull holds all requests. z3 is much faster so."""
        feasible, target = self.problem.sets[name], self.modes[name]
        if isinstance(feasible, Family | Heaters):
            return lambda case: case.relaxed
        corners = requests(feasible).vertices
        if self.problem.persistent and len(target) == 1:
            room = [(a, b - max(dot(a, x) for x in corners)) for a, b in target[0].rows]
            return lambda case: every(
                [
                    case.starts,
                    case.choice.nearest,
                    negation(satisfies(room, difference(self.z, case.choice.y))),
                ]
            )
        if self.problem.persistent or self.problem.dimension > _SUMS_UP_TO:
            return lambda case: case.relaxed
        sums = [Hull(add(e, x) for e in piece.vertices for x in corners) for piece in self._sources(name)]
        starts = _inside(sums, self.z)
        return lambda case: every([starts, case.choice.nearest, case.leaves])

    def smtlib(self) -> str:
        writer, order = Writer(), {name: index for index, name in enumerate(self.problem.sets)}
        cases = [
            writer.write(
                every([compare("mode", "=", Fraction(order[c.name])), _equal(self.y, c.choice.y), c.exact])
            )
            for name in order
            for c in self._cases(name)
        ]
        step = "z to z - y + x" if self.problem.persistent else "z - x to z - y"
        lines = [
            "; unsat if and only if the candidate set is invariant.",
            f"; A model is a step out of it, from {step}: x is the request, y the setpoint",
            "; nearest to z, and mode the position of the feasible set in the problem, from 0.",
            "(set-info :smt-lib-version 2.6)",
            "(set-option :produce-models true)",
            f"(set-logic {writer.logic})",
            *writer.declarations(),
            "(assert (or false",
            *(f"  {case}" for case in cases or ["false"]),
            "))",
            "(check-sat)",
        ]
        return "\n".join(lines) + "\n"

    def counterexample(self) -> Counterexample | None:
        """None when the candidate is invariant. Cases that need more than linear arithmetic come last."""
        undecided = False
        for case, answer in self._answers():
            if answer.status == "sat":
                return self._replayed(case, answer)
            undecided |= answer.status == "unknown"
        if undecided:
            raise Undecided
        return None

    def _answers(self) -> Iterator[tuple[_Case, Answer]]:
        curved = []
        for name in self.problem.sets:
            screen = self._screen(name)
            for case in self._cases(name):
                if solve(core := screen(case)).status == "unsat":
                    continue
                if case.choice.rivals:
                    curved.append((case, core))
                else:
                    yield case, self._with_setpoint(case, case.exact)
        for case, core in curved:
            yield case, self._curved(case, core)

    def _with_setpoint(self, case: _Case, formula: Term) -> Answer:
        return solve(every([formula, _equal(self.y, case.choice.y)]))

    def _curved(self, case: _Case, core: Term) -> Answer:
        """Finds z by nonlinear search, and then the rest of the step for that z, rounded if it must be."""
        for relation in ("<=", "<"):  # away from ties, z3 has room for a rational point
            answer = solve(every([core, case.choice.beats_rivals(relation)]))
            if answer.status != "sat":
                return answer if relation == "<=" else Answer("unknown")
            z = [answer.model[str(name)] for name in self.z]
            answer = self._with_setpoint(case, every([case.exact, _equal(self.z, z)]))
            if answer.status == "sat" and answer.rational:
                return answer
        return Answer("unknown")

    def _replayed(self, case: _Case, answer: Answer) -> Counterexample:
        problem, model = self.problem, dict(answer.model)
        feasible = problem.sets[case.name]
        z, x, y = (tuple(model[str(name)] for name in names) for names in (self.z, self.x, self.y))
        state, following = (z, add(sub(z, y), x)) if problem.persistent else (sub(z, x), sub(z, y))
        origins = [mode for mode in _before(problem, case.name) if _inside(self.modes[mode], state)]
        several = any(pieces is not self.modes[case.name] for pieces in self.modes.values())
        step = Counterexample(
            case.name,
            x,
            y,
            parameter=model[PARAMETER] if isinstance(feasible, Family) else None,
            heaters=heaters_chosen(model, len(feasible.powers)) if isinstance(feasible, Heaters) else None,
            state=state,
            next=following,
            previous=origins[0] if origins and several else None,
        )
        if not (origins and is_step(feasible, step, z)) or _inside(self.modes[case.name], following):
            raise InternalError("z3's counterexample failed its exact replay")
        return step
