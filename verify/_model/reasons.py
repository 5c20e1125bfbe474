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
    ROUNDING_DRIFTS = (
        "what rounding adds acts like a request outside the hull of the setpoints, and no invariant set was "
        "found that holds it; a clamp, or a kernel that passes on less, gives a bound"
    )
    TAPS_APART = (
        "no image was found that comes within the tolerance of the bound, "
        "which lets all the neighbours of a pixel pass on their worst errors at once"
    )
    RUNS_TOO_LONG = "no run was found that reaches the bound and is short enough to write"
    TOO_MANY_POINTS = (
        "the errors that runs reach are too many to list, and no run was found that reaches the bound "
        "and is short enough to write"
    )
    CIRCLES = "polygons only approach a circle, and finer ones would take long to check"
    NO_SET_FOR_CIRCLES = (
        "no invariant set was found for the circles; a leak, a clamp or headroom makes room for one"
    )
    ONE_TAP_HULL = (
        "no smaller convex set was found for the loop with one tap, and only a convex one bounds images"
    )
