"""Reads the keys that describe the loop."""

from fractions import Fraction
from itertools import pairwise

from .choice import Choice
from .dynamics import Dynamics, Interval, Prediction
from .fields import Field
from .moves import Metric, Part
from .polygons import hull
from .polyhedra import Number, Point, add, centre, scale, sub, unit
from .rounding import MODES, Rounding
from .sets import FeasibleSet

KEYS_OF_FORMAT_2 = ("requests", "headroom", "carry", "clamp", "metric", "dwell", "kernel")
KEYS = (*KEYS_OF_FORMAT_2, "rounding", "choice")
MAX_WIDENED_AXES = 12
"""Noise and rounding widen by a box, whose corners are listed."""

Kernel = dict[tuple[int, int], Number]
"""The weight that goes so many rows down and so many columns to the right."""

_KERNELS = {
    "floyd-steinberg": (16, [[0, 0, 7], [3, 5, 1]]),
    "atkinson": (8, [[0, 0, 1, 1], [1, 1, 1, 0], [0, 1, 0, 0]]),
    "jarvis-judice-ninke": (48, [[0, 0, 0, 7, 5], [3, 5, 7, 5, 3], [1, 3, 5, 3, 1]]),
    "stucki": (42, [[0, 0, 0, 8, 4], [2, 4, 8, 4, 2], [1, 2, 4, 2, 1]]),
    "burkes": (32, [[0, 0, 0, 8, 4], [2, 4, 8, 4, 2]]),
    "sierra": (32, [[0, 0, 0, 5, 3], [2, 4, 5, 4, 2], [0, 2, 3, 2, 0]]),
    "sierra-two-row": (16, [[0, 0, 0, 4, 3], [1, 2, 3, 2, 1]]),
    "sierra-lite": (4, [[0, 0, 2], [1, 1, 0]]),
}


def _for_set(problem: Field, key: str, name: str) -> Field | None:
    """A key's value, or its entry for a set if the value is a table."""
    if key not in problem:
        return None
    field = problem[key]
    if not isinstance(field.value, dict):
        return field
    return field[name] if name in field else None  # noqa: SIM401 (no dict)


def headroom(problem: Field) -> Number:
    share = problem["headroom"].number() if "headroom" in problem else 0
    if not 0 <= share <= 1:
        problem["headroom"].fail("shape", "expected a share from 0 to 1")
    return share


def listed_requests(problem: Field, name: str, dimension: int) -> list[Point] | None:
    field = _for_set(problem, "requests", name)
    return field.points(dimension) if field else None


def requests(problem: Field, name: str, feasible: FeasibleSet, grid: Rounding | None) -> list[Point] | None:
    """Points that span a set's requests, unless those are its hull."""
    listed, share = listed_requests(problem, name, len(feasible.spanning[0])), headroom(problem)
    if listed is None and (not share or feasible.kind == "disc"):  # its headroom leaves no polytope
        return None
    problem.require(not feasible.has_members, "shape", "sets with members take no requests or headroom")
    vertices = hull(listed or feasible.spanning).vertices
    middle = centre(vertices)
    vertices = [add(vertex, scale(share, sub(middle, vertex))) for vertex in vertices] if share else vertices
    if grid is None:
        return vertices
    return (grid.trimmed(hull(vertices)) or problem.fail("shape", "no request lies on the grid")).vertices


def dwell(problem: Field, name: str, feasible: FeasibleSet, version: int) -> list[tuple[Part, int]]:
    """Each part as it is listed, with the steps for which a switch to it holds. Empty without the key."""
    if "dwell" not in problem:
        return []
    parts = feasible.held_parts()
    problem["dwell"].require(parts, "shape", "all sets must be points, polytopes or unions")
    problem["dwell"].require(version > 2 or feasible.kind == "points", "shape", "all sets must be point sets")
    field = _for_set(problem, "dwell", name)
    if field is None:
        return [(part, 1) for part in parts]
    items = field.items() if isinstance(field.value, list) else [field] * len(parts)
    field.require(len(items) == len(parts), "shape", "expected one number for each setpoint or part")
    steps: dict[Part, int] = {}
    for part, item in zip(parts, items, strict=True):
        count = item.whole(1)
        item.require(
            steps.setdefault(part, count) == count, "shape", "a repeated setpoint or part has another dwell"
        )
    return [(part, steps[part]) for part in parts]


def _positive_definite(matrix: list[Point]) -> bool:
    """For a symmetric matrix: just when elimination meets only positive pivots."""
    while matrix:
        first, *rest = matrix
        if first[0] <= 0:
            return False
        matrix = [sub(row, scale(Fraction(row[0], first[0]), first))[1:] for row in rest]
    return True


