"""The question whether a step leaves a candidate set, split into one case for each set and choice of y."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from .._model.problem import Name, Problem
from .dynamics import Loop
from .pieces import ConvexPiece, Inequalities, satisfies_any
from .sets.encoding import Choice
from .terms import Term, Terms, every, negation

Modes = Mapping[Name, Sequence[ConvexPiece]]
"""A candidate: for each set, the convex pieces that should hold the state after a step in it."""


@dataclass(frozen=True)
class Escape:
    """The steps that make one choice in one set, start in one of the `sources`, and end in no target."""

    name: Name
    choice: Choice
    conditions: Term
    """A conjunction of all that holds in the step, besides what the choice says."""
    start: Terms
    sources: Sequence[Inequalities]
    end: Terms
    targets: Sequence[Inequalities]

    @cached_property
    def relaxed(self) -> Term:
        """It is linear, and holds for every such step and perhaps for more."""
        starts, stays = satisfies_any(self.sources, self.start), satisfies_any(self.targets, self.end)
        return every([starts, self.conditions, self.choice.nearest, negation(stays)])

    @property
    def exact(self) -> Term:
        return every([self.relaxed, self.choice.member, self.choice.beats_rivals()])


def predecessors(problem: Problem, name: Name) -> list[Name]:
    return [other for other in problem.sets if name in problem.successors(other)]


def source_pieces(problem: Problem, modes: Modes, name: Name) -> list[ConvexPiece]:
    """The pieces from which a step in this set can start, each once."""
    pieces = dict.fromkeys(piece for mode in predecessors(problem, name) for piece in modes[mode])
    return list({piece.vertices: piece for piece in pieces}.values())


def escapes(loop: Loop, modes: Modes, name: Name) -> Iterator[Escape]:
    feasible = loop.sets[name]
    conditions = every([loop.link, feasible.in_force(), loop.is_request(name)])
    sources = [piece.inequalities for piece in source_pieces(loop.problem, modes, name)]
    targets = [piece.inequalities for piece in modes[name]]
    for choice in feasible.choices(loop.z, loop.y):
        yield Escape(name, choice, conditions, loop.state, sources, loop.next_state(choice.y), targets)
