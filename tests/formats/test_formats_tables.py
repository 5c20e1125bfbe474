"""Tables, request logs and palettes: the right points, or a message, and never a silent misreading."""

from fractions import Fraction as F
from itertools import chain, islice, repeat

import pytest

from verify import InputError, load
from verify._formats.decoding import located, read_lines
from verify._formats.load import parse_problem
from verify._formats.logs import RequestLog


def sets(text, extension=".csv"):
    return {name: list(found.points) for name, found in parse_problem(text, extension).sets.items()}


@pytest.mark.parametrize(
    "text",
    [
        "0,2\n1.5,-3\n4,0",
        "X , Y\n0 , 2\n 1.5, -3\n\n,\n4,\t0",
        "x;y\n0;2\n1,5;-3\n4;0",
        "0;2\n1,5;-3\n4;0",
        "0\t2\n1,5\t-3\n4\t0",
        "x y\n0   2\n1,5 -3\n 4 0",
        "|x|y|\n|---|---|\n|0|2|\n|1.5|-3|\n|4|0|",
        '"x","y"\n"0" ,"2"\n"1,5", "-3"\n"4","0"',
        "sep=;\nx;y\n0;2\n1,500;-3\n4;0",
        "Setpoints of unit 3\n\nx,y\n0,2\n1.5,-3\n4,0",
        "Setpoints of unit 3\n0,2\n1.5,-3\n4,0",
        "2024 setpoints, revised,,\nx,y,,\n0,2,,\n1.5,-3,,\n4,0,,",
        "Rated power;15\nExported;2024\nP [kW];Q [kvar]\n0;2\n1,5;-3\n4;0",
        "No.,P,Q\n-,kW,kvar\n1,0,2\n2,1.5,-3\n3,4,0",
        "Q,P\n2,0\n-3,1.5\n0,4",
        "# index,x,y\n10,0,2\n# 15,9,9\n20,1.5,-3\n#remark\n30,4,0",
        ",x,y\n0,0,2\n1,1.5,-3\n2,4,0",
        ",0,1\n0,0,2\n1,1.5,-3\n2,4,0",
        ",Unnamed: 0,x,y\n0,5,0,2\n1,6,1.5,-3\n2,7,4,0",
        "#,x,y\n1,0,2\n2,1.5,-3\n3,4,0",
        "k,a,b\n1,0,2\n2,1.5,-3\n3,4,0",
        "x,y,point_id\n0,2,7\n1.5,-3,3\n4,0,9",
        ",,\n,x,y\n,0,2\n,1.5,-3\n,4,0",
        'name,x,y,note\noff,0,2,"a,\n# b"\nlow,1.5,-3\nhigh,4,0,7',
        "x,y,hex\n0,2,#ff0000\n1.5,-3,#00ff00\n4,0,#0000ff",
        "Line P,Line Q\n0,2\n1.5,-3\n4,0\n4,0",
    ],
)
def test_a_planar_table(text):
    assert sets(text) == sets(text, "") == {0: [(0, 2), (F(3, 2), -3), (4, 0)]}


@pytest.mark.parametrize(
    "text",
    [
        "0\n1.5\n2000",
        "Heater 2\n0\n1.5\n2000",
        "Steps of unit 3\nP\nkW\n0\n1.5\n2e3",
        "power\n0\n1,5\n2000",
        "power,\n0,\n1.5,\n2000,",
        'power\n0\n"1,5"\n"2.000,0"',
        "power\n0\n1.5\n2 000",
        "i;P\n0;0\n1;1,5\n2;2'000",
        "id,P\n0,0\n1,1.5\n2,2000",
    ],
)
def test_one_column(text):
    assert sets(text) == {0: [(0,), (F(3, 2),), (2000,)]}


def test_integers_with_commas_are_two_columns():
    for text in ("0,0\n1,0\n0,1", "0,0\t\n1,0\t\n0,1\t", "My three corners\n0,0\n1,0\n0,1"):
        assert sets(text) == {0: [(0, 0), (1, 0), (0, 1)]}


@pytest.mark.parametrize(
    "text",
    [
        "set,x,y\na,0,1\nb,5,5\na,2,3",
        "x,y,Set name\n0,1,a\n5,5,b\n2,3,a",
        "n,set,x,y\n1,a,0,1\n2,b,5,5\n3,a,2,3",
    ],
)
def test_a_column_names_the_set(text):
    assert sets(text) == {"a": [(0, 1), (2, 3)], "b": [(5, 5)]}


def test_an_index_starts_again_only_in_another_set():
    grid = [(x, y) for y in range(2) for x in range(3)]
    assert sets("\n".join(f"{x},{y}" for x, y in grid)) == {0: grid}
    assert sets("set,point,x\na,1,5\na,2,6\nb,1,7") == {"a": [(5,), (6,)], "b": [(7,)]}


