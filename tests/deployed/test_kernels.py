"""Bounds for images, held against ditherers that share nothing with the product."""

import csv
import json
import random
from fractions import Fraction
from itertools import product
from pathlib import Path

import PIL.Image
import pytest

import verify
from verify import checker

PROOFS = Path(__file__).parents[2] / "proofs"
GREYS = {"sets": {"grey": [15, 30, 80, 210]}}
ANY_INPUT = GREYS | {"requests": [0, 255]}
CUBE = list(map(list, product([0, 255], repeat=3)))
INKS = {"sets": {"inks": [[0, 0, 0], [255, 255, 255], [200, 20, 20], [20, 40, 160]]}, "requests": CUBE}
SPREADS = {
    "floyd-steinberg": (16, {(0, 1): 7, (1, -1): 3, (1, 0): 5, (1, 1): 1}),
    "atkinson": (8, dict.fromkeys([(0, 1), (0, 2), (1, -1), (1, 0), (1, 1), (2, 0)], 1)),
}


def dither(rows, problem, *, serpentine=False):
    """The error of every pixel, in floats. A pixel is a number or a list."""

    def channels(colour):
        return [float(c) for c in (colour if isinstance(colour, list | tuple) else [colour])]

    (palette,), (divisor, spread) = problem["sets"].values(), SPREADS[problem["kernel"]]
    palette, work, errors = list(map(channels, palette)), [list(map(channels, row)) for row in rows], []
    for i, row in enumerate(work):
        way = -1 if serpentine and i % 2 else 1
        for j in range(len(row))[::way]:
            options = ([z - y for z, y in zip(row[j], colour, strict=True)] for colour in palette)
            errors.append(error := min(options, key=lambda e: sum(c * c for c in e)))
            for (down, right), weight in spread.items():
                if i + down < len(work) and 0 <= j + way * right < len(row):
                    for axis, c in enumerate(error):
                        work[i + down][j + way * right][axis] += c * weight / divisor
    return errors


def worst(errors):
    return max(sum(c * c for c in error) for error in errors) ** 0.5


def pictures(colour, corners):
    """Noise, flat areas, edges and stripes."""
    size = range(20)
    yield [[colour() for _ in size] for _ in size]
    for first in [*corners, colour(), colour()]:
        second = colour()
        yield [[first if i + j < 30 else second for j in size] for i in size]
    yield [[corners[(i // 3 + j // 5) % len(corners)] for j in size] for i in size]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "problem",
    [
        GREYS | {"kernel": "floyd-steinberg"},
        ANY_INPUT | {"kernel": "atkinson"},
        {"sets": {"corners": CUBE}, "kernel": "floyd-steinberg"},
        INKS | {"kernel": "atkinson"},
    ],
)
def test_a_plain_ditherer_stays_inside_the_bound(problem):
    result, draw = verify.bound(problem, tolerance="1/10"), random.Random(1)
    corners = problem.get("requests", *problem["sets"].values())

    def colour():
        if len(result.ranges) == 1:
            return draw.randint(min(corners), max(corners))
        return [draw.randint(0, 255) for _ in range(3)]

    for index, rows in enumerate(pictures(colour, corners)):
        errors = dither(rows, problem, serpentine=index % 2)
        assert worst(errors) <= result.bound + 1e-9
        for (low, high), values in zip(result.ranges, zip(*errors, strict=True), strict=True):
            assert low - 1e-9 <= min(values) and max(values) <= high + 1e-9
    own = [[pixel.x for pixel in row] for row in result.image.rows]
    assert worst(dither(own, problem)) ** 2 == pytest.approx(float(result.lower_bound_squared))
    assert result.lower_bound_squared > 0.8 * result.bound_squared


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("kernel", "ranges", "share"),
    [("atkinson", (-65, 180), 0.999), ([[0, 0, "6/16"], ["3/16", "4/16", "1/16"]], (-120, 360), 0.99)],
)
def test_the_ranges_are_those_of_one_tap_and_an_image_comes_near(kernel, ranges, share):
    result = verify.bound(ANY_INPUT | {"kernel": kernel})
    assert result.ranges == (ranges,)
    assert (share * ranges[1]) ** 2 < result.lower_bound_squared < result.bound_squared
    assert len(result.to_json()["lower_bound_squared"]) < 60
    assert "an image made from a run" in checker.check(result.certificate)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("levels", [[0, 1], [0, 255], [15, 30, 80, 210]])
def test_one_pixel_can_meet_the_bound(levels):
    result = verify.bound({"sets": {"a": levels}, "kernel": "stucki"})
    assert result.tight and (result.image.width, result.image.height) == (1, 1)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("problem", "bound"),
    [
        (ANY_INPUT | {"kernel": "floyd-steinberg"}, 1000),
        (ANY_INPUT | {"kernel": "atkinson"}, 179),
        (INKS | {"kernel": "floyd-steinberg"}, 2000),
    ],
)
def test_the_saved_png_breaks_the_bound_in_a_plain_ditherer(problem, bound, tmp_path, cli):
    done = cli("certify", problem, "--bound", bound, "--image", "worst.png", "--json")
    assert done.returncode == 1
    with PIL.Image.open(tmp_path / "worst.png") as saved:
        rows = [[saved.getpixel((j, i)) for j in range(saved.width)] for i in range(saved.height)]
    assert worst(dither(rows, problem)) > bound
    assert (done.json["verdict"], done.json["image"]["height"]) == ("refuted", len(rows))


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("problem", "limits"),
    [
        (GREYS | {"kernel": "burkes"}, [("-64.99", 65)]),
        (ANY_INPUT | {"kernel": [[0, 0, 1]]}, [(-3000, 10**9)]),
        (ANY_INPUT | {"kernel": [[0], [1]]}, [3000]),
        (ANY_INPUT | {"kernel": "sierra", "clamp": {"error": [[-99, 99]]}}, [143]),
        ({"sets": {"a": [10**30, 10**30 + 1], "b": [10**30]}, "kernel": "sierra-lite"}, ["0.49"]),
        ({"sets": {"a": {"heaters": [2, 7]}}, "kernel": "atkinson"}, [3]),
        ({"sets": {"a": {"polytope": [0, 1]}}, "requests": [0, 2], "kernel": "atkinson"}, ["3.9"]),
        (INKS | {"kernel": "atkinson", "metric": [2, 7, 1]}, [500, 9999, 9999]),
    ],
)
def test_images_refute_limits(problem, limits):
    result = verify.certify(problem, limits=limits)
    assert result.verdict == "refuted" and result.trajectory is None
    assert "an image of" in checker.check(result.certificate)


