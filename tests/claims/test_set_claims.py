"""Claims about a minimal set, or the end of an iteration, compare sets and not their hulls."""

import json

import pytest

import verify

NOTCHED = {"convex": False, "point_sets": [[[0, 0], [4, 0], [1, 1]]]}
HULL = [[-2, -2], [2, -2], [2, 1], [-1, 2], [-2, 1]]
OUTLINE = [[-2, -2], [2, -2], [2, -1], [1.5, -0.5], [2, 1], [-1, 2], [-2, 1], [-1.5, 0.5], [-2, -1]]
SQUARE = [[-1, -1], [1, -1], [1, 1], [-1, 1]]
GRID = {"convex": True, "point_sets": [SQUARE]}
APART = {"convex": False, "point_sets": [[0]], "initial": {"pieces": [[-2, -1], [1, 2]]}}
FLAT = {"convex": False, "point_sets": [[[0, 0, 0], [4, 0, 0], [1, 1, 0]]]}
CROSS = {"sets": {"x": [[0, 0], [2, 0]], "y": [[0, 0], [0, 2]]}, "transitions": {"x": ["x"], "y": ["y"]}}
ARMS = [[[-1, 0], [1, 0]], [[0, -1], [0, 1]]]


@pytest.fixture
def outcome(tmp_path):
    def run(problem, kind="minimal-set", modes=None, **fields):
        (tmp_path / "problem.json").write_text(json.dumps(problem))
        fields |= {"kind": kind, "problem": "problem.json"}
        fields |= {f"modes.{name}.vertices": vertices for name, vertices in (modes or {}).items()}
        (tmp_path / "a.claim.toml").write_text("".join(f"{k} = {json.dumps(v)}\n" for k, v in fields.items()))
        return verify.prove(tmp_path).claims[0]

    return run


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("kind", ["minimal-set", "iteration"])
@pytest.mark.parametrize(
    ("problem", "stated", "verdict"),
    [
        (NOTCHED, {"vertices": HULL}, "refuted"),
        (NOTCHED, {"vertices": OUTLINE}, "proved"),
        (APART, {"vertices": [-2, 2]}, "refuted"),
        (APART, {"pieces": [[1, 2], [-2, -1.5], [-1.5, -1]]}, "proved"),
    ],
)
def test_a_set_is_not_its_hull(outcome, kind, problem, stated, verdict):
    assert outcome(problem, kind, **stated).verdict == verdict


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("problem", "stated", "verdict", "cause"),
    [
        (NOTCHED, {"vertices": OUTLINE[3::-1] + OUTLINE[:3:-1]}, "proved", ""),
        (NOTCHED, {"vertices": OUTLINE[:3] + OUTLINE[4:]}, "refuted", "is in the file's set, but not"),
        (NOTCHED, {"vertices": OUTLINE[::2] + OUTLINE[1::2]}, "unknown", "corners in order"),
        (GRID, {"vertices": [[1, 1], [-1, -1], [0, 1], [1, -1], [-1, 1]]}, "proved", ""),
        (GRID, {"vertices": [*SQUARE, [0, 0]]}, "refuted", "is in the set found, but not"),
        (GRID, {"pieces": [SQUARE[:3], SQUARE[2:] + SQUARE[:1]]}, "proved", ""),
        (GRID, {"pieces": [SQUARE[:3], SQUARE[1:]]}, "refuted", "the vertices are (-1, -1)"),
        ([0, 2], {"vertices": [-1, 0, 1]}, "refuted", "0 is no vertex"),
        ([[3, 4]], {"vertices": [[0, 0]]}, "proved", ""),
        (APART, {"vertices": [-2, -1, 1, 2]}, "unknown", "give 'pieces'"),
        (FLAT, {"vertices": [[*point, 0] for point in HULL]}, "refuted", "no simple polygon"),
        (CROSS, {"vertices": [[-1, 0], [0, -1], [1, 0], [0, 1]]}, "refuted", "union of 2 convex pieces"),
        (CROSS, {"pieces": ARMS}, "proved", ""),
        (CROSS, {"modes": {"x": ARMS[0], "y": ARMS[1]}}, "proved", ""),
        (CROSS, {"modes": {"x": ARMS[1], "y": ARMS[0]}, "pieces": ARMS}, "refuted", "in the mode 'x'"),
    ],
)
def test_ways_to_write_a_set(outcome, problem, stated, verdict, cause):
    found = outcome(problem, **stated)
    assert found.verdict == verdict and cause in found.detail


def test_a_claim_says_whether_its_set_is_minimal_only_among_convex_ones(outcome):
    assert any("least convex" in sentence for sentence in outcome(GRID, vertices=SQUARE).assumes)
    assert not any("least convex" in sentence for sentence in outcome(APART, vertices=[0]).assumes)


@pytest.mark.parametrize(
    ("problem", "stated", "cause"),
    [
        (GRID, {}, "one of the keys 'vertices' and 'pieces'"),
        (GRID, {"vertices": SQUARE, "pieces": [SQUARE]}, "one of the keys"),
        (GRID, {"pieces": [SQUARE, [0, 1]]}, r"pieces\[1\]: .*dimension"),
        (GRID, {"modes": {"0": SQUARE}}, "without transitions"),
        (CROSS, {"modes": {"x": ARMS[0]}}, "no entry for the set 'y'"),
    ],
)
def test_bad_sets_are_refused(outcome, problem, stated, cause):
    with pytest.raises(verify.InputError, match=cause):
        outcome(problem, **stated)
