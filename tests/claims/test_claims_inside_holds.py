"""Claims on a minimal set, where a certificate skips the steps of a hold or shares a region among sets."""

import pytest

import verify

HOLD = """kind = "minimal-set"
problem = {sets = {relay = [0, 10]}, requests = [1], dwell = 3, carry = "1/2"}
"""
ENDS = """modes."relay holding 0 for 2".vertices = [1]
modes."relay holding 0 for 0".vertices = ["7/4", 2]
"""
PUMP = """kind = "minimal-set"
problem = {sets = {pump = {union = [{points = [0]}, {polytope = [2, 4]}]}}, dwell = [1, 100]}
"""
ANY_ORDER = """kind = "minimal-set"
problem.sets = {fine = [0, 1], coarse = [0, 10]}
problem.carry = "1/2"
problem.transitions = {fine = ["fine", "coarse"], coarse = ["fine", "coarse"]}
modes.coarse.vertices = [-5, 5]
"""


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        (HOLD + 'pieces = [[1], ["7/4", 2]]', "refuted"),
        (HOLD + 'pieces = [[1], ["3/2"], ["7/4", 2]]', "proved"),
        (HOLD + ENDS, "proved"),
        (HOLD + ENDS + 'modes."relay holding 0 for 1".vertices = ["3/2"]', "proved"),
        (HOLD + ENDS + 'modes."relay holding 0 for 1".vertices = [1, "3/2"]', "refuted"),
        (HOLD + ENDS + 'modes."relay holding 10 for 1".vertices = [1]', "refuted"),
        (PUMP + "vertices = [-199, 1]", "proved"),
        (PUMP + 'modes."pump holding part 1 for 50".vertices = [-99, 1]', "refuted"),  # it omits the others
        (ANY_ORDER + "modes.fine.vertices = [-5, 5]", "refuted"),
        (ANY_ORDER + 'modes.fine.vertices = ["-5/2", "5/2"]', "proved"),
    ],
)
def test_the_verdict(tmp_path, text, verdict):
    (tmp_path / "set.claim.toml").write_text(text)
    (claim,) = verify.prove(tmp_path).to_json()["claims"]
    assert claim["verdict"] == verdict, claim["detail"]