def test_a_bound_that_holds_is_proved():
    assert verify.certify(ANY_INPUT | {"kernel": "atkinson"}, 180).verdict == "proved"


@pytest.mark.slow
def test_without_an_image_only_a_divergence_refutes(monkeypatch):
    monkeypatch.setattr("verify._search.techniques.images.LARGE", 400)
    result = verify.certify(ANY_INPUT | {"kernel": "floyd-steinberg"}, 10**9)
    assert (result.verdict, result.image, result.certificate["claim"]["kind"]) == (
        "refuted",
        None,
        "unbounded",
    )
    result = verify.certify(
        ANY_INPUT | {"kernel": "atkinson", "choice": {"hysteresis": 1}}, "179.999999999999999999"
    )
    assert result.verdict == "unknown" and result.known.image and "no image" in result.reason


def test_fractions_are_saved_as_text_and_never_rounded_into_a_png(tmp_path):
    result = verify.certify({"sets": {"a": [0, 1]}, "kernel": "atkinson"}, "0.4")
    with pytest.raises(verify.InputError, match="whole numbers"):
        verify.save_image(result, tmp_path / "a.png")
    assert not list(tmp_path.iterdir())
    verify.save_image(result, tmp_path / "a.csv")
    verify.save_image(result, tmp_path / "a.json")
    (pixel,) = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert abs(Fraction(pixel["x"]) - Fraction(pixel["y"])) > Fraction(2, 5)
    assert json.loads((tmp_path / "a.json").read_text()) == result.to_json()["image"]


@pytest.mark.parametrize(
    ("problem", "name", "cause"),
    [
        (GREYS, "a.png", "no kernel"),
        (GREYS | {"kernel": "atkinson"}, "a.jpg", "must end in"),
        ({"sets": {"a": [[0, 0], [1, 1]]}, "kernel": "atkinson"}, "a.png", "1 or 3 channels"),
        (GREYS | {"kernel": "atkinson"}, "p.json", "overwrite an input"),
    ],
)
def test_an_image_that_cannot_be_written_is_refused_before_the_work(problem, name, cause, tmp_path, cli):
    (tmp_path / "p.json").write_text(json.dumps(problem))
    done = cli("bound", "p.json", "--image", name)
    assert done.returncode == 2 and cause in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("name", ["kernel-bounds-every-image", "resting-fills-a-level"])
def test_the_theorem_is_general(name):
    (claim,) = verify.prove(PROOFS / f"{name}.claim.toml").to_json()["claims"]
    assert (claim["verdict"], claim["scope"]) == ("proved", "general")
