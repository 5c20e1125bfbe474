"""A lambda gives a lemma a function that depends on the variables around the citation."""

import pytest

import verify

CLAIM = """
kind = "theorem"
given = "f: real -> real"
hypotheses = "all(f(x) >= 0 for x in real)"
conclusion = "f(3) >= 0"
by = "all(at_zero(g={function}) for shift in real)"
example = "f(x) = 0"

[[step]]
name = "at_zero"
given = "g: real -> real"
hypotheses = "all(g(x) >= 0 for x in real)"
conclusion = "g(0) >= 0"
"""


def verdict(tmp_path, function):
    path = tmp_path / "a.claim.toml"
    path.write_text(CLAIM.format(function=function))
    return verify.prove(path).claims[0].verdict


def test_it_is_accepted(tmp_path):
    assert verdict(tmp_path, "lambda x: f(x + shift)") == "proved"


@pytest.mark.parametrize(
    ("function", "message"),
    [
        ("lambda: 1", "not part of the claim language"),
        ("lambda x=1: x", "not part of the claim language"),
        ("lambda *x: 1", "not part of the claim language"),
        ("lambda x, x: x", "a name each"),
        ("lambda x, y: x", "takes 2 arguments"),
        ("lambda x: x > 0", "expected a number"),
    ],
)
def test_other_forms_are_refused(tmp_path, function, message):
    with pytest.raises(verify.InputError, match=message):
        verdict(tmp_path, function)