def test_names_of_sets():
    assert sets("set id,set point\n1,5\n2,6\n1,7") == {"1": [(5,), (7,)], "2": [(6,)]}
    assert sets("set,x\né,1\ne\u0301,2\ntotal,3\ntotal,4") == {"é": [(1,), (2,)], "total": [(3,), (4,)]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,5,5\n1,7,2\n2,3,3", "line 1: ambiguous: column 1 may be an index"),
        ("Nummer,a,b\n1,5,5\n2,7,2\n3,3,3", "line 1: ambiguous: column 1 ('Nummer') may be an index"),
        ("t,P\n0.1,5\n0.2,7", "line 1: ambiguous: column 1 ('t')"),
        ("P,Q,cost\n0,0,5\n1,1,7", "line 1: ambiguous: column 3 ('cost')"),
        ("Id,Iq\n0,5\n1,7", "column 1 ('Id') does not number the rows"),
        ("id,x\n1,5\n1,7\n2,0", "column 1 ('id') does not number the rows"),
        ("P\n0,5\n1,5", "line 2: '0,5' is ambiguous"),
        ("0,0\n1,0\n5", "line 1: '0,0' is ambiguous"),
        ("1 500\n2 500", "line 1: '1 500' is ambiguous"),
        ("1,000\n2,500", "line 1: '1,000' is ambiguous"),
        ("x;y\n1.500;2", "line 2, column 1 ('x'): '1.500' is ambiguous"),
        ("x\ty\n1,500\t2", "line 2, column 1 ('x'): '1,500' is ambiguous"),
        ("x;y\n1,500;2\n0.5;1", "line 2, column 1 ('x'): '1,500' is ambiguous"),
        ("x,y\n0,0\n1,5,2", "line 3: mixed dimensions"),
        ("x,y\n0,0\n1\n2\n3", "line 3: mixed dimensions"),
        ("x,y\n0\n1", "line 2: mixed dimensions"),
        ("x\ty\n0\t\n1\t", "line 2: mixed dimensions"),
        ("x\ty\n\t0\n1.5\t2", "line 2, column 1 ('x'): the cell is empty"),
        ("O,0\n1,0\n0,1", "line 1, column 1: 'O' is not a number"),
        ("1O\n2\n3", "line 1: '1O' is neither a number nor a column name"),
        ("NaN,NaN\n1,2", "line 1: 'NaN' is neither"),
        ("0 0\n1,-2\n3,-4", "line 1: '0 0' is neither"),
        ("power\nabout 0\n2", "line 2: 'about 0' is neither"),
        ("x,y\nabc,def\n1,2", "line 2: 'abc' is neither"),
        ("x,y\nabc\n1,2", "line 2: expected numbers below the header"),
        ("0,0\nx,y\n1,0", "line 2, column 1: 'x' is not a number"),
        ("x\n1\n#N/A\n2", "line 3, column 1 ('x'): '#N/A' is not a number"),
        ("a,b\n5 kW,1\n6 kW,2", "line 2, column 2 ('b'): '1' has no unit"),
        ("x,X\n1,2", "line 1: duplicate column 'x'"),
        ("x,y\n1,2\nx,y\n3,4", "line 3: the header is repeated"),
        ("name,x\non,1\noff,2\nTotal,3", "line 4: 'Total' seems to sum up"),
        ("set,x\na,1\nA,2", "line 3: ambiguous: is 'A' the set 'a'?"),
        ("set,x\na,1\n#a,2", "line 3: ambiguous: is '#a' the set 'a'?"),
        ("set,x\na,1\n,2", "line 3, column 1 ('set'): the set's name is missing"),
        ("a,u,1\na,u,2", "column 1 or column 2 may name the set"),
        ('x,y\n1,2\n3,"4\n5,6', "line 3: its quotes do not pair up"),
        ("x,y", "no row with a number"),
        ("index\n1", "no column holds coordinates"),
    ],
)
def test_a_doubtful_table_is_refused_with_line_and_cause(text, message):
    with pytest.raises(InputError) as refusal:
        sets(text)
    assert message in str(refusal.value)


def read_requests(path, problem):
    with located(path):
        yield from RequestLog(read_lines(path), problem)


PLANAR = load({"sets": {"full": [[0, 0]], "low": [[0, 0]]}})
LINEAR = load({"point_sets": [[0], [1]]})


