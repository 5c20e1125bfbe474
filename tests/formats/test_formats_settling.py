"""A table in doubt is refused with a remedy that works everywhere, and an answer shows what was read."""

import re
import shlex
from fractions import Fraction as F

import pytest

from verify import InputError, bound, load

AMPS = "Amps,kW\n0,0\n6,1.38\n10,2.3\n16,3.68\n"
TRANSPOSED = "P,0,1.2,2.8,4.5\nQ,0,0.3,0.7,1.1\n"
COLOURS = [(25, 30, 33), (232, 232, 232), (178, 19, 24)]


@pytest.fixture
def read(tmp_path):
    def read(text, **stated):
        (tmp_path / "t.csv").write_text(text)
        return load(tmp_path / "t.csv", **stated)

    return read


def points(problem):
    (found,) = problem.sets.values()
    return [point if len(point) > 1 else point[0] for point in found.points]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("set;note;P (kW)\nboiler;off;0,0\nboiler;low;6,0\nboiler;high;24,0\n", 9),
        ("boiler;off;0,0\nboiler;low;6,0\nboiler;high;24,0\n", 9),
        ("Rev 2, 2024\nset;note, short;P\nb;off;0,0\nb;low;6,0\nb;high;24,0\n", 9),
        ("- 0 kW\n- 1.2 kW\n- 4.5 kW\n", F("1.65")),
        ("Levels\n* 0\n* 1.2\n* 4.5\n", F("1.65")),
        ("- off: 0 kW\n- min: 1.2 kW\n- max: 4.5 kW\n", F("1.65")),
        ("| Level | P (kW) |\n|---|---:|\n| off | 0 |\n| min | 1.2 |\n| max | 4.5 |\n", F("1.65")),
        ("+---+---+\n| # | P |\n+===+===+\n| 1 | 0 |\n| 2 | 3 |\n+---+---+\n", F("1.5")),
        ('Boiler\n""\nP（W）\n０\n３ kW', 1500),
        ("P\n0\n999,5\n1.500\n2.000,5\n", F("499.75")),
    ],
)
def test_the_bound_of_a_table(text, meant, read):
    assert bound(read(text)).bound_squared == meant**2


@pytest.mark.parametrize(
    "text",
    [
        "0, 0\n1, 0\n3, 1",
        "off 0,0 0,0\nlow 1,0 0,0\nhigh 3,0 1,0",
        "Wirk (kW),Blind (kvar)\n0,0\n1,0\n3,1",
        "x,y,note\n0,0,a;1\n1,0,b;2\n3,1,c;3",
    ],
)
def test_what_only_looks_doubtful(text, read):
    assert points(read(text)) == [(0, 0), (1, 0), (3, 1)]


@pytest.mark.parametrize("cell", ["NaN", "", "n/a"])
def test_no_remedy_is_named_that_would_drop_a_row(cell, read):
    with pytest.raises(InputError) as refusal:
        read(f"name,P\noff,{cell}\non,4")
    assert "--header" not in str(refusal.value)


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n4 kW,9 kW\nkeine,7 kW\n1 kW,2 kW",
        "10:00;keine\n10:01;3\n10:02;4",
        "low;keine\nlow;3\nhigh;4",
        "Stufe,Wirk,Blind\n,kW,kvar\nlow,keine,keine\nhigh,3,4\nmax,5,4",
        "|Stufe|Wirk|Blind|\n|---|---|---|\n|low|keine|keine|\n|high|3|4|\n|max|5|4|",
    ],
)
def test_a_word_for_a_number_loses_no_row_and_no_column(text, read):
    with pytest.raises(InputError, match="'keine' is n"):
        read(text)


def test_empty_rows_are_named(read):
    assert "Passed over without a number: lines 2 and 4." in read("x,y\n,\n0,0\n,\n1,2").notes


