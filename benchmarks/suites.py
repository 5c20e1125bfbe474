"""The problems that `bounds.py` runs, written from their numbers or drawn from a seed.

What is known of an answer is given by any of these keys:

- `vertices`, `bound_squared`, `bound`, `ranges`: the exact answer, as `driftproof bound --json` writes it;
- `each_axis`: the exact range, where all axes have the same;
- `at_least`, `at_most`: the worst error lies between them;
- `status`, `clamp_engages`: as in the answer.
"""

import json
import math
import tomllib
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

Json = dict[str, Any]
Points = list[list[int]]


class Case(NamedTuple):
    name: str
    problem: Json | Path
    expected: Json
    plain: bool = False
    """Runs with no tolerance and no time limit given, as a problem with a quick exact answer would."""


def _colours(text: str) -> Points:
    return [list(bytes.fromhex(colour)) for colour in text.split()]


PALETTES = {
    name: _colours(text)
    for name, text in tomllib.loads(Path(__file__).with_name("palettes.toml").read_text()).items()
}
_REAL_PANELS = ("acep", "spectra-6", "inky-7")
_RING = [[-1, -1], [0, -1], [1, -1], [1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0]]
JOINT = [_RING, _RING[:1] + _RING[2:], _RING[2:]]
"""The paper's three-set example."""


def _collection(*sets: Points, persistent: bool = False) -> Json:
    """In the format that convex_dynamics reads too."""
    return {"iteration": "F" if persistent else "G", "point_sets": list(sets)}


def _drawn(seed: int, sets: int, count: int, dimension: int, low: int = -10, high: int = 10) -> list[Points]:
    chance = Random(seed)

    def point() -> list[int]:
        return [chance.randint(low, high) for _ in range(dimension)]

    return [[point() for _ in range(count)] for _ in range(sets)]


def _off_or(*polytopes: Points) -> Json:
    """A device that is off, or anywhere in one of the polytopes."""
    off = {"points": [[0] * len(polytopes[0][0])]}
    return {"sets": {"device": {"union": [off, *({"polytope": corners} for corners in polytopes)]}}}


def _battery(least: int, most: int, reactive: int) -> Json:
    box = [[least, -reactive], [least, reactive], [most, reactive], [most, -reactive]]
    return _off_or(box, [[-p, q] for p, q in box])


def _charger(least: int, most: int) -> Json:
    """It draws on one phase, or on all three alike."""
    return _off_or([[least, 0, 0], [most, 0, 0]], [[least] * 3, [most] * 3])


def _polygon(corners: int, radius: int) -> Json:
    """A circle, typed to three decimals."""
    angles = (math.tau * corner / corners for corner in range(corners))
    return {"polytope": [[round(radius * math.cos(at), 3), round(radius * math.sin(at), 3)] for at in angles]}


def _inverter(corners: int, radius: int) -> Json:
    return {
        "prediction": "persistent",
        "sets": {"on": _polygon(corners, radius), "off": {"points": [[0, 0]]}},
    }


def _units(count: int) -> Points:
    return [[int(axis == point) for axis in range(count)] for point in range(count)]


def simplex(count: int) -> Case:
    """The range on each axis is from 1/n − 1 to 1/2 + … + 1/n."""
    low, high = Fraction(1, count) - 1, sum(Fraction(1, k) for k in range(2, count + 1))
    return Case(f"simplex-{count}", _collection(_units(count)), {"each_axis": [str(low), str(high)]})


def _between(at_least: float, at_most: float = math.inf) -> Json:
    return {"at_least": at_least, "at_most": at_most}


def planar(seeds: range) -> Iterator[Case]:
    yield Case("joint", _collection(*JOINT), {"bound_squared": "85/4"}, plain=True)
    yield Case("joint-persistent", _collection(*JOINT, persistent=True), {"status": "exact"}, plain=True)
    for persistent, shapes in ((False, [(1, 5), (1, 10), (2, 5), (3, 6), (5, 10)]), (True, [(2, 5), (3, 6)])):
        for (sets, count), seed in product(shapes, seeds):
            name = f"{'persistent' if persistent else 'perfect'}-{sets}x{count}-{seed}"
            yield Case(
                name, _collection(*_drawn(seed, sets, count, 2), persistent=persistent), {}, plain=True
            )


