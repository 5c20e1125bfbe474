"""The one mechanism behind every kind of problem: a polyhedral guard with an additive update."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Vector, add, scale, sub, unit, zero

Pair = tuple[Vector, Vector]


class Jump:
    """s goes to s + q if s + p is in `guard`, for any (p, q) in the hull of `pairs`."""

    def __init__(self, pairs: Iterable[Pair], guard: Polyhedron) -> None:
        self.pairs, self.guard = sorted(set(pairs)), guard

    @cached_property
    def shift(self) -> Polyhedron:
        return Polyhedron.hull(q for _, q in self.pairs)

    @cached_property
    def before(self) -> Polyhedron | None:
        """The guard as a condition on the old state, where it is one."""
        probes = {p for p, _ in self.pairs}
        return self.guard.shifted(scale(-1, probes.pop())) if len(probes) == 1 else None

    @cached_property
    def after(self) -> Polyhedron | None:
        """The guard as a condition on the new state, where it is one."""
        lags = {sub(q, p) for p, q in self.pairs}
        return self.guard.shifted(lags.pop()) if len(lags) == 1 else None

    @cached_property
    def _anchored(self) -> tuple[Vector, tuple[Vector, ...], Polyhedron] | None:
        """The jump measured from its first shift. All cells of a point set then have the same shifts."""
        if self.before is not None or self.after is None:
            return None
        base = self.shift.vertices[0]
        return base, tuple(sub(q, base) for q in self.shift.vertices), self.after.shifted(scale(-1, base))

    @cached_property
    def backward(self) -> "Jump":
        return Jump([(sub(p, q), scale(-1, q)) for p, q in self.pairs], self.guard)

    @property
    def plain(self) -> bool:
        return self.before is not None or self.after is not None

    @cached_property
    def both(self) -> Polyhedron:
        return Polyhedron.hull(p + q for p, q in self.pairs)

    @cached_property
    def domain(self) -> Polyhedron:
        """The states from which the jump can be made."""
        return self.guard + Polyhedron.hull(scale(-1, p) for p, _ in self.pairs)

    @cached_property
    def tangents(self) -> tuple[Vector, ...] | None:
        """The directions of small jumps, where they are the same throughout the interior of `rest`."""
        origin = zero(self.guard.ambient_dim)
        return self.shift.directions_from(origin) if self.plain and origin in self.shift else None

    @cached_property
    def rest(self) -> Polyhedron:
        """The states that the jump can leave as they are."""
        d = self.guard.ambient_dim
        if self.tangents is not None:
            return self.before or self.after or self.guard
        probes = self.both.cut(
            (unit(2 * d, d + axis, sign), 0) for axis in range(d) for sign in (1, -1)
        ).project(d)
        return self.guard + -probes

    def image(self, states: Polyhedron) -> Polyhedron:
        if self.before is not None:
            return (states & self.before) + self.shift
        if self.after is not None:
            return (states + self.shift) & self.after
        if not states:
            return states
        pad = zero(states.ambient_dim)
        lifted = Polyhedron.hull(add(s, q) + add(s, p) for s in states.vertices for p, q in self.pairs)
        return lifted.cut((pad + a, b) for a, b in self.guard.constraints).project(states.ambient_dim)


def images(jumps: Sequence[Jump], states: Polyhedron) -> Iterator[Polyhedron]:
    """The image under each jump, with one Minkowski sum for all that can share it."""
    sums: dict[tuple[Vector, ...], Polyhedron] = {}
    for jump in jumps:
        if jump._anchored is None:
            yield jump.image(states)
            continue
        base, shifts, guard = jump._anchored
        if shifts not in sums:
            sums[shifts] = states + Polyhedron.hull(shifts)
        image = sums[shifts] & guard
        yield image.shifted(base) if image else image
