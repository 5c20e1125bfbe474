"""The question whether a step leaves a candidate set, in one case for each passage and choice of y."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from .dynamics import StepEncoding
from .passages import Modes, Passage
from .pieces import Inequalities, satisfies_any
from .sets.encoding import Choice
from .terms import Term, Terms, every, negation


@dataclass(frozen=True)
class Escape:
    """The steps of a passage that make one choice, start in one of the `sources`, and end in no target."""

    passage: Passage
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


def _choices(loop: StepEncoding, passage: Passage) -> list[Choice]:
    if passage.setpoint is None:
        return list(loop.sets[passage.name].choices(loop.z, loop.y))
    return [
        Choice(passage.setpoint, passage.is_held or loop.is_nearest_point(passage.name, passage.setpoint))
    ]


def escapes(loop: StepEncoding, modes: Modes, passage: Passage) -> Iterator[Escape]:
    name = passage.name
    step = [loop.link, loop.sets[name].in_force(), loop.is_request(name)]
    sources = [piece.inequalities for piece in passage.sources]
    targets = [piece.inequalities for piece in modes.get(passage.target, ())]
    for choice in _choices(loop, passage):
        hold = loop.hold(name, choice.y, passage.then_held)
        yield Escape(passage, choice, every([*step, hold.conditions]), loop.state, sources, hold.end, targets)
