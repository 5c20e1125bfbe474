"""Guarded translations: the relations of the paper's dynamics, for which images and loops are cheap."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Vector, add, scale, sub, unit, zero


class _Rebased(NamedTuple):
    """A translation measured from its first shift, `base`. All cells of a point set then shift alike."""

    base: Vector
    shifts: tuple[Vector, ...]
    guard: Polyhedron


class _Stages(NamedTuple):
    """A translation that adds a probe, tests the guard, and then adds a lag that is chosen on its own."""

    probes: Polyhedron
    lags: Polyhedron


@lru_cache(maxsize=8)
def _hull(*points: Vector) -> Polyhedron:
    """Under persistent prediction all moves of a set have its requests as one of their stages."""
    return Polyhedron.hull(points)


class GuardedTranslation:
    """s goes to s + shift if s + probe is in `guard`, for any (probe, shift) in the hull of `pairs`."""

    def __init__(self, pairs: Sequence[tuple[Vector, Vector]], guard: Polyhedron) -> None:
        self._given, self.guard = pairs, guard

    @cached_property
    def pairs(self) -> list[tuple[Vector, Vector]]:
        return sorted(set(self._given))

    @cached_property
    def probes(self) -> list[Vector]:
        return sorted({probe for probe, _ in self.pairs})

    @cached_property
    def _lags(self) -> list[Vector]:
        """What is added after the probe, to make up the shift."""
        return sorted({sub(shift, probe) for probe, shift in self.pairs})

    @property
    def _is_staged(self) -> bool:
        return len(self.probes) * len(self._lags) == len(self.pairs)

    @cached_property
    def _stages(self) -> _Stages | None:
        """They exist if any request goes with any setpoint, and spare a hull in twice the dimension."""
        return _Stages(_hull(*self.probes), _hull(*self._lags)) if self._is_staged else None

    @cached_property
    def shifts(self) -> Polyhedron:
        if self.guard.ambient_dim <= 2 and self._stages is not None:
            return self._stages.probes + self._stages.lags
        return Polyhedron.hull(shift for _, shift in self.pairs)

    @cached_property
    def probes_and_shifts(self) -> Polyhedron:
        return Polyhedron.hull(probe + shift for probe, shift in self.pairs)

    @cached_property
    def precondition(self) -> Polyhedron | None:
        """The guard as a condition on the old state alone, where it is one."""
        return self.guard.shifted(scale(-1, self.probes[0])) if len(self.probes) == 1 else None

    @cached_property
    def postcondition(self) -> Polyhedron | None:
        """The guard as a condition on the new state alone, where it is one."""
        return self.guard.shifted(self._lags[0]) if len(self._lags) == 1 else None

    @property
    def one_sided(self) -> bool:
        """Whether the guard reads only the old state or only the new one, as with a single setpoint."""
        return self.precondition is not None or self.postcondition is not None

    @cached_property
    def _rebased(self) -> _Rebased | None:
        if self.precondition is not None or self.postcondition is None:
            return None
        base = self.shifts.vertices[0]
        shifts = tuple(sub(shift, base) for shift in self.shifts.vertices)
        return _Rebased(base, shifts, self.postcondition.shifted(scale(-1, base)))

    @cached_property
    def inverse(self) -> "GuardedTranslation":
        pairs = [(sub(probe, shift), scale(-1, shift)) for probe, shift in self.pairs]
        return GuardedTranslation(pairs, self.guard)

    @cached_property
    def domain(self) -> Polyhedron:
        """The states from which it can be taken."""
        return self.guard + Polyhedron.hull(scale(-1, probe) for probe in self.probes)

    @cached_property
    def tangents(self) -> tuple[Vector, ...] | None:
        """The directions of small shifts, where they are the same all over the interior of `fixed_states`."""
        origin = zero(self.guard.ambient_dim)
        return self.shifts.directions_from(origin) if self.one_sided and origin in self.shifts else None

    @cached_property
    def fixed_states(self) -> Polyhedron:
        """The states that it can keep as they are."""
        if self.tangents is not None:
            return self.precondition or self.postcondition or self.guard
        if self._stages is not None:
            return self.guard + (-self._stages.probes & self._stages.lags)
        d = self.guard.ambient_dim
        no_shift = [(unit(2 * d, d + axis, sign), 0) for axis in range(d) for sign in (1, -1)]
        return self.guard + -self.probes_and_shifts.cut(no_shift).project(d)

    def image(self, states: Polyhedron) -> Polyhedron:
        if self.precondition is not None:
            return (states & self.precondition) + self.shifts
        if self.postcondition is not None:
            return (states + self.shifts) & self.postcondition
        if not states:
            return states
        if self._stages is not None:
            return ((states + self._stages.probes) & self.guard) + self._stages.lags
        d = states.ambient_dim
        steps = Polyhedron.hull(
            add(state, shift) + add(state, probe) for state in states.vertices for probe, shift in self.pairs
        )
        return steps.cut((zero(d) + a, b) for a, b in self.guard.constraints).project(d)


class StagedTranslation(GuardedTranslation):
    """One in which any probe goes with any lag. Its pairs may be many, and are seldom needed."""

    def __init__(self, probes: Iterable[Vector], lags: Iterable[Vector], guard: Polyhedron) -> None:
        self.probes, self._lags, self.guard = sorted(set(probes)), sorted(set(lags)), guard

    @cached_property
    def pairs(self) -> list[tuple[Vector, Vector]]:
        return [(probe, add(probe, lag)) for probe in self.probes for lag in self._lags]

    @property
    def _is_staged(self) -> bool:
        return True

    @cached_property
    def inverse(self) -> GuardedTranslation:
        probes, lags = ([scale(-1, vector) for vector in stage] for stage in (self._lags, self.probes))
        return StagedTranslation(probes, lags, self.guard)


def images(translations: Sequence[GuardedTranslation], states: Polyhedron) -> Iterator[Polyhedron]:
    """The image under each translation, with one Minkowski sum for all that can share it."""
    sums: dict[tuple[Vector, ...], Polyhedron] = {}
    for translation in translations:
        if translation._rebased is None:
            yield translation.image(states)
            continue
        base, shifts, guard = translation._rebased
        if shifts not in sums:
            sums[shifts] = states + Polyhedron.hull(shifts)
        image = sums[shifts] & guard
        yield image.shifted(base) if image else image
