"""Candidate sets, from our own output, by hand, or from cddlib and lrs."""

import json
from fractions import Fraction as F

import pytest

from verify import InputError, certify_set, load
from verify._formats.candidates import Candidate, parse_candidate, read_candidate
from verify._formats.cdd import ext_text, ine_text
from verify._model.exact import points_json
from verify._model.results import Bound, Iteration, Region

TRIANGLE = ((F(0), F(0)), (F(1, 2), F(0)), (F(0), F(1)))
ROWS = (((F(-1), F(0)), F(0)), ((F(0), F(-1)), F(0)), ((F(2), F(1)), F(1)))


def test_the_output_of_bound_and_iterate_fits():
    region = Region(TRIANGLE, (TRIANGLE[:2], TRIANGLE[1:]), TRIANGLE)
    result = Bound(load([[0, 0]]), "exact", F(1), F(1), ((F(0), F(1)),) * 2, region, {0: region})
    assert read_candidate(result.to_json(), 2) == Candidate(
        region.pieces, None, {"0": Candidate(region.pieces)}
    )
    assert read_candidate(Iteration("g", True, 3, (), region).to_json(), 2) == Candidate(region.pieces)
    with pytest.raises(InputError, match="there is no set here"):
        read_candidate(Bound(load([0]), "unknown", F(1)).to_json(), 1)


@pytest.mark.parametrize(
    "text",
    [
        '{"inequalities": [[-1, 0, 0], [0, -1, 0], {"a": [2, 1], "b": 1}]}',
        '{"A": [[-1, 0], [0, -1], [2, 1]], "b": [0, 0, 1]}',
        "[inequalities]\nA = [[-1, 0], [0, -1], [2, 1]]\nb = [0, 0, 1]",
        "triangle\n* note\nH-representation\nbegin\n 3 3 integer\n0 1 0\n0 0 1\n1 -2 -1\nend\nincidence",
        "BEGIN\n3 3 real\n0 1.0E+00 0 0 0 1\n1. -2\n-1\nEND",
        "H-representation\nbegin\n***** 3 rational\n0 1 0\n0 0 1\n1 -4/2 -1\nend\n*Totals: facets=3",
        "H-representation begin 3 3 integer 0 1 0 0 0 1 1 -2 -1 end",
        *(name + "\n" + ine_text(ROWS) for name in ("nonnegative orthant", "hull of three", "equality test")),
        ine_text(ROWS) + "maximize 0 1 1\nlponly\nstartingcobasis 1 2\nproject 1 1",
        ine_text(ROWS),
    ],
)
def test_inequalities(text):
    assert parse_candidate(text, "", 2) == Candidate(inequalities=ROWS)


@pytest.mark.parametrize(
    ("extension", "text"),
    [
        ("", '{"vertices": [[0, 0], [0.5, 0], [0, 1], [0, 0]]}'),
        ("", "[[0, 0], [0.5, 0], [0, 1]]"),
        (".ext", "begin\n3 3 rational\n1 0 0\n1 1/2 0\n1 0 1\nend"),
        (".ine", ext_text(TRIANGLE)),
    ],
)
def test_vertices(extension, text):
    assert parse_candidate(text, extension, 2) == Candidate((TRIANGLE,))


def test_what_is_written_follows_cdd():
    assert ine_text(ROWS[2:]) == "H-representation\nbegin\n1 3 rational\n1 -2 -1\nend\n"
    assert ext_text(TRIANGLE[1:2]) == "V-representation\nbegin\n1 3 rational\n1 1/2 0\nend\n"


def test_linearity_gives_both_sides():
    found = parse_candidate("linearity 1 2\nbegin\n2 2 integer\n0 1\n3 -1\nend", ".ine", 1)
    assert found.inequalities == (((-1,), 0), ((1,), 3), ((-1,), -3))


