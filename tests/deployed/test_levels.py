"""Runs of the one-tap loop as images, held against a ditherer that shares nothing with the product."""

import json
import random
from fractions import Fraction
from itertools import product

import PIL.Image
import pytest
from printed import printed

import verify
from verify import checker
from verify._evidence import certificates
from verify._geometry.vectors import to_point, to_vector
from verify._model.kernels import KERNELS
from verify._model.trajectory import Block, Trajectory
from verify._runs.members import Turn, members_of
from verify._runs.pictures import longest_run, picture_of
from verify._runs.stepping import State, Stepper

CUBE = list(map(list, product([0, 255], repeat=3)))
SEVEN = [
    [49, 40, 56],
    [174, 173, 168],
    [48, 101, 68],
    [57, 63, 104],
    [146, 61, 62],
    [173, 160, 73],
    [160, 83, 65],
]
KITE = {"sets": {"a": [[0, 0, 0], [240, 0, 0], [120, 200, 0], [120, 24, 0]]}, "kernel": "floyd-steinberg"}
OWN_KERNELS = [
    [[0, 1]],
    [[0, 0, 0], [0, 0, 0], ["1/2", 0, 0]],
    [[0, 0], ["1/2", "1/2"]],
    [[0, "1/4", 0, "3/4"]],
    [[0], ["1/2"], ["1/4"]],
    [[0, 0, 0, "1/2"], ["1/2", 0, 0, 0]],
]


def clamped(point, box):
    return [min(max(c, low), high) for c, (low, high) in zip(point, box, strict=True)] if box else point


def square(point):
    return sum(c * c for c in point)


def dithered(problem, rows):
    """Exact errors by place, of pairs (x, y). Where y is None, it is the first nearest point of set `a`."""
    cells = [(i, j, weight) for i, row in enumerate(problem.kernel) for j, weight in enumerate(row)]
    top, left, _ = cells[next(place for place, cell in enumerate(cells) if cell[2]) - 1]
    clamp, errors = problem.clamp, {}
    for i, j in product(range(len(rows)), range(len(rows[0]))):
        x, y = rows[i][j]
        shares = [[w * c for c in errors.get((i - a + top, j - b + left), [0] * len(x))] for a, b, w in cells]
        carried = clamped(list(map(sum, zip(*shares, strict=True))), clamp and clamp.error)
        z = clamped([c + d for c, d in zip(carried, x, strict=True)], clamp and clamp.input)
        options = [y] if y else problem.sets["a"].points
        errors[i, j] = min((tuple(c - d for c, d in zip(z, p, strict=True)) for p in options), key=square)
    return errors


def drawn_problem(draw):
    dimension = draw.randint(1, 2)

    def points(count):
        return [[draw.randint(0, 12) for _ in range(dimension)] for _ in range(count)]

    sets = {"a": points(4)} | draw.choice([{}, {"b": points(3)}, {"b": {"polytope": points(3)}}])
    keys = [
        {"requests": list(map(list, product([-1, 13], repeat=dimension)))},
        {"headroom": "1/8"},
        {"clamp": draw.choice([{"error": 2}, {"input": [[2, 10]] * dimension}, {"error": 3, "input": 9}])},
        {"metric": [3, 1][:dimension]} if "b" in sets else {"choice": {"noise": [[-1, 1]] * dimension}},
    ]
    chosen = {key: value for own in keys if draw.random() < 0.4 for key, value in own.items()}
    return verify.load({"sets": sets, "kernel": draw.choice([*KERNELS, *OWN_KERNELS]), **chosen})


def drawn_run(problem, draw, length):
    members = [member for own in members_of(problem).values() for member in own]
    stepper, state, steps = Stepper(problem), State(to_vector([0] * problem.dimension)), []
    for _ in range(length):
        member = draw.choice(members)
        one, other, share = *draw.choices(member.request_points, k=2), draw.randint(0, 4)
        turn = Turn(member, tuple(a + (b - a) * share / 4 for a, b in zip(one, other, strict=True)))
        state = stepper.step(state, turn)
        steps.append(turn.step(state.setpoint))
    return Trajectory((Fraction(0),) * problem.dimension, (Block(tuple(steps)),), to_point(state.error))


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(8))
def test_a_run_that_the_checker_accepts_is_a_real_image(seed):
    draw, accepted = random.Random(seed), 0
    for _ in range(20):
        problem = drawn_problem(draw)
        run = drawn_run(problem, draw, draw.randint(1, 5))
        if not certificates.is_image(problem, run, None):
            assert not problem.dynamics.can_rest
            continue
        image, accepted = picture_of(problem, run), accepted + 1
        assert dithered(problem, [[(p.x, p.y) for p in row] for row in image.rows])[image.at] == run.end
        assert image.error == run.end
        assert "pixels" in checker.check(certificates.of_refutation(problem, Fraction(-1), None, image))
    assert accepted >= 5


