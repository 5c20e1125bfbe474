"""Reads the `[simulation]` table of a problem file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from typing import Any

from .._control.agents import available_range, only_heaters
from .._control.inexact import Floats
from .._formats import numbers
from .._formats.fields import inside, is_list, keyed, shown, table
from .._formats.load import load
from .._model.errors import InputError
from .._model.problem import Problem

MEGAWATTS = {"W": 1e-6, "kW": 1e-3, "MW": 1.0}
_RESOURCE_KEYS = ("name", "cost", "step_size", "rooms", "irradiance", "bus", "width")
_KEYS = ("steps", "seed", "period", "unit", *_RESOURCE_KEYS, "resources", "grid")


@dataclass(frozen=True)
class Cost:
    """Σ weight·(y − target)² − reward·y over the axes."""

    target: Floats
    weight: Floats
    reward: Floats


@dataclass(frozen=True)
class Rooms:
    lock: Fraction
    comfort: Floats
    temperature: Floats
    outdoor: Floats
    rise: Floats
    time_constant: Floats


@dataclass(frozen=True)
class Irradiance:
    period: Fraction
    duty: Fraction
    high: Fraction
    low: Fraction


@dataclass(frozen=True)
class Resource:
    name: str
    problem: Problem = field(repr=False)
    cost: Cost | None
    step_size: float
    rooms: Rooms | None
    irradiance: Irradiance | None
    bus: str | None
    width: int | None = None
    """Of the image whose pixels the steps are, under a kernel. None runs the one-tap loop."""


@dataclass(frozen=True)
class Grid:
    voltage_weight: float
    load_scale: float


@dataclass(frozen=True)
class Scenario:
    resources: tuple[Resource, ...]
    """The file's own problem comes first."""
    steps: int
    seed: int
    period: Fraction | None
    unit: str
    grid: Grid | None

    def with_width(self, width: int | None) -> "Scenario":
        own, *others = self.resources
        return replace(self, resources=(replace(own, width=width), *others))


def whole(value: Any, place: str, least: int) -> int:
    found = numbers.number(value, place)
    if found.denominator != 1 or not least <= found < 10**18:
        raise InputError(f"{place}: expected a whole number from {least} to below 10^18")
    return found.numerator


class _Table:
    """A table with known keys, read one value at a time."""

    def __init__(self, value: Any, place: str, known: tuple[str, ...] | type) -> None:
        keys = known if isinstance(known, tuple) else [entry.name for entry in fields(known)]
        self.given, self.place = keyed(value, place, keys), place

    def part(self, key: str, known: type) -> "_Table | None":
        return _Table(self.given[key], inside(self.place, key), known) if key in self.given else None

    def refuse(self, key: str, cause: str) -> InputError:
        return InputError(f"{inside(self.place, key)}: {cause}")

    def text(self, key: str, default: str) -> str:
        if not isinstance(value := self.given.get(key, default), str):
            raise self.refuse(key, f"expected text, found {shown(value)}")
        return value

    def _checked(self, value: Any, key: str, sign: str) -> Fraction:
        found = numbers.number(value, inside(self.place, key))
        if found and not 1e-100 < abs(found) < 1e100:
            raise self.refuse(key, "expected a size between 1e-100 and 1e100")
        if (sign and found < 0) or (sign == "above zero" and not found):
            raise self.refuse(key, f"expected a number {sign}")
        return found

    def number(self, key: str, default: Any, sign: str = "of zero or more") -> Fraction:
        return self._checked(self.given[key], key, sign) if key in self.given else Fraction(default)

    def seconds(self, key: str, default: Any, sign: str = "above zero") -> Fraction:
        """A number of them, or text such as `15 min`."""
        return self._checked(
            numbers.seconds(self.given.get(key, default), inside(self.place, key)), key, sign
        )

    def floats(self, key: str, default: Any, count: int, sign: str = "") -> Floats:
        """A list of `count` numbers, or one number for all."""
        value = self.given.get(key, default)
        values = list(value) if is_list(value) else [value] * count
        if len(values) != count:
            raise self.refuse(key, f"expected {count} numbers, found {len(values)}")
        return tuple(float(self._checked(entry, key, sign)) for entry in values)