@pytest.mark.parametrize(
    ("before", "after"), [("linearity 1 1", "linearity 1 1"), ("", "linearity 1 1"), ("linearity 1\n1", "")]
)
def test_linearity_wherever_lrs_takes_it(before, after, tmp_path):
    rows = "3 3 integer\n0 0 1\n1 1 0\n1 -1 0"
    (tmp_path / "s.ine").write_text(f"H-representation\n{before}\nbegin\n{rows}\nend\n{after}\n")
    assert certify_set([[0, 0], [1, 0]], tmp_path / "s.ine").verdict == "proved"


def test_nonnegative_adds_a_row_for_each_axis(tmp_path):
    (tmp_path / "s.ine").write_text("H-representation\nnonnegative\nbegin\n1 3 integer\n1 -1 -1\nend\n")
    assert read_candidate(tmp_path / "s.ine", 2).inequalities == (((1, 1), 1), ((-1, 0), 0), ((0, -1), 0))
    assert certify_set([[0, 0], [1, 0]], tmp_path / "s.ine").verdict == "refuted"


def test_numbers_far_beyond_the_interpreters_limit(tmp_path):
    vertices = ((F(3**60_000, 2**60_000),),)
    (tmp_path / "s.json").write_text(json.dumps({"vertices": points_json(vertices)}))
    (tmp_path / "s.ext").write_text(ext_text(vertices))
    assert (
        read_candidate(tmp_path / "s.json", 1)
        == read_candidate(tmp_path / "s.ext", 1)
        == Candidate((vertices,))
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"vertices": [1, 2]}', "vertices: mixed dimensions"),
        ('{"vertices": [[0, 0]], "peices": []}', "did you mean 'pieces'?"),
        ('{"pieces": [[[0, 0]], []]}', "pieces[1]: the list of points is empty"),
        ('{"vertices": [[0, 0]], "inequalities": [[1, 1, 1]]}', "given twice"),
        ('{"inequalities": [[1, 1]]}', "inequalities[0]: expected 3 numbers"),
        ('{"A": [[1, 1]], "b": [1, 2]}', "b: 2 numbers for the 1 rows"),
        ('{"modes": {"a": {"vertices": [[0, "x"]]}}}', "modes.a.vertices[0][1]: 'x' is not a number"),
        ('{"vertices": [[1e999999999, 0]]}', "exponent"),
        ("0,0\n1,1", "expected JSON, TOML, or a cdd"),
        ("V-representation\nbegin\n2 3 integer\n1 0 0\n0 1 0\nend", "line 5: this row is a ray"),
        ("V-representation\nlinearity 1 1\nbegin\n1 3 integer\n0 1 0\nend", "line 5: this row is a line"),
        ("V-representation\nbegin\n1 3 integer\n2 1 0\nend", "line 4: the row of a vertex starts with 1"),
        ("begin\n1 3 integer\n1 0 0", "'end' is missing"),
        ("begin\n1 3\n1 0 0\nend", "line 1: expected 'ROWS COLUMNS"),
        ("begin\n99999999999 3 integer\n1 0 0\nend", "line 2: 99999999999 rows of 3 numbers are announced"),
        ("begin\n1 2 integer\n1 0\nend", "line 2: mixed dimensions"),
        ("begin\n1 3 rational\n1 1/0 0\nend", "line 3: '1/0' has a zero denominator"),
        ("linearity 1 2\nbegin\n1 3 integer\n1 0 0\nend", "line 1: expected a count"),
        ("begin\n1 3 integer\n1 -1 -1\nend\nnonnegative", "line 5: 'nonnegative' counts only before"),
        ("V-representation\nnonnegative\nbegin\n1 3 integer\n1 1 1\nend", "line 2: 'nonnegative' is for"),
        ("linearity 1 1\nbegin\n2 3 real\n0 1 0\n0 0 1\nend\nlinearity 1 2", "line 7: this 'linearity'"),
        ("begin\n1 3 integer\n1 -1 -1\nend linearity 1 1", "line 4: 'linearity' follows 'end'"),
        (ine_text(ROWS) * 2, "line 9: a second 'begin'"),
    ],
)
def test_a_bad_candidate_is_refused_with_place_and_cause(text, message):
    with pytest.raises(InputError) as refusal:
        parse_candidate(text, "", 2)
    assert message in str(refusal.value)