def test_a_dash_is_a_bullet_only_if_it_cannot_be_a_sign(read):
    assert points(read("- 0 kW\n- 1.2 kW\n- 4.5 kW")) == [0, F("1.2"), F("4.5")]
    assert points(read("0\n- 1.2\n- 4.5")) == [0, F("-1.2"), F("-4.5")]


@pytest.mark.parametrize(
    "text",
    [
        "Index,Name,Hex\n0,Black,#191E21\n1,White,#E8E8E8\n2,Red,#B21318\n",
        "No.;Colour\n1;191E21\n2;E8E8E8\n3;B21318",
        "rgb(25, 30, 33)\nrgb(232, 232, 232)\nrgb(178, 19, 24)\n",
        "id,name,css\n1,ink,rgb(25,30,33)\n2,paper,RGB(232 232 232)\n3,red,rgba(178, 19, 24, 1)",
        "ink: rgb(25, 30, 33);\nclear: rgba(0, 0, 0, 0);\npaper: #e8e8e8;\nred: rgb(178, 19, 24);",
    ],
)
def test_colours_in_a_column_or_as_css(text, read):
    assert (points(read(text)), read(text).axes) == (COLOURS, ("R", "G", "B"))


@pytest.mark.parametrize(
    "text", ["rgb(0, 0, 0)\nrgb(300, 0, 0)", "id,hex\n1,#000000\n2,#fffffg", "25 30 33\n#000\n#fff"]
)
def test_a_mistyped_colour(text, read):
    with pytest.raises(InputError, match=r"line \d: expected a colour"):
        read(text)


@pytest.mark.parametrize(
    ("text", "flag", "meant"),
    [
        (AMPS, "--columns kW", [0, F("1.38"), F("2.3"), F("3.68")]),
        ("I [A],P [kW]\n0,0\n6,1.38", "--columns 2", [0, F("1.38")]),
        ("P [W],P [kW]\n0,0\n500,0.5", "--columns 1", [0, 500]),
        ("Stufe,kW\n10,0\n20,4", "--columns kW", [0, 4]),
        ("Level,P\n0,0\n1,5\n2,7", "--columns P", [0, 5, 7]),
        ("Level,Power\n10,0\n20,5", "--columns Power", [0, 5]),
        ("I,P\n6,1.38\n10,2.3", "--columns P", [F("1.38"), F("2.3")]),
        ("6 A,1 kW\n10 A,2 kW", "--columns 2", [1, 2]),
        ("P,Q,cost\n0,0,5\n1,2,7", "--columns P,Q", [(0, 0), (1, 2)]),
        ("P,status\n0,off\n6,on\n7,on", "--columns set=none", [0, 6, 7]),
        ("name,hex,measured\nink,#000,#191e21\npaper,#fff,#e8e8e8", "--columns measured", COLOURS[:2]),
        ("0 #191e21\n1 #e8e8e8", "--columns 2", COLOURS[:2]),
        ("0,2,7", "--columns 1,2,3", [(0, 2, 7)]),
        ("P\n0,5\n1,5", "--separator none", [F("0.5"), F("1.5")]),
        ("Leistung in kW\n0,0\n6,0", "--separator none", [0, 6]),
        ("Corners\n0,5\n1,5", "--separator ,", [(0, 5), (1, 5)]),
        ("off 0,5\nlow 1,5", "--separator space", [F("0.5"), F("1.5")]),
        ("- 1\n- 4", "--separator -", [1, 4]),
        ("- 1\n- 4", "--separator none", [-1, -4]),
        ("P\n0\n500\n1.500", "--decimal ,", [0, 500, 1500]),
        ("name;P\na;1.500\nb;2", "--decimal .", [F("1.5"), 2]),
        ("Rated,15\nname,P\noff,0\non,4", "--header 2", [0, 4]),
    ],
)
def test_the_flag_that_a_refusal_names_settles_it(text, flag, meant, read):
    with pytest.raises(InputError, match=re.escape(f"{flag} ")):
        read(text)
    key, value = shlex.split(flag)
    assert points(read(text, **{key[2:]: int(value) if key == "--header" else value})) == meant


