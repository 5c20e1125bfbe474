"""Checks the passes of a recorded block exactly, and leaps over those that are alike."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._control.device import Device
from .._control.sets import Member
from .._geometry.vectors import Vector, add, bits
from .._model.errors import InputError
from .._runs.leaping import Pass, last_true
from .._runs.stepping import Control, Given, State, Stepper
from .recorded import Recorded, member_for

_MOST_BITS = 1 << 19  # that a leak may add to an exact error in one leap
_MOST_UNROLLED = 100_000  # steps of one block, after its first pass, that are taken one by one


class LikePasses(NamedTuple):
    steps: Sequence[Recorded]
    first: tuple[Pass, Pass]
    """Of the recorded run, and of one without diffusion."""
    repeat: int


class BlockReplay:
    """Checks one block after another, from a first error."""

    def __init__(self, device: Device, start: Vector) -> None:
        self._device, self._stepper = device, Stepper(device.problem)
        self._states = [State(start), State(start)]

    def passes(self, steps: Sequence[Recorded], repeat: int, after: Recorded | None) -> Iterator[LikePasses]:
        """`repeat` of them, each of which is followed by the step `after`."""
        seen: dict[tuple[Control | None, ...], int] = {}
        unrolled = -len(steps)
        while repeat:
            controls = tuple(state.control for state in self._states)
            period = seen.get(controls, repeat) - repeat
            if len(seen) > 1 and 1 < period <= min(repeat // 2, _MOST_UNROLLED // len(steps)):
                # the holds come round only after several passes
                joined, repeat = divmod(repeat, period)
                yield from self.passes(list(steps) * period, joined, after)
                seen.clear()
                continue
            seen[controls] = repeat
            alike = self._longest(steps, repeat, after)
            unrolled += len(steps)
            if unrolled > _MOST_UNROLLED:
                raise InputError(
                    f"{steps[0].place}: the passes of this block differ in their holds, clamps or rounding "
                    f"for more than {_MOST_UNROLLED:,} steps, which is the limit"
                )
            self._states = [run.after(alike.repeat) for run in alike.first]
            repeat -= alike.repeat
            yield alike

    def _recorded(self, steps: Sequence[Recorded], start: State) -> Pass:
        return Pass.taken(self._stepper, start, (step.given for step in steps))

    def _plain(self, steps: Sequence[Recorded], members: Sequence[Member], start: State) -> Pass:
        stepper, state, turns = self._stepper, start, []
        for step, member in zip(steps, members, strict=True):  # each choice may depend on the one before
            control = state.control
            if control and control.steps and control.name == member.set:
                turns.append(Given(member.set, step.x, self._device.rules.nearest_in(control.part, step.x)))
            else:
                turns.append(step.without_diffusion(self._device, member, stepper.last(control, member.set)))
            state = stepper.step(state, turns[-1])
        return Pass.taken(stepper, start, turns)

    def _check_part(self, step: Recorded, state: State) -> None:
        """Of a step under dwell, which has led to this state."""
        assert state.control is not None
        rules, name, part = self._device.rules, step.member.set, state.control.part
        if state.held:
            if step.part is not None and rules.listed_parts[name][step.part] != part:
                raise InputError(f"{step.place}: part {step.part} is not the one that is still held")
            if rules.nearest_in(part, add(state.error, state.setpoint)) != step.y:
                what = "setpoint" if len(part) == 1 else "nearest point of the part"
                raise InputError(f"{step.place}: y is not the {what} that is still held")
        elif part not in rules.parts[name] or rules.nearest_in(part, step.y) != step.y:
            whose = "" if step.part is None else f"part {step.part} of "
            raise InputError(f"{step.place}: y is not a setpoint of {whose}set {name!r}")

    def _members(
        self, steps: Sequence[Recorded], after: Recorded | None, runs: Sequence[Pass]
    ) -> list[Member]:
        """For each step, one that allows it in all these passes."""
        found = []
        for index, (step, following) in enumerate(zip(steps, [*steps[1:], after], strict=True)):
            states = [run.states[index] for run in runs]
            for state in states if self._device.rules.parts else ():
                self._check_part(step, state)
            before = [run.states[index - 1] if index else run.start for run in runs]
            targets = [
                (add(state.error, step.y), self._stepper.last(earlier.control, step.member.set))
                for earlier, state in zip(before, states, strict=True)
                if not state.held
            ]
            found.append(member_for(self._device, step, following, targets))
        return found

    def _longest(self, steps: Sequence[Recorded], wanted: int, after: Recorded | None) -> LikePasses:
        """As many like passes as there are from here on."""
        used, carry = self._recorded(steps, self._states[0]), self._stepper.carry
        first = used, self._plain(steps, self._members(steps, after, [used]), self._states[1])
        possible = min(run.most_repeats(wanted) for run in first)
        lengthens = carry != 1 and any(run.start.error != run.end.error for run in first)
        affordable = _MOST_BITS // (len(steps) * bits((carry,))) + 1 if lengthens else possible
        most, once = min(possible, affordable), LikePasses(steps, first, 1)

        def repeated(count: int) -> LikePasses | None:
            return self._repeated(once, count, after) if 1 < count <= most else None

        best = repeated(most) or repeated(last_true(lambda count: bool(repeated(count)), 1)) or once
        if affordable == best.repeat < possible:
            raise InputError(
                f"{steps[0].place}: with a leak, this many repeats make the exact error longer than "
                f"{_MOST_BITS:,} bits, which is the limit"
            )
        return best

    def _repeated(self, once: LikePasses, repeat: int, after: Recorded | None) -> LikePasses | None:
        """This many passes, if the last is allowed and is like the first."""
        steps, (used, plain), _ = once
        last_used = self._recorded(steps, used.after(repeat - 1))
        try:
            members = self._members(steps, after, [used, last_used])
        except InputError:
            return None  # the first pass that is at fault will say so
        plain = self._plain(steps, members, plain.start)
        if plain.most_repeats(repeat) < repeat or not used.is_like(last_used):
            return None
        last_plain = self._plain(steps, members, plain.after(repeat - 1))
        return LikePasses(steps, (used, plain), repeat) if plain.is_like(last_plain) else None