def large(seeds: range) -> Iterator[Case]:
    for seed in seeds:
        chance = Random(seed)
        heaters = {"sets": {"building": {"heaters": [chance.randint(500, 5000) for _ in range(1000)]}}}
        yield Case(f"heaters-1000-{seed}", heaters, {}, plain=True)
        yield Case(f"planar-1x200-{seed}", _collection(*_drawn(seed, 1, 200, 2, -100, 100)), {}, plain=True)
        yield Case(f"planar-50x10-{seed}", _collection(*_drawn(seed, 50, 10, 2)), {}, plain=True)


def palettes(_seeds: range) -> Iterator[Case]:
    return (Case(name, _collection(colours), {}) for name, colours in PALETTES.items() if len(colours) <= 16)


def hard(_seeds: range) -> Iterator[Case]:
    for name, known in {
        "commodore64": _between(808.8482, 808.8484),
        "db16": _between(180000.09, 182344.4359),
        "db32": _between(111543.5118, 116247.6744),
        "nes": _between(592642.0931, 757110.3829),
        "aap-splendor128": _between(41058.0417, 97905.6975),
        "vga-13h": _between(124.4782, 124.4783),
    }.items():
        yield Case(name, _collection(PALETTES[name]), known)

    yield from map(simplex, (5, 6, 7))
    faces = [list(face) for size in range(1, 6) for face in combinations(_units(5), size)]
    yield Case("simplex-faces-5", _collection(*faces), {"each_axis": ["-2", "2"], "bound_squared": "10"})
    cube = [list(corner) for corner in product((0, 1), repeat=6)]
    yield Case("cube-6", _collection(cube), {"bound_squared": "3/2"})

    yield Case("inverter-64", _inverter(64, 10), {"bound_squared": "100008361/1000000"})
    yield Case("battery", _battery(1, 5, 2), _between(1.3922, 1.4143))
    yield Case("charger", _charger(6, 16), _between(18.5699, 19.596))
    yield Case("heat-pump", _off_or([[3, 1], [10, 3]]), _between(362.7565, 396.766))

    problem = _collection(
        [[0, -6, 2], [10, -9, -8], [7, -7, 1], [8, -9, 6], [-4, -9, -8]],
        [[3, 3, -8], [-3, -8, 7], [3, -9, 8], [-7, -3, 10], [10, 8, -9]],
    )
    yield Case("space-2x5", problem, _between(600.01, 600.5191))
    problem = _collection(
        [[-3, 1, 2], [-6, -4, -9], [-8, -6, -3], [6, -4, 2], [10, -10, 4], [5, 4, 2]],
        [[5, 8, -4], [2, -8, 5], [-3, -10, -2], [6, 3, 5], [2, -7, -2], [-7, -8, 2]],
        [[9, 2, -7], [-9, 0, -3], [-8, 5, 10], [6, -4, 8], [-6, 9, -8], [7, -9, 5]],
    )
    yield Case("space-3x6", problem, _between(569.6498, 569.8243))
    problem = _collection(
        [[4, 9, 1], [-2, -6, -5], [-10, 0, 6], [4, 9, -8], [0, 7, 9]],
        [[-9, 2, -5], [4, 3, -5], [-5, -3, -9], [-7, -6, 6], [8, -8, 2]],
        persistent=True,
    )
    yield Case("space-persistent", problem, _between(446.7869, 484.2699))
    points = [[8, -9, 3, 5], [8, -10, -4, 4], [5, -2, 10, -5], [-9, 6, 5, 0], [-8, -3, 1, -9]]
    yield Case("four-5", _collection(points), _between(26.5035, 36.2378))
    points = [[4, 7, 4, 4], [6, 8, -4, -5], [6, 5, 10, 9], [-5, -7, 4, -1]]
    points += [[-6, -8, 7, 10], [-9, 9, 2, 4], [10, 9, 10, -5], [9, -10, 6, -8]]
    yield Case("four-8", _collection(points), _between(460.3087))


