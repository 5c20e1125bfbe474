"""What the dynamics mean to the controller. `rules_of` is the one place that reads them.

A key that changes how the error is fed back belongs in `Rules.target`. One that changes what may be
requested belongs in `Member.requests`. Either may take away the idle steps below, on which `shorten`
relies for flat sets: they need that the whole error is carried, and that any setpoint may be requested.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import assert_never

from .._geometry.vectors import Vector, add, dot, sub
from .._model.dynamics import Dynamics
from .sets import Member

Nudge = Callable[[Vector], Vector]
"""Takes a request, and gives a small change that keeps it among those advertised."""


class Rules(ABC):
    requests_lag: bool
    """Whether a request is made for the set of the step before, and not for the set that answers it."""
    errors_can_shrink: bool
    """Whether steps can take, in the limit, all of an error that lies in the directions of their sets."""

    def target(self, error: Vector, request: Vector) -> Vector:
        """The point z that the setpoint is nearest to. The next error is z less that setpoint."""
        return add(error, request)

    @abstractmethod
    def idle_step(self, target: Vector, request: Vector, member: Member, nudge: Nudge) -> Vector:
        """The target, had the run made one more step in `member`: one that changes nothing, but nudged."""

    @abstractmethod
    def last_request(self, target: Vector, request: Vector, advertiser: Member) -> Vector:
        """After idle steps, a request to `advertiser` by which the run can end at this target."""


def rules_of(dynamics: Dynamics) -> Rules:
    match dynamics.prediction:
        case "perfect":
            return _PerfectPrediction()
        case "persistent":
            return _PersistentPrediction()
        case _:
            assert_never(dynamics.prediction)


class _PerfectPrediction(Rules):
    """The state is the error, so an idle step comes before the request."""

    requests_lag = False
    # A closed invariant set has a least error among those that differ only in these directions. If any of
    # it lay along a set, a nudged idle step in that set would make it smaller still.
    errors_can_shrink = True

    def idle_step(self, target: Vector, request: Vector, member: Member, nudge: Nudge) -> Vector:
        """Asked for its furthest point in the direction of the error, a set implements just that."""
        error = sub(target, request)
        furthest = max(member.requests.points, key=lambda point: dot(point, error))
        idle_target = add(error, add(furthest, nudge(furthest)))
        return add(sub(idle_target, member.shape.nearest(idle_target)), request)

    def last_request(self, target: Vector, request: Vector, advertiser: Member) -> Vector:
        return request


class _PersistentPrediction(Rules):
    """The state is the target, so an idle step comes after the request."""

    requests_lag = True
    errors_can_shrink = False

    def idle_step(self, target: Vector, request: Vector, member: Member, nudge: Nudge) -> Vector:
        """Asking next for the setpoint that was just implemented gives the same target again."""
        return add(target, nudge(member.shape.nearest(target)))

    def last_request(self, target: Vector, request: Vector, advertiser: Member) -> Vector:
        return advertiser.shape.nearest(target)
