"""The one place where z3's encoding reads the kinds of set. A new kind is a module here, and a case below."""

from fractions import Fraction
from typing import assert_never

from ..._model.errors import InputError
from ..._model.sets import TOO_MANY_TO_LIST, Disc, Family, FeasibleSet, Heaters, Points, Polytope, Sum, Union
from ..metric import Metric
from .convex import FamilyEncoding, PolytopeEncoding
from .discs import DiscEncoding
from .encoding import SetEncoding
from .heaters import HeatersEncoding
from .points import PointsEncoding
from .sums import EitherEncoding, IntervalsEncoding
from .unions import UnionEncoding

_EUCLIDEAN = Metric()


def _sum(feasible: Sum, metric: Metric) -> SetEncoding:
    if feasible.listing is None:
        raise InputError(f"sum: z3 needs every setpoint of it, and {TOO_MANY_TO_LIST}")
    members = {
        either: IntervalsEncoding(pieces)
        if feasible.dimension == 1
        else encode(feasible.members[either], metric)
        for either, pieces in feasible.listing.items()
    }
    return EitherEncoding(members) if feasible.has_members else members[()]


def encode(
    feasible: FeasibleSet, metric: Metric = _EUCLIDEAN, headroom: Fraction = Fraction(0)
) -> SetEncoding:
    match feasible:
        case Points():
            return PointsEncoding(feasible, metric)
        case Polytope():
            return PolytopeEncoding(feasible, metric)
        case Family():
            return FamilyEncoding(feasible, metric)
        case Heaters():
            return HeatersEncoding(feasible)  # on a line, every metric picks the same point
        case Sum():
            return _sum(feasible, metric)
        case Union():
            return UnionEncoding([piece for part in feasible.parts for piece in encode(part).parts], metric)
        case Disc():
            return DiscEncoding(feasible, headroom)  # the reader allows it no metric
        case _:
            assert_never(feasible)
