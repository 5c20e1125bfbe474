"""Whether a valid certificate proves or refutes the limits that the user requires."""

from typing import Any, Literal

from .._rules.fields import Field
from .._rules.limits import Limits
from .._rules.polyhedra import Number


def greatest_squared(limits: Limits) -> Number | None:
    """A bound on the squared norm of what is admitted: the one given, or that of the farthest corner."""
    bounds = [] if limits.squared is None else [limits.squared]
    if limits.box:
        bounds.append(sum(max(low * low, high * high) for low, high in limits.box))
    return min(bounds, default=None)


def _keep_within(limits: Limits, axis: int, low: Number, high: Number) -> bool:
    def ball_ends_by(end: Number) -> bool:
        return limits.squared is not None and end >= 0 and limits.squared <= end * end

    above_low = ball_ends_by(-low) or (bool(limits.box) and limits.box[axis][0] >= low)
    below_high = ball_ends_by(high) or (bool(limits.box) and limits.box[axis][1] <= high)
    return above_low and below_high


def imply(limits: Limits, other: Limits) -> bool:
    """True only if every error that the first admit, `other` admits too. Both are of one dimension."""
    greatest = greatest_squared(limits)
    if other.squared is not None and (greatest is None or greatest > other.squared):
        return False
    return all(_keep_within(limits, axis, low, high) for axis, (low, high) in enumerate(other.box))


def _refutes(certificate: Field, required: Limits) -> bool:
    """By a run, an image or a divergence. A tiling that exceeds the limits stands for a finite image too.

    Any other lower bound is about closed sets, which can hold errors that no run comes near.
    """
    claim = certificate["claim"]
    if claim["kind"].value == "unbounded":
        return bool(required)
    if claim["kind"].value == "refutation":
        return imply(required, Limits.read(claim))
    greatest = greatest_squared(required)
    has_run = any(key in certificate for key in ("image", "trajectory", "tiling"))
    return has_run and greatest is not None and claim["lower_bound_squared"].number() > greatest


def decision(certificate: Any, required: Limits) -> Literal["proved", "refuted", "unknown"]:
    """The one rule of `certify`, `sweep`, `check` and claims. The certificate is valid, or None."""
    if certificate is None:
        return "unknown"
    claim = Field(certificate)["claim"]
    if claim["kind"].value == "bound" and imply(Limits.read(claim), required):
        return "proved"
    return "refuted" if _refutes(Field(certificate), required) else "unknown"
