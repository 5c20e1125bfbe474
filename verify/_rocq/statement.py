"""The problem and the theorem in Rocq's words. With Loop.v, they are what a reader must trust."""

from collections.abc import Iterable
from textwrap import fill

from .._geometry.vectors import Number, to_fraction
from .._model.exact import text
from ..checker._rules.limits import Limits
from .loop import Corners, HeaterPowers, StatedDevice, StatedLoop, Thresholds, Triangles

WIDTH = 110
_MODES = {"floor": "Down", "ceiling": "Up", "zero": "TowardsZero", "nearest": "HalvesUp"}
_MOST_DECIMALS = 30


def _number(value: Number) -> str:
    """As a decimal, unless the fraction is shorter."""
    exact = to_fraction(value)
    fraction = text(exact)
    for places in range(1, _MOST_DECIMALS if exact.denominator > 1 else 0):
        if (shifted := abs(exact) * 10**places).denominator == 1:
            digits = text(shifted).zfill(places + 1)
            return min(f"{'-' * (exact < 0)}{digits[:-places]}.{digits[-places:]}", fraction, key=len)
    return fraction


def _listed(items: Iterable[str]) -> str:
    return f"[{'; '.join(items)}]"


def _point(point: Iterable[Number]) -> str:
    return _listed(map(_number, point))


def _points(points: Corners) -> str:
    return _listed(map(_point, points))


def _box(box: Iterable[Iterable[Number]]) -> str:
    return _listed(f"({', '.join(map(_number, ends))})" for ends in box)


def _optional(value: str | None) -> str:
    return "None" if value is None else f"Some {value}"


def _record(fields: dict[str, str], indent: str) -> str:
    def field(name: str, value: str) -> str:
        if "\n" in value:
            return f"{indent}{name} := {value}"
        return fill(
            f"{name} := {value}",
            WIDTH,
            initial_indent=indent,
            subsequent_indent=indent + "  ",
            break_long_words=False,
            break_on_hyphens=False,
        )

    return "{|\n" + ";\n".join(field(*pair) for pair in fields.items()) + " |}"


def _setpoints(own: StatedDevice) -> str:
    setpoints = own.setpoints
    if isinstance(setpoints, HeaterPowers):
        return f"Heaters {_point(setpoints.powers)}"
    if isinstance(setpoints, Triangles):
        return f"PV ({_number(setpoints.p_max)}) ({_number(setpoints.tan_phi)})"
    if setpoints.are_points:
        return f"Points {_points(sum(own.parts, ()))}"
    if len(own.parts) == 1:
        return f"Polytope {_points(own.parts[0])}"
    return f"Union {_listed(map(_points, own.parts))}"


def _device(index: int, own: StatedDevice) -> str:
    choice, requests = own.choice, own.requests
    fields = {
        "setpoints": _setpoints(own),
        "requests": f"HullOf {_points(requests.corners)} ({_number(requests.headroom)})"
        if requests
        else "OwnHull",
        "dwell": _point(own.dwell) + "%Z" * bool(own.dwell),
        "choice": f"Thresholds {_point(choice.rising)} ({_number(choice.hysteresis)})"
        if isinstance(choice, Thresholds)
        else choice.capitalize(),
    }
    # Any other sign could end the comment, and the rest of the name would be read as Rocq.
    name = "".join(sign if sign.isalnum() or sign in " _-." else "?" for sign in str(own.name))
    return f"\n    (* set {index}: {name} *) {_record(fields, ' ' * 6)}"


def _rounding(loop: StatedLoop) -> str | None:
    if (rounding := loop.rounding) is None:
        return None
    each = "EachTap" if rounding.each_tap and loop.kernel else "EachSum"
    return f"({_MODES[rounding.mode]}, {_number(rounding.step)}, {each})"


def problem_text(loop: StatedLoop) -> str:
    pairs = loop.transitions
    taps = (f"(({down})%Z, ({right})%Z, {_number(weight)})" for down, right, weight in loop.kernel)
    fields = {
        "dimension": str(loop.dimension),
        "sets": f"[{';'.join(_device(*own) for own in enumerate(loop.sets))}]",
        "transitions": _optional(None if pairs is None else _box(pairs) + "%nat"),
        "prediction": "Persistent" if loop.is_persistent else "Perfect",
        "initial": _listed(map(_points, loop.initial)),
        "initial_is_z": str(loop.initial_is_z).lower(),
        "carry": _number(sum(loop.weights)),
        "clamp_error": _box(loop.clamp_error),
        "clamp_input": _box(loop.clamp_input),
        "metric": _optional(_points(loop.metric) if loop.metric else None),
        "noise": _box(loop.noise),
        "rounding": _optional(_rounding(loop)),
        "kernel": _listed(taps),
    }
    return f"Definition the_problem : @problem Q := {_record(fields, '  ')}."


def promise_text(promise: Limits) -> str:
    squared = None if promise.squared is None else f"({_number(promise.squared)})"
    fields = {"norm_squared": _optional(squared), "limits": _box(promise.box)}
    about = "(* The error is a sum over steps, in the unit of the setpoints. Its norm is given squared. *)"
    return f"{about}\nDefinition the_promise : @promise Q := {_record(fields, '  ')}."