def fresh(seeds: range) -> Iterator[Case]:
    """New problems of the kinds in `hard`, which show whether the search is tuned to those."""
    for seed in seeds:
        chance = Random(seed)
        least, most, reactive = chance.randint(1, 7), chance.randint(9, 32), chance.randint(1, 5)
        problems = {
            "space-2x5": _collection(*_drawn(seed, 2, 5, 3)),
            "space-3x6": _collection(*_drawn(seed, 3, 6, 3)),
            "space-persistent": _collection(*_drawn(seed, 2, 5, 3), persistent=True),
            "four-5": _collection(*_drawn(seed, 1, 5, 4)),
            "four-8": _collection(*_drawn(seed, 1, 8, 4)),
            **{f"colours-{n}": _collection(*_drawn(seed, 1, n, 3, 0, 255)) for n in (7, 16, 32, 64)},
            "battery": _battery(least, most, reactive),
            "charger": _charger(least, most),
            "heat-pump": _off_or([[least, reactive], [most, reactive + chance.randint(1, 5)]]),
            "inverter": _inverter(chance.randint(24, 96), most),
        }
        yield from (Case(f"{kind}-{seed}", problem, {}) for kind, problem in problems.items())


def images(seeds: range) -> Iterator[Case]:
    """Palettes under kernels that pass on the whole error, each beside its one-tap loop."""
    kernels = ["floyd-steinberg", "jarvis-judice-ninke", "stucki", "burkes", "sierra", "sierra-lite"]
    for seed, colours in product(seeds, (4, 5, 6, 7, 8, 12, 16)):
        problem = _collection(*_drawn(1000 * seed + colours, 1, colours, 3, 0, 255))
        kernel = kernels[(seed + colours) % len(kernels)]
        yield Case(f"one-tap-{colours}-{seed}", problem, {})
        yield Case(f"kernel-{colours}-{seed}-{kernel}", problem | {"kernel": kernel}, {})


def kernels(_seeds: range) -> Iterator[Case]:
    """Real palettes under kernels for which the worst run is no image."""
    leaky = [[0, 0, "6/16"], ["3/16", "5/16", "1/16"]]
    for name in (*_REAL_PANELS, "pico-8", "db16"):
        problem = _collection(PALETTES[name])
        yield Case(f"{name}-atkinson", problem | {"kernel": "atkinson"}, {})
        yield Case(f"{name}-leaky", problem | {"kernel": leaky}, {})
        yield Case(f"{name}-headroom", problem | {"kernel": "floyd-steinberg", "headroom": "1/10"}, {})


def loop(_seeds: range) -> Iterator[Case]:
    """Loops as they are deployed: with free requests, leaks, kernels, clamps, dwell times and metrics."""

    def device(setpoints: list[Any], **keys: Any) -> Json:
        return {"sets": {"device": setpoints}, **keys}

    def spans(low: str, high: str, **more: Any) -> Json:
        return {"ranges": [[low, high]], **more}

    unbounded = {"status": "unbounded"}
    levels = [15, 30, 80, 210]
    greys = device(levels, requests=[0, 255])
    yield Case("greys-any-input", greys, unbounded)
    clamped = greys | {"clamp": {"error": [[-2048, 2048]]}}
    yield Case("greys-error-clamp", clamped, spans("-2063", "2093", clamp_engages=True))
    clamped = greys | {"clamp": {"input": [[0, 255]]}}
    yield Case("greys-input-clamp", clamped, spans("-65", "65", clamp_engages=True))
    clamped = device(levels, clamp={"error": [[-65, 65]]})
    yield Case("greys-idle-clamp", clamped, spans("-65", "65", clamp_engages=False))
    yield Case("greys-carry", greys | {"carry": "3/4"}, spans("-65", "180"))
    yield Case("greys-atkinson", greys | {"kernel": "atkinson"}, spans("-65", "180"))
    leaky = [[0, 0, "6/16"], ["3/16", "4/16", "1/16"]]
    yield Case("greys-leaky-kernel", greys | {"kernel": leaky}, spans("-120", "360"))
    yield Case("greys-floyd-steinberg", greys | {"kernel": "floyd-steinberg"}, unbounded)
    yield Case(
        "near-white", device([0, 255], requests=[254], kernel="floyd-steinberg"), spans("-255/2", "255/2")
    )

    yield Case("relay-dwell", device([0, 1], dwell=10), spans("-19/2", "19/2"))
    yield Case("boiler-dwell", device([0, 1], dwell=600), spans("-1199/2", "1199/2"))
    yield Case("relay-uneven-dwell", device([0, 1], dwell=[3, 10]), spans("-19/2", "5/2"))
    yield Case("three-levels-dwell", device([0, 3, 7], dwell=4), spans("-23", "45/2"))
    yield Case("three-modes-dwell", device(_units(3), dwell=4), {})
    yield Case("narrow-requests", device([0, 3, 7, 20], requests=[0, 5]), spans("-2", "2"))
    yield Case("fixed-request", device([0, 1], requests=["1/3"]), spans("-1/3", "1/3"))
    weighted = device([[0, 0], [4, 0], [1, 1], [3, 3]], metric=[1, 4])
    yield Case("weighted-axes", weighted, {"ranges": [["-27/10", "1027/296"], ["-47/32", "2069/1184"]]})

    acep = device(PALETTES["acep"], requests=[list(corner) for corner in product((0, 255), repeat=3)])
    yield Case("acep-any-input", acep, unbounded)
    yield Case("acep-atkinson", acep | {"kernel": "atkinson"}, {})
    yield Case("acep-input-clamp", acep | {"clamp": {"input": [[0, 255]] * 3}}, {})
    yield Case("acep-luminance", device(PALETTES["acep"], metric=["0.2126", "0.7152", "0.0722"]), {})
    yield Case("db16-headroom", device(PALETTES["db16"], headroom="1/20"), {})
    yield Case("db16-carry", device(PALETTES["db16"], carry="15/16"), {})


