"""Files as people save them read like clean ones; broken or huge ones are refused in words."""

import codecs
import io
import sys
from fractions import Fraction as F

import pytest

from verify import InputError, load
from verify._formats.decoding import read_lines, read_text
from verify._formats.documents import parse_document

SAMPLES = {
    "p.json": '{"sets": {\n"réduit": {"points": [[0, -0.1], [2, "1/3"]]}}}\n',
    "p.toml": '# é\n[sets."réduit"]\npoints = [[0, -0.1], [2, "1/3"]]\n',
    "p.csv": "set,x,y\nréduit,0,-0.1\nréduit,2,1/3\n",
    "p.tsv": "x\ty\tset\n0\t-0.1\tréduit\n2\t1/3\tréduit\n",
}
SETS = {"réduit": {"points": [["0", "-1/10"], ["2", "1/3"]]}}
SAVINGS = {
    **{name: lambda s, name=name: s.encode(name) for name in ("utf-8", "utf-8-sig", "cp1252", "utf-32")},
    **{name: lambda s, name=name: s.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be")},
    "utf-16-be with a mark": lambda s: codecs.BOM_UTF16_BE + s.encode("utf-16-be"),
    "two marks": lambda s: codecs.BOM_UTF8 + s.encode("utf-8-sig"),
    "DOS": lambda s: s.replace("\n", "\r\n").encode() + b"\x1a",
    "old Mac": lambda s: s.replace("\n", "\r").encode(),
    "blank lines": lambda s: ("\n" + s.replace("\n", "  \r\r\n")).encode(),
    "no last line end": lambda s: s.strip().encode(),
    "minus": lambda s: s.replace("-", "−").encode(),
    "dash": lambda s: s.replace("-", "–").encode("cp1252"),
    "hard spaces": lambda s: s.replace(",", "\xa0,\xa0").encode(),
    "exponent": lambda s: s.replace("0.1", "1.0E-01").encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", SAMPLES)
def test_however_it_was_saved(name, saving, tmp_path, monkeypatch):
    data = SAVINGS[saving](SAMPLES[name])
    for path in (tmp_path / name.upper(), tmp_path / "p.txt"):
        path.write_bytes(data)
        assert load(path).to_json()["sets"] == SETS
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert load("-").to_json()["sets"] == SETS


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_characters_and_line_ends_across_blocks(encoding, tmp_path):
    (tmp_path / "f").write_bytes(("é😀x\r\n" * 70_000).encode(encoding))
    assert list(read_lines(tmp_path / "f")) == ["é😀x"] * 70_000 + [""]


def test_text_in_strings_is_left_alone():
    dots, digits = "a." * 50, "1" * 700
    text = f'a = \'−{dots}\'\nb = """\n"{digits}""" # {digits * 20}\nc = −{digits}\nd = 1_0.5'
    assert parse_document(text, "toml") == {"a": f"−{dots}", "b": f'"{digits}', "c": -int(digits), "d": 10.5}


@pytest.mark.parametrize(
    ("name", "form"), [("p.json", '{"point_sets": [[%s]]}'), ("p.toml", "sets.a = [%s]")]
)
def test_bare_numbers_of_many_digits_are_exact(name, form, tmp_path):
    (tmp_path / name).write_text(form % f"{'9' * 5000}, 0.{'0' * 4999}1, 0.30000000000000000001")
    (found,) = load(tmp_path / name).sets.values()
    assert found.points == ((10**5000 - 1,), (F(1, 10**5000),), (F(3, 10) + F(1, 10**20),))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("p.json", " \n", "the file is empty"),
        ("p.json", '{"point_sets": [[1,\n2', "line 2, column 2: not valid JSON: the file ends too early"),
        ("p.json", '{"point_sets": [[1,]]}', "comma stands before a closing bracket"),
        ("p.json", '{"point_sets": [[1/2]]}', "a fraction needs quotes"),
        ("p.json", "{“sets”: 1}", "straight double quotes"),
        ("p.json", "// mine\n{}", "JSON has no comments"),
        ("p.json", "```json\n{}\n```", "remove the lines of Markdown's"),
        ("p.json", '{"name": "表示"}'.encode("cp932"), "save the file as UTF-8"),
        ("p.json", "3", "top level: expected a table"),
        ("p.json", '{"point_sets": [[[0, NaN]]]}', "point_sets[0][0][1]: 'NaN' is not a finite number"),
        ("p.json", '{"sets": {"a": [0], "a": [1]}}', "sets: duplicate key 'a'"),
        ("p.json", '{"point_sets": [[1e999999999]]}', "point_sets[0][0]: the exponent is beyond"),
        ("p.json", '{"sets": {"\\u001b[2J": []}}', "sets.'\\x1b[2J': the list of points is empty"),
        ("p.toml", "[sets.a]\npoints = [0]\npoints = [1]\n", "line 3, column 13: not valid TOML: duplicate"),
        ("p.toml", "sets.a = [1/2]", "a fraction needs quotes"),
        ("p.toml", "sets.a = [1,\n", "line 2, at the end"),
        ("p.toml", "sets.a = [-inf]", "sets.a[0]: '-inf' is not a finite number"),
        ("p.toml", "sets.a = [1979-05-27]", "sets.a[0]: expected a rational number"),
        ("p.csv", b"PK\x03\x04", "save the sheet as CSV"),
        ("p.csv", b"x\n1\n\0" + b"2\n" * 50, "line 3: not a text file"),
        ("p.csv", "x\n1\n22".encode("utf-16")[:-1], "line 3: cut short"),
        ("p.json", "[" * 50_000, "32 levels of nesting"),
        ("p.json", "[" * 33 + "]" * 33, "32 levels of nesting"),
        ("p.toml", "a = " + "[" * 50_000, "32 levels of nesting"),
        ("p.toml", '"a".' * 100_000 + "a = 1", "32 levels of nesting"),
        ("p.json", "[" + "1" * 1_000_000 + "]", "digits"),
        ("p.toml", "\nsets.a = [" + "1" * 1_000_000 + "]", "line 2: more than 10,000 digits"),
        ("p.toml", "sets.a = [" + "0," * 100_001 + "]", "more than 100,000 values"),
        ("p.csv", "x\n" + "0\n" * 20_001, "more than 20,000 points"),
        ("p.hex", "#000\n" * 20_001, "more than 20,000 points"),
        ("p.csv", "5," * 65 + "\n", "more than 64 coordinates"),
        ("p.csv", "5," * 5000 + "\n", "more than 4,096 columns"),
        ("p.json", " " * ((8 << 20) + 1), "more than 8,388,608 bytes"),
    ],
    ids=lambda value: ascii(value[:30]),
)
def test_a_bad_file_is_refused_with_name_place_and_cause(name, content, message, tmp_path):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(InputError) as refusal:
        load(tmp_path / name)
    assert str(refusal.value).startswith(f"{tmp_path / name}: ")
    assert message in str(refusal.value)


def test_what_is_no_file(tmp_path):
    for path, cause in [
        (tmp_path / "absent", "No such file"),
        (tmp_path, "directory"),
        ("a\0b", "file name"),
    ]:
        with pytest.raises(InputError, match=cause):
            load(path)


def test_a_stream_stops_at_the_size_limit(monkeypatch):
    stream = io.BytesIO(b" " * 1_000_000)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(stream))
    with pytest.raises(InputError, match="standard input: more than 1,000 bytes"):
        read_text("-", 1000)
    assert stream.tell() < 100_000
