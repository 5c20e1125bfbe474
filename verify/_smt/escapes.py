"""The question whether a step leaves a candidate set, in one case for each passage and choice of y."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from .dynamics import StepEncoding
from .holds import held_steps
from .passages import Modes, Passage
from .pieces import Inequalities, satisfies_any
from .sets.encoding import Pick
from .sets.unions import UnionEncoding
from .terms import Term, Terms, every, negation


@dataclass(frozen=True)
class Escape:
    """The steps of a passage that make one choice, start in one of the `sources`, and end in no target."""

    passage: Passage
    choice: Pick
    conditions: Term
    """A conjunction of all that holds in the step, besides what the choice says."""
    start: Terms
    sources: Sequence[Inequalities]
    end: Terms
    targets: Sequence[Inequalities]
    held_requests: Sequence[tuple[Terms, int]] = ()
    is_real: bool = True
    """If not, it holds more than real steps, and serves only to rule them out."""

    @cached_property
    def relaxed(self) -> Term:
        """It is linear, and holds for every such step and perhaps for more."""
        starts, stays = satisfies_any(self.sources, self.start), satisfies_any(self.targets, self.end)
        return every([starts, self.conditions, self.choice.nearest, negation(stays)])

    @property
    def exact(self) -> Term:
        return every([self.relaxed, self.choice.member, self.choice.beats_rivals()])


def _choices(loop: StepEncoding, passage: Passage) -> list[Pick]:
    name, part = passage.name, passage.part
    if name not in loop.rules:
        if part is None:
            picks, disc = loop.sets[name].choices(loop.z, loop.y), loop.round_requests(name)
            return [disc.asked(pick, loop.x) if disc else pick for pick in picks]
        if passage.is_held:
            return loop.picks_within(part, loop.z)
        return list(UnionEncoding(loop.sets[name].parts, loop.metric).choices_in(part.place, loop.z))
    setpoints = loop.rules[name].sites if part is None else part.corners
    return [Pick(y, passage.is_held or loop.is_chosen(name, y, passage.last_before(y))) for y in setpoints]


def escapes(loop: StepEncoding, modes: Modes, passage: Passage) -> Iterator[Escape]:
    name = passage.name
    step = [loop.link, loop.sets[name].in_force(), loop.is_request(name)]
    sources = [piece.inequalities for piece in passage.sources]
    if loop.taps:
        sources.append(loop.origin.inequalities)  # at an edge of the image, a tap brings nothing
        step += [satisfies_any(sources, error) for error in loop.taps[1:]]
    if passage.is_first:
        step.append(loop.is_start(name))
    targets = [piece.inequalities for piece in modes.get(passage.target, ())]
    for choice in _choices(loop, passage):
        is_asked = not choice.requests or choice.requests.contains(loop.x)
        for held, end, requests, is_real in held_steps(
            loop, passage, choice.y, target_is_convex=len(targets) <= 1
        ):
            conditions = every([*step, held, is_asked])
            yield Escape(passage, choice, conditions, loop.state, sources, end, targets, requests, is_real)
