"""Why a search can end short of its goal."""

from enum import StrEnum


class Reason(StrEnum):
    """Code tells them apart by name. The values are the words that the user reads."""

    EFFORT_SPENT = (
        "the default limit on effort, about a minute's work, was reached; a time limit takes its place"
    )
    CUT_SHORT = "the effort that a sweep gives a row was spent; a tolerance or a time limit takes its place"
    NO_BOUNDED_SET = "no invariant set was found within ten billion times the width of the requests"
    ONLY_COARSE = (
        "the numbers differ too much in size for the floats that steer the search, "
        "and the exact methods that stand in for them are coarser"
    )
    TOO_ILL_CONDITIONED = "the problem is too ill-conditioned for the floats that steer the search"
    HULL_OVERSTATES = (
        "no real run comes near the corner of the convex set, so a smaller bound may hold without hulls"
    )
    NO_WAY_ON = "the search finds neither a tighter invariant set nor a worse run"
    NO_SHORT_RUN = (
        "limits of runs break the bound, but no run was found that does so and is short enough to write"
    )
    NO_INVARIANT_SET = "the loop with one tap breaks the bound, so no invariant set can prove it"
    ONE_TAP_HULL = (
        "no smaller convex set was found for the loop with one tap, and only a convex one bounds images"
    )
