"""A tie at a state that runs only approach raises the lower bound, but says nothing of real runs."""

from dataclasses import replace
from fractions import Fraction

import pytest
from matplotlib.text import Text
from printed import printed

import verify
from verify.checker._describing.judging import decision
from verify.checker._rules.limits import Limits

NEVER_TIES = {
    "sets": {"a": [[0, 0], [1, 1]]},
    "requests": [[0, "101/400"]],
    "carry": "1/2",
    "metric": [1, 100],
}
"""Its only run takes (0, 0) for ever, and the error tends to (0, 0.505). Only there is (1, 1) as near."""


@pytest.fixture(scope="module")
def result():
    found = verify.bound(NEVER_TIES)
    assert found.lower_bound_squared > 1
    return found


@pytest.mark.slow
def test_the_text_does_not_call_it_the_worst_error(result):
    assert "no invariant set gives less than" in "\n".join(printed(result))
    assert result.cause.text.startswith("The bound ")
    tight = replace(result, bound_squared=result.lower_bound_squared)
    assert "no invariant set gives a smaller bound" in printed(tight)
    assert any("may be smaller" in text.get_text() for text in verify.figure(tight).findobj(Text))


@pytest.mark.slow
def test_a_sweep_does_not_refute_a_bound_that_every_run_keeps(result):
    assert decision(result.certificate, Limits(Fraction(1), None)) == "unknown"


def test_a_lower_bound_that_a_run_reaches_is_the_worst_error():
    reached = verify.bound({"sets": {"a": [0, 3]}, "requests": [1]})
    assert "no smaller bound holds" in printed(reached)
    assert verify.sweep(reached.problem, "carry", [1], bound="sqrt(1/2)", jobs=1).verdict == "refuted"