@pytest.mark.parametrize(
    ("kernel", "size"), [("floyd-steinberg", (12, 5)), ([[0, 1]], (5, 1)), ([[0], [1]], (1, 5))]
)
def test_a_picture_is_no_larger_than_its_levels_need(kernel, size):
    problem = verify.load({"sets": {"a": [0, 100]}, "kernel": kernel})
    (member,) = members_of(problem)["a"]
    climbs, rests = (Turn(member, to_vector([x])).step(to_vector([0])) for x in (1, 0))
    image = picture_of(problem, Trajectory((Fraction(0),), (Block((climbs, rests), 5),)))
    assert (image.width, image.height, image.error) == (*size, (5,))
    assert longest_run(problem, size[0] * size[1]) == 5


@pytest.mark.slow
def test_a_palette_is_bracketed_and_refuted_as_under_one_tap():
    problem = {"sets": {"a": SEVEN}, "kernel": "floyd-steinberg"}
    result = verify.bound(problem, tolerance="1/100")
    assert 7000**2 < result.lower_bound_squared <= result.bound_squared < 7200**2
    assert "images reach or approach" in checker.check(result.certificate)
    assert (result.status, result.certificate["format"]) == ("bracketed", 3)
    pixels = [[(pixel.x, pixel.y) for pixel in row] for row in result.image.rows]
    assert dithered(result.problem, pixels)[result.image.at] == result.image.error
    assert 220**2 < square(result.image.error) < result.lower_bound_squared
    assert "image" in result.to_json() and "an image of" not in "".join(printed(result))
    verdict = verify.certify(problem, 7000)
    assert verdict.verdict == "refuted" and square(verdict.trajectory.end) > 7000**2
    assert "an image made from a run" in checker.check(verdict.certificate)


@pytest.mark.slow
def test_a_claim_that_a_picture_can_break_is_refuted_by_one():
    verdict = verify.certify({"sets": {"a": SEVEN}, "kernel": "floyd-steinberg"}, 250)
    assert verdict.trajectory is None and verdict.image.is_whole and "image" in verdict.to_json()
    assert square(verdict.image.error) > 250**2 and "made from a run" in checker.check(verdict.certificate)


@pytest.mark.slow
def test_a_refutation_outlasts_ctrl_c_in_the_search_for_its_picture(monkeypatch):
    def interrupt(_knowledge):
        raise KeyboardInterrupt

    monkeypatch.setattr("verify._evidence.answers.picture_past_limits", interrupt)
    with pytest.raises(KeyboardInterrupt) as stop:
        verify.certify({"sets": {"a": SEVEN}, "kernel": "floyd-steinberg"}, 7000)
    assert stop.value.known.verdict == "refuted" and checker.check(stop.value.known.certificate)


@pytest.mark.slow
def test_no_reason_is_given_where_an_image_meets_the_tolerance():
    problem = {"sets": {"a": {"polytope": [[2, 10, 25], [12, 10, 35], [6, 19, 47]]}}, "kernel": "atkinson"}
    problem |= {"requests": [[6, 2, 13]], "clamp": {"input": [[3, 15]] * 3}}
    result = verify.bound(problem, tolerance="1/1000")
    assert result.stopped is None and result.bound_squared < 1.001 * result.lower_bound_squared


@pytest.mark.slow
def test_an_image_with_the_moves_of_the_worst_run_comes_near_a_leaky_bound():
    problem = {"sets": {"a": SEVEN}, "kernel": "atkinson"}
    result = verify.bound(problem, tolerance="1/1000")
    assert 115**2 < result.lower_bound_squared < result.bound_squared < 119**2
    pixels = [[(pixel.x, pixel.y) for pixel in row] for row in result.image.rows]
    assert square(dithered(result.problem, pixels)[result.image.at]) >= result.lower_bound_squared
    assert verify.certify(problem, 114).verdict == "refuted"