@pytest.mark.parametrize(
    "text", [TRANSPOSED, "0;1,2;2,8;4,5\n0;0,3;0,7;1,1", "# PQ\nQ 0 .3 .7 1.1\nP 0 1.2 2.8 4.5"]
)
def test_setpoints_in_columns(text, read):
    with pytest.raises(InputError, match="--transpose"):
        read(text)
    meant = [(0, 0), (F("1.2"), F("0.3")), (F("2.8"), F("0.7")), (F("4.5"), F("1.1"))]
    assert points(read(text, transpose=True)) == meant


def test_a_remedy_works_as_a_flag_beside_a_file_and_in_a_claim(cli, tmp_path):
    (tmp_path / "t.csv").write_text(AMPS)
    (tmp_path / "keyed.toml").write_text('sets.ev = {file = "t.csv", columns = "kW"}')
    (tmp_path / "bare.toml").write_text('sets.ev.file = "t.csv"')
    for arguments in (("t.csv", "--columns", "kW"), ("keyed.toml",), ("bare.toml", "--columns", "2")):
        answer = cli("bound", *arguments, "--json").json
        assert answer["bound"] == pytest.approx(0.69)
        assert list(answer["read"]["setpoints"].values()) == [[["0"], ["69/50"], ["23/10"], ["92/25"]]]
    claim = 'kind = "bound"\nbound = 0.69\nproblem = {file = "t.csv", columns = "kW"}'
    (tmp_path / "ev.claims.toml").write_text(claim)
    assert cli("prove", "ev.claims.toml").returncode == 0


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ({"columns": "kVA"}, "no one column is called 'kVA'"),
        ({"columns": [1, "Amps"]}, "is chosen twice"),
        ({"columns": [1.5]}, "columns: expected the names or numbers"),
        ({"separator": "ab"}, "separator: expected one sign"),
        ({"decimal": ";"}, "decimal: expected"),
        ({"decimal": ",", "columns": 2}, "'1.38' is not a number with the decimal mark that was stated"),
        ({"header": 9}, "line 9: expected the header here"),
        ({"header": True}, "header: expected"),
    ],
)
def test_what_is_stated_is_checked(stated, message, read):
    with pytest.raises(InputError, match=message):
        read(AMPS, **stated)


def test_what_is_stated_is_never_ignored(read):
    with pytest.raises(InputError, match="this problem has none"):
        load([0, 1], columns="P")
    with pytest.raises(InputError, match="this problem has none"):
        read("GIMP Palette\n0 0 0", decimal=",")
    with pytest.raises(InputError, match="'columns' belongs beside 'file'"):
        load({"sets": {"a": {"points": [0], "columns": 1}}})


def test_an_answer_shows_the_setpoints(cli, tmp_path):
    (tmp_path / "few.csv").write_text("set,P [kW]\na,0\na,4\nb,0\nb,7")
    assert "Setpoints in kW of 'a': 0, 4; 'b': 0, 7." in cli("bound", "few.csv").stdout
    (tmp_path / "ink.hex").write_text("#000\n#fa1")
    assert "Setpoints: #000000, #ffaa11." in cli("bound", "ink.hex").stdout
    (tmp_path / "many.csv").write_text("\n".join(map(str, range(1000, 1300))))
    abridged, whole = (cli("bound", "many.csv", *flags).stdout for flags in ((), ("--full",)))
    assert len(abridged.splitlines()) <= 24 and re.search(r"1000, 1001, [\s\S]* more\s+…,\s+1299\.", abridged)
    assert all(str(level) in whole for level in range(1000, 1300))
    assert "Setpoints" not in cli("bound", {"sets": {"typed": [0, 1]}}).stdout