def leaks(seeds: range) -> Iterator[Case]:
    """For each seed, a random palette and a real one, each with some headroom and with a slow leak."""
    for seed in seeds:
        chance = Random(seed)
        count, real = chance.randint(4, 16), _REAL_PANELS[seed % len(_REAL_PANELS)]
        (drawn,) = _drawn(seed, 1, count, 3, 0, 255)
        for name, colours in ((f"colours-{count}", drawn), (real, PALETTES[real])):
            headroom, carry = Fraction(1, chance.randint(4, 20)), 1 - Fraction(1, 2 ** chance.randint(3, 7))
            for key, share in (("headroom", headroom), ("carry", carry)):
                yield Case(f"{name}-{key}-{share}-{seed}", _collection(colours) | {key: str(share)}, {})


def firmware(_seeds: range) -> Iterator[Case]:
    """Loops that round, or choose by another rule than the nearest."""

    def case(name: str, setpoints: list[Any], *ranges: tuple[object, object], **keys: Any) -> Case:
        expected = {"ranges": [list(map(str, ends)) for ends in ranges]} if ranges else {}
        return Case(name, {"sets": {"device": setpoints}, **keys}, expected, plain=True)

    yield case("whole-requests", [0, 255], (-127, 127), rounding="zero")
    yield case("threshold-zero", [0, 1], (-1, 0), choice={"thresholds": [0]})
    yield case("floor", [0, 128], (0, 127), requests=[0, 127], choice="floor", rounding="floor")
    yield case("hysteresis", [0, 60], (-390, 390), choice={"hysteresis": 360})
    yield case("hysteresis-dwell", [0, 4, 10], (-23, 22), choice={"hysteresis": 3}, dwell=3)
    yield case("lookup", [0, 85, 170, 255], (-42, 45), choice={"noise": [[-3, 0]]}, rounding="zero")
    levels, quarters = [15, 30, 80, 210], {"mode": "nearest", "step": "1/4"}
    yield case("leak-floor", levels, (-240, 705), requests=[0, 255], carry="15/16", rounding="floor")
    yield case("leak-zero", levels, (-225, 705), requests=[0, 255], carry="15/16", rounding="zero")
    yield case("leak-quarters", [2, 9], (-15, "29/4"), requests=[0, 10], carry="7/8", rounding=quarters)

    triangle, around = [[0, 0], [9, 1], [3, 7]], [[0, 0], [9, 0], [0, 7], [9, 7]]
    yield case("triangle-whole", triangle, (-5, 6), (-4, 6), rounding="zero")
    yield case("triangle-leak", triangle, (-12, 12), (-4, 12), requests=around, carry="3/4", rounding="floor")
    noisy: Json = {"choice": {"noise": [[-1, 1]] * 2}, "clamp": {"input": [[0, 9], [0, 7]]}}
    yield case("triangle-noise", triangle, (-5, 6), (-5, 6), rounding="zero", **noisy)

    def taps(kernel: str, mode: str) -> Json:
        return {"kernel": kernel, "rounding": {"mode": mode, "each": "tap"}}

    def pillow(axes: int, choice: Json) -> Json:
        clamp = {"input": [[0, 255]] * axes}
        return {"kernel": "floyd-steinberg", "clamp": clamp, "rounding": "zero", "choice": choice}

    greys, lookup = list(range(0, 256, 8)), pillow(3, {"noise": [[-3, 0]] * 3})
    yield case("pillow-1-bit", [0, 255], (-126, 128), **pillow(1, {"thresholds": ["257/2"]}))
    yield case("floored-taps", greys, (-16, 4), **taps("floyd-steinberg", "floor"))
    yield case("truncated-taps", greys, (-4, 4), **taps("floyd-steinberg", "zero"))
    yield case("atkinson-shifts", levels, (-69, 159), requests=[0, 255], **taps("atkinson", "floor"))
    yield case(
        "pillow-web", list(map(list, product(range(0, 256, 51), repeat=3))), *[(-25, 28)] * 3, **lookup
    )
    acep, cube = PALETTES["acep"], list(map(list, product((0, 255), repeat=3)))
    yield case("pillow-acep", acep, requests=cube, **lookup)
    truncated = taps("floyd-steinberg", "zero")
    yield case("acep-truncated-taps", acep, requests=cube, clamp=lookup["clamp"], **truncated)
    yield case("acep-atkinson-shifts", acep, requests=cube, **taps("atkinson", "floor"))


