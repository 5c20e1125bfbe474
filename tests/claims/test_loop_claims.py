"""Claims about problems with the keys of the deployed loop."""

import json

import pytest

import verify

RELAY = {"sets": {"relay": [0, 1]}}
GREYS = {"sets": {"grey": [15, 30, 80, 210]}, "requests": [0, 255]}
PLANE = {"sets": {"s": [[0, 0], [2, 0], [0, 2]]}}


def decided(path, **options):
    return verify.prove(path, **options).claims[0]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("problem", "bound", "verdict", "words"),
    [
        ({**RELAY, "dwell": 10}, "19/2", "proved", "invariant set"),
        ({**RELAY, "dwell": 10}, 9, "refuted", "a checked run"),
        ({**GREYS, "carry": "3/4"}, 179, "refuted", "a checked run"),
        ({**GREYS, "kernel": "atkinson"}, 180, "proved", "invariant set"),
        ({**GREYS, "kernel": "atkinson"}, 100, "refuted", "a checked image"),
        (GREYS, 10**9, "refuted", "a checked run"),
        ({**GREYS, "kernel": "burkes"}, 10**9, "refuted", "unbounded"),
    ],
)
def test_a_bound_is_decided_and_rechecked(claim, problem, bound, verdict, words):
    path = claim(problem=problem, bound=bound, certificate="a.cert.json")
    solved = decided(path, update=True)
    assert solved.verdict == verdict and words in solved.detail
    assert decided(path).verdict == verdict


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (RELAY, {"dwell": 2}),
        ({**RELAY, "dwell": [2, 3]}, {"dwell": [3, 2]}),
        ({**RELAY, "carry": 0.5}, {"carry": 1}),
        ({**RELAY, "headroom": 0.5}, {"headroom": 0.25}),
        ({**RELAY, "requests": [0, 0.5]}, {"requests": [0, 0.75]}),
        ({**RELAY, "clamp": {"error": [-1, 1]}}, {"clamp": {"input": [-1, 1]}}),
        ({**RELAY, "kernel": "stucki"}, {"kernel": "burkes"}),
        ({**PLANE, "metric": [1, 2]}, {"metric": [2, 1]}),
    ],
)
def test_a_certificate_goes_stale_when_a_key_changes(claim, before, after):
    path = claim(problem=before, bound=9, certificate="a.cert.json")
    assert decided(path, update=True).verdict == "proved"
    stale = decided(claim(problem=before | after, bound=9, certificate="a.cert.json"))
    assert stale.verdict == "stale" and next(iter(after)) in stale.detail


def test_a_certificate_of_divergence_refutes_any_bound(claim, tmp_path):
    (tmp_path / "a.cert.json").write_text(json.dumps(verify.bound(GREYS).certificate))
    assert decided(claim(problem=GREYS, bound=10**30, certificate="a.cert.json")).verdict == "refuted"


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("problem", "vertices", "verdict"),
    [
        ({**GREYS, "carry": "3/4"}, [-65, 180], "proved"),
        ({**GREYS, "carry": "3/4"}, [-65, 181], "refuted"),
        ({**RELAY, "dwell": [3, 10]}, [-9.5, 2.5], "proved"),
        (GREYS, [-65, 65], "refuted"),
    ],
)
def test_minimal_sets(claim, problem, vertices, verdict):
    assert decided(claim(kind="minimal-set", problem=problem, vertices=vertices)).verdict == verdict


@pytest.mark.slow
def test_a_minimal_set_by_hold(claim):
    problem = {**RELAY, "dwell": 3}
    modes = {
        f'"{name}"': {"vertices": mode["vertices"]}
        for name, mode in verify.bound(problem).to_json()["modes"].items()
    }
    assert decided(claim(kind="minimal-set", problem=problem, modes=modes)).verdict == "proved"
    modes.popitem()
    assert "only the set found has" in decided(claim(kind="minimal-set", problem=problem, modes=modes)).detail


def test_a_set_finds_its_file_beside_the_claim(claim, tmp_path):
    (tmp_path / "levels.csv").write_text("P\n0\n1\n")
    assert decided(claim(problem={"sets": {"s": {"file": "levels.csv"}}}, bound=0.5)).verdict == "proved"


def test_the_iteration_refuses_the_keys(claim):
    with pytest.raises(verify.InputError, match="carry: the iteration is about the paper's dynamics"):
        verify.prove(claim(kind="iteration", problem={**RELAY, "carry": 0.5}, vertices=[0]))