def _cost(given: _Table, dimension: int) -> Cost:
    weight = given.floats("weight", int("target" in given.given), dimension, "of zero or more")
    return Cost(given.floats("target", 0, dimension), weight, given.floats("reward", 0, dimension))


def _rooms(given: _Table, problem: Problem) -> Rooms:
    count = len(only_heaters(problem, given.place).powers)
    low, high = given.floats("comfort", [19, 23], 2)
    if low > high:
        raise given.refuse("comfort", "the lower temperature comes first")
    return Rooms(
        given.seconds("lock", 1, "of zero or more"),
        (low, high),
        given.floats("temperature", (low + high) / 2, count),
        given.floats("outdoor", 5, count),
        given.floats("rise", 32, count, "of zero or more"),
        given.floats("time_constant", 3600, count, "above zero"),
    )


def _irradiance(given: _Table, problem: Problem) -> Irradiance:
    low, high = available_range(problem, given.place)
    if (duty := given.number("duty", "1/2")) > 1:
        raise given.refuse("duty", "expected a number from 0 to 1")
    period = given.seconds("period", "3/10")
    return Irradiance(period, duty, given.number("high", high), given.number("low", low))


def _resource(given: _Table, name: str, problem: Problem, on_grid: bool) -> Resource:
    cost, rooms, sun = (
        given.part("cost", Cost),
        given.part("rooms", Rooms),
        given.part("irradiance", Irradiance),
    )
    if on_grid != ("bus" in given.given):
        raise given.refuse("bus", "every resource on a grid needs one" if on_grid else "there is no grid")
    if on_grid and problem.dimension > 2:
        raise given.refuse("bus", "a resource on a grid has setpoints P or (P, Q)")
    if "step_size" in given.given and not cost:
        raise given.refuse("step_size", "there is no cost to descend")
    if "width" in given.given and problem.kernel is None:
        raise given.refuse("width", "the problem has no kernel, by which error would spread over an image")
    return Resource(
        name,
        problem,
        _cost(cost, problem.dimension) if cost else None,
        float(given.number("step_size", "1/20", "above zero")),
        _rooms(rooms, problem) if rooms else None,
        _irradiance(sun, problem) if sun else None,
        given.text("bus", "") if on_grid else None,
        whole(given.given["width"], inside(given.place, "width"), 1) if "width" in given.given else None,
    )


def _other(name: str, value: Any, on_grid: bool, folder: str) -> Resource:
    given = _Table(value, inside("simulation.resources", name), ("problem", *_RESOURCE_KEYS[1:]))
    place = inside(given.place, "problem")
    if not isinstance(written := given.given.get("problem"), Mapping):
        raise InputError(f"{place}: expected a problem as a table, found {shown(written)}")
    try:
        problem = load(written, folder)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if problem.simulation is not None:
        raise InputError(f"{place}: only the outermost problem has a simulation table")
    return _resource(given, name, problem, on_grid)


def read_scenario(problem: Problem) -> Scenario:
    given = _Table(problem.simulation or {}, "simulation", _KEYS)
    grid = given.part("grid", Grid)
    name = given.text(
        "name", str(next(iter(problem.sets))) if problem.simulation and len(problem.sets) == 1 else "device"
    )
    others = table(given.given.get("resources", {}), "simulation.resources")
    if name in others:
        raise given.refuse("resources", f"{shown(name)} is the name of the file's own resource")
    resources = [_resource(given, name, problem, bool(grid))]
    resources += [_other(str(key), value, bool(grid), problem.folder) for key, value in others.items()]
    unit = given.text("unit", problem.unit or "")
    if grid and unit not in MEGAWATTS:
        raise given.refuse("unit", "a grid needs W, kW or MW")
    timed = "period" in given.given or problem.period or any(r.rooms or r.irradiance for r in resources)
    return Scenario(
        tuple(resources),
        whole(given.given.get("steps", 1000), "simulation.steps", 1),
        whole(given.given.get("seed", 0), "simulation.seed", 0),
        given.seconds("period", problem.period or "1/10") if timed else None,
        unit,
        Grid(float(grid.number("voltage_weight", 0)), float(grid.number("load_scale", 1))) if grid else None,
    )