@pytest.mark.slow
def test_an_image_that_repeats_comes_near_the_bound_under_headroom():
    result = verify.bound(
        {"sets": {"a": SEVEN}, "kernel": "floyd-steinberg", "headroom": "1/10"}, tolerance=0.01
    )
    assert 1040**2 < result.lower_bound_squared < result.bound_squared < 1150**2
    assert "tiling" in result.certificate and "images reach or approach" in checker.check(result.certificate)
    assert square(result.image.error) < result.lower_bound_squared and "at least 10" in "".join(
        printed(result)
    )


@pytest.mark.slow
def test_a_tiling_refutes_and_every_output_copes(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("DRIFTPROOF_WITHOUT", "flat-images")
    problem = {"sets": {"a": SEVEN}, "kernel": "floyd-steinberg", "headroom": "1/10"}
    files = ["--certificate", "c.json", "--plot", "p.png", "--report", "r.html", "--image", "i.png"]
    done = cli("certify", problem, "--bound", 1000, *files)
    assert done.returncode == 1 and done.stdout.startswith("refuted: a large image breaks")
    assert "does NOT break" in done.stderr and "a large image" in (tmp_path / "r.html").read_text()
    assert (tmp_path / "p.png").exists() and "tiling" in json.loads((tmp_path / "c.json").read_text())
    assert cli("check", "c.json", "--problem", problem).returncode == 0


@pytest.mark.slow
def test_a_gap_that_only_images_leave_has_a_reason():
    inks = [list(bytes.fromhex(own)) for own in ["1a0d23", "b9cacd", "cab800", "790900", "00458b", "285239"]]
    result = verify.bound({"sets": {"a": inks}, "kernel": "atkinson"}, tolerance="1/1000")
    assert result.lower_bound_squared < 0.99 * result.bound_squared and "no image was found" in result.stopped


@pytest.mark.slow
def test_a_picture_that_is_too_near_to_a_curved_border_gives_way_to_another():
    union = {"union": [{"points": [[31, 32], [39, 4]]}, {"polytope": [[12, 16], [11, 35]]}]}
    points = [[6, 17], [21, 34], [20, 7], [23, 0], [17, 24]]
    result = verify.bound({"sets": {"a": points, "b": union}, "kernel": "atkinson"}, tolerance="1/1000")
    assert result.image and result.lower_bound_squared > result.bound_squared / 2


@pytest.mark.slow
def test_a_leaky_kernel_is_refuted_just_below_its_bound(monkeypatch):
    monkeypatch.setenv("DRIFTPROOF_WITHOUT", "flat-images")
    problem = {"sets": {"a": [15, 30, 80, 210]}, "requests": [0, 255], "kernel": "atkinson"}
    verdict = verify.certify(problem, "179.999999")
    assert verdict.verdict == "refuted" and "made from a run" in checker.check(verdict.certificate)


@pytest.mark.slow
def test_a_large_flat_image_shows_what_a_narrow_request_does():
    problem = {"sets": {"a": [0, 255]}, "requests": [254], "kernel": "floyd-steinberg"}
    result = verify.bound(problem, tolerance="1/1000")
    assert 127.3**2 < result.lower_bound_squared <= result.bound_squared == Fraction(255, 2) ** 2
    assert len(json.dumps(result.certificate)) < 5000 and "an image of" in checker.check(result.certificate)
    assert verify.certify(problem, 127).image.height > 70


@pytest.mark.slow
@pytest.mark.parametrize("flags", [["bound"], ["certify", "--bound", 280]])
def test_a_png_reaches_what_is_said_of_it(flags, tmp_path, cli):
    done = cli(flags[0], KITE, *flags[1:], "--image", "worst.png")
    with PIL.Image.open(tmp_path / "worst.png") as saved:
        rows = [[(saved.getpixel((j, i)), None) for j in range(saved.width)] for i in range(saved.height)]
    reached = float(max(map(square, dithered(verify.load(KITE), rows).values()))) ** 0.5
    assert reached > 280
    if "reaches" in done.stderr:
        assert float(done.stderr.split("reaches ")[1].split()[0]) == pytest.approx(reached)


@pytest.mark.slow
def test_a_picture_that_falls_short_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("verify._evidence.pictures.LARGE", 400)
    verdict = verify.certify({"sets": {"a": SEVEN}, "kernel": "floyd-steinberg"}, 7000)
    with pytest.warns(UserWarning, match="does NOT break"):
        verify.save_image(verdict, tmp_path / "short.png")
    assert (tmp_path / "short.png").exists()