def metric(problem: Field, dimension: int) -> Metric:
    if "metric" not in problem:
        return Metric()
    field = problem["metric"]
    if isinstance(field.items()[0].value, list):
        matrix = field.points(dimension)
    else:
        matrix = [
            scale(weight, unit(axis, dimension)) for axis, weight in enumerate(field.numbers(dimension))
        ]
    field.require(matrix == list(zip(*matrix, strict=True)), "shape", "expected a symmetric matrix")
    field.require(_positive_definite(matrix), "shape", "the matrix is not positive definite")
    return Metric(matrix)


def kernel(problem: Field) -> Kernel:
    if "kernel" not in problem:
        return {}
    field = problem["kernel"]
    if isinstance(field.value, str):
        divisor, table = _KERNELS[field.choice(*_KERNELS)]
        rows = [scale(Fraction(1, divisor), tuple(row)) for row in table]
    else:
        rows = [tuple(weight.number() for weight in row.items()) for row in field.items()]
    places = [(i, j) for i, row in enumerate(rows) for j in range(len(row))]
    weights = {(i, j): rows[i][j] for i, j in places if rows[i][j]}
    field.require(weights and places[0] not in weights, "shape", "expected a zero, and weights after it")
    field.require(min(weights.values()) > 0, "shape", "a weight is negative")
    field.require(sum(weights.values()) <= 1, "shape", "the weights sum to more than 1")
    own_row, own_column = places[places.index(min(weights)) - 1]
    return {(i - own_row, j - own_column): weight for (i, j), weight in weights.items()}


def _box(field: Field, dimension: int) -> list[Interval]:
    box = field.points(2)
    field.require(len(box) == dimension, "shape", f"expected a pair for each of {dimension} axes")
    field.require(all(low <= high for low, high in box), "shape", "low is above high")
    return box


def _clamp(problem: Field, which: str, dimension: int) -> list[Interval]:
    if "clamp" not in problem or which not in problem["clamp"].only("error", "input"):
        return []
    return _box(problem["clamp"][which], dimension)


def _rounding(problem: Field, weights: Point) -> Rounding | None:
    if "rounding" not in problem:
        return None
    field = problem["rounding"]
    if isinstance(field.value, str):
        return Rounding(field.choice(*MODES), 1, weights, each_tap=len(weights) == 1)
    step = field["step"].number() if "step" in field.only("mode", "step", "each") else 1
    field.require(step > 0, "shape", "expected a step above 0")
    each_tap = "each" in field and field["each"].choice("sum", "tap") == "tap"
    return Rounding(field["mode"].choice(*MODES), step, weights, each_tap or len(weights) == 1)


def dynamics(problem: Field, prediction: Prediction, weights: Kernel, dimension: int) -> Dynamics:
    carry = sum(weights.values()) if weights else 1
    if "carry" in problem:
        carry = problem["carry"].number()
        problem["carry"].require(0 < carry <= 1, "shape", "expected a share above 0, and at most 1")
    clamps = _clamp(problem, "error", dimension), _clamp(problem, "input", dimension)
    if rounding := _rounding(problem, tuple(weights.values()) or (carry,)):
        problem.require(dimension <= MAX_WIDENED_AXES, "limit", "too many axes are rounded")
        on_grid = all(rounding.is_on_grid(ends) for box in clamps for ends in box)
        problem.require(on_grid, "shape", "a clamp is no multiple of the rounding's step")
    return Dynamics(prediction, carry, tuple(clamps[0]), tuple(clamps[1]), rounding)


def _thresholds(table: Field, name: str, sites: list[Number]) -> Point | None:
    if (field := _for_set(table, "thresholds", name)) is None:
        return None
    values = tuple(item.number() for item in field.items(least=0))
    field.require(len(values) == len(sites) - 1, "shape", "expected one between each two setpoints")
    between = all(low <= value <= high for value, (low, high) in zip(values, pairwise(sites), strict=True))
    field.require(between, "shape", "a threshold is not between its setpoints")
    return values


def choice(problem: Field, name: str, feasible: FeasibleSet) -> Choice | None:
    """None for the nearest setpoint."""
    if "choice" not in problem or problem["choice"].value == "nearest":
        return None
    field, dimension = problem["choice"], len(feasible.spanning[0])
    field.require(feasible.kind == "points", "shape", "all sets must be point sets")
    is_table = isinstance(field.value, dict)
    field.require(dimension == 1 or (is_table and set(field.value) <= {"noise"}), "shape", "it is for a line")
    if not is_table:
        return Choice(side=field.choice("floor", "ceiling"))
    field.only("thresholds", "noise", "hysteresis")
    field.require(dimension <= MAX_WIDENED_AXES, "limit", "too many axes have noise")
    hysteresis = field["hysteresis"].number() if "hysteresis" in field else 0
    field.require(hysteresis >= 0, "shape", "hysteresis cannot be negative")
    thresholds = _thresholds(field, name, sorted({point[0] for point in feasible.spanning}))
    return Choice(None, thresholds, _box(field["noise"], dimension) if "noise" in field else (), hysteresis)