def _building(seed: int, with_either: int) -> Json:
    """Twenty loads with one or three stages of 0.5 to 9 kW, in steps of 10 W. The first may be absent."""
    chance = Random(seed)
    loads = [
        [0, *(f"{chance.randint(50, 900)}/100" for _ in range(chance.choice([1, 1, 3])))] for _ in range(20)
    ]
    devices = [{"either": [[0], load]} if i < with_either else load for i, load in enumerate(loads)]
    return {"sets": {"building": {"sum": devices}}}


def devices(seeds: range) -> Iterator[Case]:
    """Buildings as sums of devices, loads that modulate and hold, and inverters."""

    def case(name: str, entry: Json, low: str, high: str, **keys: Any) -> Case:
        return Case(name, {"sets": {"device": entry}, **keys}, {"ranges": [[low, high]]}, plain=True)

    def off_or(*ranges: list[str]) -> Json:
        return {"union": [{"points": [0]}, *({"polytope": ends} for ends in ranges)]}

    pump, charger = off_or(["1.2", "4.5"]), off_or(["1.5", "3.5"], ["4.5", "11"])
    yield case("heat-pump-holds", pump, "-57/5", "93/5", dwell=[5, 10])
    yield case("charger-holds", charger, "-23", "31/2", dwell=[2, 3, 6])
    stages = [[0, "1.2", "2.3", "3.4", "4.5"], [0, "4.14", "6.9", "11.04"], [0, 3]]
    yield case("building", {"sum": stages}, "-3/5", "3/5")
    car = {"either": [[0], off_or(["4.14", "11.04"])]}
    yield case("building-car-away", {"sum": [pump, car, [0, 7]]}, "-5/4", "5/4")
    sun, battery = {"radius": 10, "p_min": 0, "p_max": [0, 10]}, {"radius": 10, "p_min": -8, "p_max": [0, 8]}
    for name, disc, keys in (
        ("derated", {"radius": [5, 10]}, {}),
        ("leak", sun, {"carry": "15/16"}),
        ("slow-leak", sun, {"carry": "127/128"}),
        ("headroom", sun, {"headroom": "1/10"}),
        ("clamp", sun, {"clamp": 20}),
        ("always-cut", battery, {"clamp": 20}),
    ):
        yield Case(
            f"disc-{name}", {"sets": {"device": {"disc": disc}}, "prediction": "persistent", **keys}, {}
        )
    variants: dict[str, tuple[int, Json]] = {
        "headroom": (0, {"headroom": "1/5"}),
        "6-either": (6, {}),
        "20-either": (20, {}),
        "20-either-persistent": (20, {"prediction": "persistent"}),
    }
    for seed, (name, (count, keys)) in product(seeds, variants.items()):
        yield Case(f"twenty-{name}-{seed}", _building(seed, count) | keys, {"status": "exact"}, plain=True)


