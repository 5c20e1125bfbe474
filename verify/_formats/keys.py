"""The keys of a problem object. problems.py reads them, and problem.schema.json describes them."""

PROBLEM_KEYS = (
    "sets",
    "point_sets",
    "prediction",
    "convex",
    "iteration",
    "initial",
    "A",
    "transitions",
    "digit_threshold",
    "rounding_error",
    "unit",
    "axes",
    "period",
    "simulation",
    "name",
    "description",
    "$schema",
)
