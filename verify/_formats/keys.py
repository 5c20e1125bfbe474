"""The keys of a problem object. problems.py and loop.py read them; problem.schema.json describes them."""

from .._model.dynamics import LOOP_KEYS

PROBLEM_KEYS = (
    "sets",
    "point_sets",
    "prediction",
    "convex",
    "iteration",
    "initial",
    "A",
    "transitions",
    *LOOP_KEYS,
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