@pytest.mark.parametrize(
    "text",
    [
        "set,P,Q\nfull,0.5,1\nLow,2,-3",
        "Log\nTime [s];Q;P;Mode\n0,1;1;0,5;full\n0,2;-3;2;low",
        "t,set,P,Q,temperature\n5,full,0.5,1,20\n9,low,2,-3,21",
        "2024-01-02 10:00:00,full,0.5,1\n2024-01-02 10:00:01,low,2,-3",
        "set,requested_2,requested_1,error_1,requested_1_without\nfull,1,0.5,0,7\nlow,-3,2,0,7",
        "step,state,request_1,request_2,y1,y2\n0,full,0.5,1,0,0\n1,low,2,-3,0,0",
    ],
)
def test_a_request_log(text, tmp_path):
    (tmp_path / "log.csv").write_text(text, "utf-16")
    assert list(read_requests(tmp_path / "log.csv", PLANAR)) == [((F(1, 2), 1), "full"), ((2, -3), "low")]


def test_logs_in_one_dimension():
    assert list(RequestLog(iter(["0", "1", "2"]), LINEAR)) == [((n,), None) for n in range(3)]
    assert list(RequestLog(iter(["k,set,x", "0,0,5", "1,1,5"]), LINEAR)) == [((5,), 0), ((5,), 1)]


def test_a_log_is_streamed():
    endless = chain(["x,y"], repeat("1,2"))
    assert list(islice(RequestLog(endless, PLANAR), 5000)) == [((1, 2), None)] * 5000


@pytest.mark.parametrize(
    ("text", "problem", "message"),
    [
        ("time,P\n0,1\n1,2", PLANAR, "line 1: the problem has dimension 2, but 1 columns"),
        ("t\n0\n1", LINEAR, "line 1: the problem has dimension 1, but 0 columns"),
        ("0,5\n1,-7", LINEAR, "line 1: the problem has dimension 1, but 2 columns"),
        ("0.0,5\n0.1,7\n0.2,3", PLANAR, "line 1: ambiguous: column 1 may be a time"),
        ("set,x,y\nfull,0,0\nfulll,0,0", PLANAR, "line 3: there is no set 'fulll'; did you mean 'full'?"),
        ("x\n" + "1\n" * 2000 + "oops", LINEAR, "line 2002, column 1 ('x'): 'oops' is not a number"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_bad_log(text, problem, message, tmp_path):
    (tmp_path / "log.csv").write_text(text)
    with pytest.raises(InputError) as refusal:
        list(read_requests(tmp_path / "log.csv", problem))
    assert f"log.csv: {message}" in str(refusal.value)


@pytest.mark.parametrize(
    ("extension", "text"),
    [
        (".gpl", "GIMP Palette\nName: 2 inks\nColumns: 0\n#\n  0   0   0\tBlack 1\n255 170 17\n0 0 0 Again"),
        (".gpl", "GIMP Palette\nChannels: RGBA\n#\n0 0 0 255\tUntitled\n255 170 17 255 Amber"),
        (".hex", "000000\nFFAA11"),
        (".hex", "#000\n#fa1"),
        (".txt", "; paint.net Palette File\n;Colors: 2\nFF000000\nFFFFAA11"),
        (".txt", "My inks\n#000000ff, 0xffaa11"),
        (".txt", "# inks\nblack: #000000\nfacade #FFAA11 // new"),
        (".csv", "name,hex\nblack,#000000\namber,#ffaa11"),
        (".csv", "name,hex,R,G,B\nblack,#000000,0,0,0\namber,#ffaa11,255,170,17"),
    ],
)
def test_a_palette(extension, text):
    assert sets(text, extension) == sets(text, "") == {0: [(0, 0, 0), (255, 170, 17)]}


@pytest.mark.parametrize(
    ("extension", "text", "message"),
    [
        (".gpl", "GIMP Palette\n0 0 256", "line 2: expected 3 whole numbers from 0 to 255"),
        (".gpl", "GIMP Palette\n0 0 Black", "line 2: expected 3 whole numbers"),
        (".gpl", "GIMP Palette\nChannels: RGBA\n0 0 0 0 Clear", "line 3: this colour is not opaque"),
        (".gpl", "GIMP Palette\nName: none", "the palette is empty"),
        (".hex", "00000\nffffff", "line 1: expected a colour"),
        (".hex", "#gg0000\n#ffffff", "line 1: expected a colour"),
        (".hex", "#ffffff\nred", "line 2: expected a colour"),
        (".txt", "000000\n112233", "line 1: ambiguous: 000000 may be a number or a colour"),
    ],
)
def test_a_bad_palette(extension, text, message):
    with pytest.raises(InputError, match=message):
        sets(text, extension)


def test_six_digits_are_a_colour_only_in_a_hex_file():
    assert sets("101010", ".hex") == {0: [(16, 16, 16)]}
    assert sets("101010", ".txt") == {0: [(101010,)]}
