"""Asks z3 for a step that leaves a candidate set. It shares no cell or operator with `bound`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from .._geometry.unions import covered
from .._model.errors import InternalError
from .._model.exact import add, sub
from .._model.problem import Name, Problem
from .._model.sets import Family, Heaters
from .hulls import Hull, requests
from .replay import is_step
from .solver import Answer, solve
from .steps import PARAMETER, Choice, choices, heaters_chosen
from .terms import ZERO, Term, Terms, compare, difference, every, negation, shifted, some, vector
from .verdicts import Counterexample
from .writer import Writer

Modes = Mapping[Name, Sequence[Hull]]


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
    sources: Sequence[Hull]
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

    def _cases(self) -> Iterator[_Case]:
        persistent = self.problem.persistent
        for name, feasible in self.problem.sets.items():
            sources = list(
                {p.vertices: p for m in _before(self.problem, name) for p in self.modes[m]}.values()
            )
            starts = _inside(sources, self.z if persistent else difference(self.z, self.x))
            for choice in choices(feasible, self.z, self.x):
                error = difference(self.z, choice.y)
                stays = _inside(self.modes[name], shifted(error, self.x) if persistent else error)
                yield _Case(name, sources, choice, starts, negation(stays))

    def smtlib(self) -> str:
        writer, order = Writer(), {name: index for index, name in enumerate(self.problem.sets)}
        cases = [
            writer.write(
                every([compare("mode", "=", Fraction(order[c.name])), _equal(self.y, c.choice.y), c.exact])
            )
            for c in self._cases()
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
        curved, undecided = [], False
        for case in self._cases():
            if case.exact != case.relaxed and solve(case.relaxed).status == "unsat":
                continue
            if case.choice.rivals:
                curved.append(case)
                continue
            answer = self._with_setpoint(case, case.exact)
            if answer.status == "sat":
                return self._replayed(case, answer)
            undecided |= answer.status == "unknown"
        for case in curved:
            answer = self._curved(case)
            if answer.status == "sat":
                return self._replayed(case, answer)
            undecided |= answer.status == "unknown"
        if undecided:
            raise Undecided
        return None

    def _with_setpoint(self, case: _Case, formula: Term) -> Answer:
        return solve(every([formula, _equal(self.y, case.choice.y)]))

    def _curved(self, case: _Case) -> Answer:
        """Nonlinear search is costly in each variable, so x is left out of it where a hull can stand in."""
        choice, hull = case.choice, requests(self.problem.sets[case.name])
        core = case.relaxed
        if not self.problem.persistent:
            sums = [Hull(add(e, x) for e in p.vertices for x in hull.vertices) for p in case.sources]
            core = every([_inside(sums, self.z), choice.nearest, case.leaves])
        elif len(target := self.modes[case.name]) == 1:
            error = difference(self.z, choice.y)
            leaves = some(negation(_inside(target, shifted(error, x))) for x in hull.vertices)
            core = every([case.starts, choice.nearest, leaves])
        for relation in ("<=", "<"):  # away from ties, z3 has room for a rational point
            answer = solve(every([core, choice.beats_rivals(relation)]))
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
