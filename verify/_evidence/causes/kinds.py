"""The kinds of cause. Each is named only if its condition holds exactly; the last fits any evidence."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Context
from fractions import Fraction

from ..._model.cause import Cause, Kind
from ..._model.exact import Point, add, dot, root_decimal
from ..._model.modes import where_held
from ..._model.problem import Name, Problem
from ..._model.sets import Disc, Heaters, Sum
from ..._model.trajectory import Step
from ..._model.units import either_text, heaters_text, is_palette, shares_text, unit_of
from ..._model.words import decimal_text, in_a_row, plural, short_point, unrounded_point
from ..._runs.shares import with_shares
from . import firmware, shapes
from .buildup import Buildup
from .rounding import NearMiss, near_miss

_DIGITS, _ROOT_DIGITS = 5, 3
_MOST_NAMED = 3
_NOTABLE = Fraction(1, 50)
"""A set is named if one of its setpoints moves the error this share as far as any other does."""
_MOSTLY = Fraction(9, 10) ** 2
"""Of squares. `rounding` is the cause if less than this share of the error is left without it."""
_ROUNDING = Fraction(1, 10**9)
"""Under a leak the error is replayed to about twelve digits."""


def root_words(square: Fraction) -> str:
    """The square root to three digits, marked ≈ unless that is exact."""
    root = Context(prec=_ROOT_DIGITS).plus(root_decimal(square, up=False))
    return "≈" * (Fraction(root) ** 2 != square) + decimal_text(root)


def rounding_words(problem: Problem, miss: NearMiss) -> str:
    def named(points: Sequence[Point], name: Name) -> str:
        where = f" of set {name!r}" if len(problem.sets) > 1 else ""
        return in_a_row([short_point(point, _DIGITS) for point in points]) + where

    shape = {2: "line", 3: "plane"}.get(len(miss.flat), "flat")
    own, flat = named(miss.points, miss.set), f"the {shape} through {named(miss.flat, miss.flat_set)}"
    if len(miss.points) == 1:
        what = f"the setpoint {own} lies almost but not exactly on {flat}"
    else:
        what = f"the edge through {own} is almost but not exactly parallel to {flat}"
    return (
        f"rounding in the input: {what}. It is off by {root_words(miss.miss_squared)}, and the last digit "
        f"typed is worth {root_words(miss.last_digit**2)}. If it is meant to be exact, give numbers for "
        'which it is, such as fractions like "1/3" or exact multiples of the same decimals. '
        "More digits tend to make it worse."
    )


def of_arithmetic(problem: Problem, buildup: Buildup) -> Cause | None:
    """It needs no push: floored taps creep on while every pixel gets just what it asks for."""
    exact = firmware.worst_without_rounding(problem, buildup.run) if buildup.run else None
    if not (problem.rounding and buildup.last) or exact is None:
        return None
    if exact >= _MOSTLY * dot(buildup.error, buildup.error):
        return None
    mode, step = problem.rounding.mode, buildup.last
    remedies = [
        "a smaller `step`",
        *(f'the mode "{other}"' for other in ("zero", "nearest") if other != mode),
    ]
    text = (
        f'comes from the `rounding` "{mode}": without it, the same requests leave errors of up to '
        f"{root_words(exact)}. Try {' or '.join(remedies)}."
    )
    return Cause("arithmetic", text, (step.set,), (step.y,), (step.x,))


class Attribution:
    """Words a buildup. Each text lacks its subject: it begins with "comes from"."""

    def __init__(self, problem: Problem, buildup: Buildup, bound_squared: Fraction | None) -> None:
        self._problem, self._buildup, self._bound_squared = problem, buildup, bound_squared
        self._push = buildup.pushes[0]
        self._step = self._push.step
        self._feasible = problem.sets[self._step.set]
        self._noun = "colour" if is_palette(problem) else "setpoint"

    def cause(self) -> Cause:
        kinds = (
            self._hold,
            self._choice,
            self._outside,
            self._rounding,
            self._prediction,
            self._heater,
            self._gap_of_a_sum,
            self._gap,
            self._face,
            self._sets,
        )
        return next(filter(None, (kind() for kind in kinds)), None) or self._requests()

    def _words(self, point: Point) -> str:
        unit = unit_of(self._problem) if len(point) == 1 else ""
        return f"{(unrounded_point if self._problem.choice else short_point)(point, _DIGITS)} {unit}".rstrip()

    def _all(self, points: Sequence[Point]) -> str:
        return in_a_row([self._words(point) for point in dict.fromkeys(points)], _MOST_NAMED)

    def _where(self, name: Name) -> str:
        return f" of set {name!r}" if len(self._problem.sets) > 1 else ""

    def _headroom(self) -> list[str]:
        if any(own.has_members and not isinstance(own, Disc) for own in self._problem.sets.values()):
            return []
        return ["more `headroom`" if self._problem.headroom else "`headroom`"]

    def _leak(self) -> list[str]:
        if self._problem.kernel is not None:
            return ["a kernel that passes on less"]
        return ["a `carry` below 1" if self._problem.carry == 1 else "a lower `carry`"]

    def _shares(self, steps: Sequence[Step]) -> str:
        """In the plane two would not fit on a line."""
        splits: dict[str, list[str]] = {}
        for step in steps[: 2 if self._problem.dimension == 1 else 1]:
            member = either_text(self._problem, step.set, step.either)
            splits.setdefault(member, []).append(short_point(step.y) + shares_text(step.shares))
        told = [f"{in_a_row(list(dict.fromkeys(own)))}{member}" for member, own in splits.items()]
        return f" By device, {'; '.join(told)}." if told else ""

    def _cause(self, kind: Kind, what: str, remedies: Sequence[str], steps: Sequence[Step] = ()) -> Cause:
        steps = steps or [self._step]
        *others, last = remedies
        advice = f"{', '.join(others)} or {last}" if others else last
        in_sums = tuple(step for step in with_shares(self._problem, dict.fromkeys(steps)) if step.shares)
        return Cause(
            kind,
            f"comes from {what}.{self._shares(in_sums)} Try {advice}.",
            steps=in_sums,
            sets=tuple(dict.fromkeys(step.set for step in steps)),
            setpoints=tuple(dict.fromkeys(step.y for step in steps)),
            requests=tuple(dict.fromkeys(step.x for step in steps)),
        )

    def _hold(self) -> Cause | None:
        step, error = self._step, self._buildup.error
        parts = self._problem.holds[step.set].values()
        own = [
            part for part in parts if step.part in (None, part.place) and shapes.is_in(part.corners, step.y)
        ]
        could_do_better = any(dot(error, y) > dot(error, step.y) for part in parts for y in part.corners)
        held = max(own, key=lambda part: part.dwell, default=None)
        if held is None or held.dwell == 1 or self._push.times == 1 or not could_do_better:
            return None
        lengths = {part.dwell for each in self._problem.holds.values() for part in each.values()}
        longest = ", the longest" if len(lengths) > 1 and held.dwell == max(lengths) else ""
        what = (
            f"the hold {where_held(held, self._words)}{self._where(step.set)}{longest}: "
            f"it lasts {plural(held.dwell, 'step')}, even while {self._words(step.x)} is requested"
        )
        return self._cause("hold", what, ["a shorter `dwell` there", *self._headroom()])

    def _choice(self) -> Cause | None:
        problem, last, error = self._problem, self._buildup.last, self._buildup.error
        if last is None or (nearer := firmware.passed_over(problem, last, error)) is None:
            return None
        what = (
            f"the `choice`, by its {in_a_row(firmware.parts_of_choice(problem, last))}: "
            f"z = {self._words(add(error, last.y))} gets {self._words(last.y)}{self._where(last.set)}, "
            f"though {self._words(nearer)} is nearer"
        )
        cause = self._cause("choice", what, ["a `choice` that keeps closer to the nearest"], [last])
        return replace(cause, setpoints=(last.y, nearer), requests=() if problem.persistent else (last.x,))

    def _outside(self) -> Cause | None:
        step = self._step
        if not (self._problem.requests and shapes.is_outside(self._feasible, step.x)):
            return None
        what = (
            f"requests outside the hull{self._where(step.set) or f' of the {self._noun}s'}, "
            f"such as {self._words(step.x)}, which gets {self._words(step.y)}"
        )
        loss = ["a tighter `clamp`"] if self._problem.clamp else self._leak()
        return self._cause("outside", what, ["narrower `requests`", *self._headroom(), *loss])

    def _rounding(self) -> Cause | None:
        if self._problem.rounding:  # on a grid, no digit was cut off in typing
            return None
        if (miss := near_miss(self._problem, self._buildup, self._bound_squared)) is None:
            return None
        names = tuple(dict.fromkeys([miss.set, miss.flat_set]))
        text = f"comes from {rounding_words(self._problem, miss)}"
        return Cause("rounding", text, names, miss.points, (self._step.x,), miss.flat)

    def _prediction(self) -> Cause | None:
        step, has_members = self._step, self._feasible.has_members
        if not (self._problem.persistent and (has_members or shapes.is_outside(self._feasible, step.x))):
            return None
        change = "the locks of" if isinstance(self._feasible, Heaters) else "the member of"
        event = f"{change} {step.set!r} can change" if has_members else f"set {step.set!r} cannot reach it"
        what = (
            f"requests made for the set of the step before: after {self._words(step.x)} is requested, "
            f"{event}, and {self._words(step.y)} is implemented"
        )
        return self._cause("prediction", what, ["a better prediction", *self._headroom(), *self._leak()])

    def _within_half_of(self, width: Fraction) -> bool:
        return 2 * abs(self._buildup.error[0]) <= width * (1 + _ROUNDING)

    def _heater(self) -> Cause | None:
        if not isinstance(self._feasible, Heaters):
            return None
        powers, member = self._feasible.powers, self._step.heaters
        free = member[1] if member else range(len(powers))
        enough = [index for index in free if self._within_half_of(powers[index])]
        if len({powers[index] for index in enough}) != 1:  # else the evidence does not tell which it is
            return None
        heater = heaters_text(self._problem, self._step.set, enough[:1]) + self._where(self._step.set)
        largest = ", the largest" if len(set(powers)) > 1 and powers[enough[0]] == max(powers) else ""
        what = (
            f"{heater}{largest}: while it alone is free, a request between off and on "
            "is missed by up to half its power"
        )
        return self._cause("heater", what, ["smaller heaters in its place"])

    def _gap_of_a_sum(self) -> Cause | None:
        if self._problem.dimension > 1 or not isinstance(self._feasible, Sum):
            return None
        step, error = self._step, self._buildup.error
        ends = shapes.around(self._feasible, step.either, add(step.y, error))
        if len(ends) < 2 or step.y not in ends or not self._within_half_of(ends[1][0] - ends[0][0]):
            return None
        what = (
            f"the gap between the setpoints {self._all(ends)}{self._where(step.set)}: "
            "it leaves an error of up to half its width"
        )
        steps = [replace(step, y=end) for end in ends]
        return self._cause("gap", what, ["a device with a setpoint that fills it"], steps)

    def _gap(self) -> Cause | None:
        if self._problem.dimension > 1 or isinstance(self._feasible, Sum):
            return None
        step, (error,) = self._step, self._buildup.error
        beside = [gap for gap in shapes.gaps(self._feasible) if (gap[0 if error > 0 else 1],) == step.y]
        if not beside or not self._within_half_of(beside[0][1] - beside[0][0]):
            return None
        low, high = beside[0]
        widths = [b - a for feasible in self._problem.sets.values() for a, b in shapes.gaps(feasible)]
        is_unique, rank = widths.count(high - low) == 1, ""
        if len(widths) > 1 and high - low == max(widths):
            rank = ", the widest" if is_unique else ", as wide as any"
        example = f", as under the request {self._words(step.x)}" if low < step.x[0] < high else ""
        what = (
            f"the gap between the setpoints {self._all([(low,), (high,)])}{self._where(step.set)}{rank}: "
            f"it leaves an error of up to half its width{example}"
        )
        remedy = "a setpoint inside it" if is_unique else "a setpoint inside each such gap"
        return replace(self._cause("gap", what, [remedy]), setpoints=((low,), (high,)))

    def _face(self) -> Cause | None:
        steps = [push.step for push in self._buildup.pushes]
        face = shapes.face_behind(self._problem, self._buildup.error, steps)
        if face is None or (len(self._set_names()) > 1 and not face.is_inner):
            return None
        step, side = face.step, "edge" if self._problem.dimension == 2 else "face"
        depth = root_words(face.depth_squared)
        what = (
            f"the {self._noun} {self._words(step.y)}{self._where(step.set)}, which lies "
            f"{'just ' * face.is_shallow}{depth} inside the hull's {side} "
            f"through {self._all(face.vertices)}. "
            f"Its Voronoi cell reaches far past that {side}, so requests on or near the {side}, "
            f"such as {self._words(step.x)}, pile up error"
        )
        remedies = [*self._headroom(), *self._leak(), *[f"leaving that {self._noun} out"] * face.is_inner]
        return replace(self._cause("face", what, remedies, [step]), face=face.vertices)

    def _set_names(self) -> list[Name]:
        least = _NOTABLE * max(abs(push.gain) for push in self._buildup.pushes)
        return list(dict.fromkeys(push.step.set for push in self._buildup.pushes if abs(push.gain) >= least))

    def _sets(self) -> Cause | None:
        names = self._set_names()
        if len(names) < 2:
            return None
        steps = [next(push.step for push in self._buildup.pushes if push.step.set == name) for name in names]
        served = [
            f"in set {step.set!r} the request {self._words(step.x)} gets {self._words(step.y)}"
            for step in steps
        ]
        sets = in_a_row(list(map(repr, names)), _MOST_NAMED)
        what = f"changes between the sets {sets}: {', and '.join(served[:2])}"
        remedies = [*self._headroom(), *self._leak(), "`transitions` that rule out such changes"]
        return self._cause("sets", what, remedies, steps)

    def _requests(self) -> Cause:
        steps = [push.step for push in self._buildup.pushes if push.gain > 0][:2] or [self._step]
        served = ", and ".join(f"{self._words(step.x)}, which gets {self._words(step.y)}" for step in steps)
        what = f"requests that the {self._noun}s{self._where(self._step.set)} miss, such as {served}"
        remedies = [f"a {self._noun} nearer to them", *self._headroom(), *self._leak()]
        return self._cause("requests", what, remedies, steps)
