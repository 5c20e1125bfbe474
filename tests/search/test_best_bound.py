"""The best proved bound leads, whether hulls were taken for it or not."""

from fractions import Fraction

import pytest
from replay import JOINT

import verify
from verify import checker
from verify.checker._rules import claims as _claims

# The state is -1 or 1 when b takes its one step. Their hull adds 0, from which the error is 2.
APART = {
    "prediction": "persistent",
    "A": {"pieces": [[-1], [1]]},
    "sets": {"a": [0], "b": [-2, 2]},
    "transitions": {"a": ["b"], "b": []},
}


def padded(dimension):
    def points(numbers):
        return [[number] + [0] * (dimension - 1) for number in numbers]

    sets = {name: points(numbers) for name, numbers in APART["sets"].items()}
    return APART | {"A": {"pieces": [points([-1]), points([1])]}, "sets": sets}


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_the_bound_without_hulls_leads_and_the_set_stays_convex(dimension):
    best, convex = verify.bound(padded(dimension)), verify.bound(padded(dimension), convex=True)
    assert (best.status, best.lower_bound_squared, best.bound_squared) == ("exact", 1, 1)
    assert best.ranges[0] == (-1, 1)
    assert (best.region, best.modes) == (convex.region, convex.modes)
    assert best.certificate["claim"]["bound_squared"] == "1"
    assert checker.check(best.certificate)


def test_asking_for_the_convex_set_gives_its_own_bound():
    result = verify.bound(APART, convex=True)
    assert (result.status, result.lower_bound_squared, result.bound_squared) == ("exact", 1, 4)
    assert result.ranges == ((-2, 2),)
    assert result.certificate["claim"]["minimal"] is True


def test_both_the_bound_and_the_minimality_are_checked(monkeypatch):
    claims, check = [], _claims.concluded
    monkeypatch.setattr(
        _claims, "concluded", lambda evidence: claims.append(evidence["claim"]) or check(evidence)
    )
    verify.bound(APART)
    assert [(claim["bound_squared"], claim["minimal"]) for claim in claims] == [("1", False), ("4", True)]


def test_a_range_is_narrowed_though_the_norm_is_tight():
    problem = APART | {"A": {"pieces": [[-1], [1], [7]]}}
    assert verify.bound(problem, convex=True).ranges == ((-2, 7),)
    assert verify.bound(problem).ranges == ((-1, 7),)


def test_on_a_tie_the_certificate_is_of_the_minimal_convex_set():
    assert verify.bound({"point_sets": JOINT}).certificate["claim"]["minimal"] is True


@pytest.mark.parametrize(("bound", "verdict"), [("1.5", "proved"), (1, "proved"), ("0.99", "refuted")])
def test_certify_goes_on_without_hulls(bound, verdict):
    assert verify.certify(APART, bound).verdict == verdict


def test_limits_are_proved_without_hulls():
    assert verify.certify(APART, limits=[Fraction(3, 2)]).verdict == "proved"


def test_the_command_leads_with_the_best_bound(cli):
    assert cli("bound", APART).stdout.startswith("exact: ‖e‖ ≤ 1\n")
    assert cli("bound", APART, "--convex", "--json").json["bound_squared"] == "4"