def scale(_seeds: range) -> Iterator[Case]:
    """Thousands of sets on a line, clamps on large palettes, and polygons with many corners."""

    def on_a_line(name: str, count: int, worst: str, *, sparse: bool = False, **keys: Any) -> Case:
        names = [f"s{k}" for k in range(1, count + 1)]
        sets = {own: [0, k, 2 * k + 3] for k, own in enumerate(names, 1)}
        if sparse:
            keys["transitions"] = {own: names[max(i - 1, 0) : i + 2] for i, own in enumerate(names)}
        expected = {"bound_squared": str(Fraction(worst) ** 2)}
        return Case(f"line-{count}{name}", {"sets": sets, **keys}, expected, plain=True)

    yield from (on_a_line("", count, f"{count + 3}/2") for count in (300, 3000, 6600))
    yield on_a_line("-persistent", 3000, "7499.5", prediction="persistent")
    yield on_a_line("-carry", 3000, "1501.5", carry="7/8")
    yield on_a_line("-clamp", 3000, "1501.5", clamp=750)
    yield on_a_line("-persistent-carry", 3000, "7311.8125", prediction="persistent", carry="7/8")
    yield on_a_line("-sparse", 3000, "1501.5", sparse=True)
    yield on_a_line("-sparse-carry", 3000, "1501.5", sparse=True, carry="7/8")

    web, to_bytes = list(map(list, product(range(0, 256, 51), repeat=3))), {"input": [[0, 255]] * 3}
    clamps: dict[str, Json] = {
        "": {},
        "-input-clamp": {"clamp": to_bytes},
        "-error-clamp": {"clamp": 16},
        "-idle-clamp": {"clamp": 2000},
        "-both-clamps": {"clamp": to_bytes | {"error": 16}},
    }
    (drawn,) = _drawn(1, 1, 32, 3, 0, 255)
    for name, keys in clamps.items():
        yield Case(f"web{name}", {"sets": {"web": web}, **keys}, {"bound_squared": "7803/4"})
        if "idle" not in name:  # its errors reach thousands
            yield Case(f"colours-32{name}", {"sets": {"drawn": drawn}, **keys}, {})

    for corners in (32, 64):
        sets = {"full": _polygon(corners, 10), "derated": _polygon(corners, 5)}
        yield Case(f"circles-{corners}", {"prediction": "persistent", "sets": sets}, {})


def solids(seeds: range) -> Iterator[Case]:
    """Unions of a point, a box and a simplex in space. They get a bound soon, and a lower one late."""
    for seed in seeds:
        ((point, low, near),) = _drawn(seed, 1, 3, 3, -8, 8)
        (sides, *_), edges = _drawn(seed + 1, 2, 4, 3, 1, 5)
        box = [
            list(corner) for corner in product(*((c, c + side) for c, side in zip(low, sides, strict=True)))
        ]
        corners = [[c + step for c, step in zip(near, edge, strict=True)] for edge in edges]
        off, solid, pointed = {"points": [point]}, {"polytope": box}, {"polytope": corners}
        yield Case(f"point-box-{seed}", {"sets": {"device": {"union": [off, solid]}}}, {})
        yield Case(f"point-box-simplex-{seed}", {"sets": {"device": {"union": [off, solid, pointed]}}}, {})
        sets = {"one": {"union": [off, solid]}, "other": {"union": [off, pointed]}}
        yield Case(f"solids-persistent-{seed}", {"prediction": "persistent", "sets": sets}, {})


SUITES: dict[str, Callable[[range], Iterator[Case]]] = {
    suite.__name__: suite
    for suite in (
        planar,
        large,
        palettes,
        hard,
        fresh,
        images,
        kernels,
        loop,
        leaks,
        firmware,
        devices,
        scale,
        solids,
    )
}


def in_folder(folder: Path) -> Iterator[Case]:
    """The files that each expected.jsonl below `folder` lists: a line has `file`, and what is known."""
    for index in sorted(folder.rglob("expected.jsonl")):
        for expected in map(json.loads, index.read_text().splitlines()):
            path = index.parent / expected.pop("file")
            yield Case(f"{index.parent.name}/{path.stem}", path, expected, plain="vertices" in expected)
