"""No guess about a table drops a row, splits a set or mixes units, and the notes say what was read."""

from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verify import InputError, bound, load
from verify._formats.load import parse_problem
from verify._formats.logs import RequestLog


def table(text):
    return parse_problem(text, ".csv")


def levels(text):
    return {name: [x for (x,) in found.points] for name, found in table(text).sets.items()}


def refusal(text):
    with pytest.raises(InputError) as refused:
        table(text)
    return str(refused.value)


@pytest.mark.parametrize(
    ("text", "header", "meant"),
    [
        ("mode,power\noff,0\nlow,3\nhigh,7\n", "mode", 2),
        ("power,status\n0,off\n6,on\n7,on\n8,on\n", "status", 3),
        ("power,status\n6,on\n0,off\n7,on\n8,on\n", "status", 3),
        ("power,state\n0,idle\n1,idle\n7,run\n8,run\n", "state", 3),
        ("power,state\n0,idle\n0,off\n6,run\n8,run\n", "state", 3),
        ("mode,power\noff,0\non,6\non,7\n", "mode", 3),
        ("group;power\n1;0\n2;3\n3;7\n", "group", 2),
    ],
)
def test_a_column_that_may_describe_setpoints_splits_no_set(text, header, meant):
    assert "give it the header 'set' for several sets, or 'note' for one" in refusal(text)
    assert bound(table(text.replace(header, "note"))).bound_squared == meant**2
    assert len(table(text.replace(header, "set")).sets) > 1


@pytest.mark.parametrize(
    ("text", "sets"),
    [
        ("a,0\nb,0\na,4\nb,7", {"a": [0, 4], "b": [0, 7]}),
        ("device,P\noff,0\non,0\non,7", {"off": [0], "on": [0, 7]}),
        ("Mode,P\na,0\na,1\nb,5\nb,9", {"a": [0, 1], "b": [5, 9]}),
        ("device,P\nboiler,0\nboiler,7", {"boiler": [0, 7]}),
        ("set,mode,P\nA,off,0\nA,on,7\nV,on,3", {"A": [0, 7], "V": [3]}),
    ],
)
def test_sets_that_are_not_in_doubt(text, sets):
    assert levels(text) == sets
    assert any(note.startswith("The sets are named by column 1") for note in table(text).notes)


@pytest.mark.parametrize(
    "text",
    [
        "power\n0 W\n500 W\n4 kW\n",
        "0W\n500W\n4kW",
        "0 W\n500 watts\n0.004 MW",
        "power [W]\n0\n500\n4 KW",
        "power\n0\n500 W\n4 kW",
        "Boiler 3\npower\n0 W\n500 W\n4 kW",
        "power unit\n0 W\n500 W\n4 kW",
        "power,unit\n0,W\n500,W\n4,kW",
        "Einheit;Leistung\nW;0\nW;500\nkW;4",
        "0,W\n500,W\n4,kW",
        "name,power\noff,0 W\nlow,500 W\nhigh,4 kW",
        "off 0 W\nlow 500 W\nhigh 4 kW",
        "name;power\n;W\noff;0\nlow;0,5 kW\nhigh;4000",
    ],
)
def test_prefixes_are_converted_and_name_no_set(text):
    problem = table(text)
    assert levels(text) == {0: [0, 500, 4000]}
    assert problem.unit == "W"
    assert any(note.startswith("Converted: ") for note in problem.notes)
    assert bound(problem).bound_squared == 1750**2


@pytest.mark.parametrize("header", ["P [kW],Q [var]", "P_kW,Q_var", "P in kW,Q in var", "P,Q\nkW,var"])
def test_axes_share_a_prefix(header):
    problem = table(f"{header}\n0,0\n2,500")
    assert problem.sets[0].points == ((0, 0), (2, F(1, 2)))
    assert (problem.unit, problem.axes) == ("kW", ("P", "Q"))
    assert "Converted: var to kvar." in problem.notes


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("p_mw,q_mvar\n0,0\n2,500", "mw"),
        ("P [kW],T [°C]\n0,0\n2,500", None),
        ("P [kW],Q\n0,0\n2,500", None),
        ("x,y,name\n0,0,K\n2,500,W", None),
        ("unit,x,y\nG1,0,0\nG2,2,500", None),
    ],
)
def test_what_needs_no_conversion(text, unit):
    assert (table(text).sets[0].points, table(text).unit) == (((0, 0), (2, 500)), unit)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("power\n500\n4 kW", "line 2, column 1 ('power'): '500' has no unit"),
        ("power\n5 A\n4 kW", "line 3, column 1 ('power'): kW cannot be converted to A"),
        ("power,unit\n5,kW\n4,horses", "line 3, column 2 ('unit'): 'horses' stands among units"),
        ("p_mw,q_kvar\n0,0\n1,1", "'mw' may be milli or mega"),
        ("power\n0 foo\n500 foo\n4 kfoo", "may name 2 sets"),
    ],
)
def test_units_that_cannot_be_converted(text, message):
    assert message in refusal(text)


def test_zero_needs_no_unit():
    assert bound(table("name,power\noff,0 kW\nlow,3\nhigh,4\n")).bound_squared == F(3, 2) ** 2


@pytest.mark.parametrize(
    "cell", ["", "n/a", "NaN", "-", "none", "zero", "0 horses", "~0", "O", "nix", "(off)"]
)
@pytest.mark.parametrize("header", ["name,power", "Stufe,Leistung", "Boiler 3\nname,power\n,kW"])
@pytest.mark.parametrize("label", ["off", "no power"])
def test_a_first_row_without_its_number_is_never_dropped(header, label, cell):
    line = header.count("\n") + 2
    assert refusal(f"{header}\n{label},{cell}\nlow,3\nhigh,4").startswith(f"line {line}")


def test_nor_does_it_displace_the_header_by_a_known_word():
    assert refusal("name,power\noff,no power\nlow,3\nhigh,4").startswith("line 2: 'no power' is neither")


@pytest.mark.parametrize(
    "top", ["off,", "off", "off,n/a", "off,none", "fully off,", "off,0 horses", "off,0\nname,power"]
)
def test_nor_is_it_dropped_without_a_header(top):
    assert refusal(f"{top}\nlow,3\nhigh,4").startswith("line ")


@pytest.mark.parametrize("top", ["off", "power\n-", "power\noff", "Leistung\nkeine", "off 0"])
def test_nor_from_a_single_column(top):
    assert "start a title or a remark with '# '" in refusal(f"{top}\n3\n4")


@pytest.mark.parametrize(
    "text",
    [
        "0,2,7\n",
        "0 2 7",
        "0;2",
        "off,low,high\n0,2,7",
        "P1,P2,P3\n0,2,7",
        "power,0,2,7",
        "set,a,b\nu,0,2\nv,0,7",
    ],
)
def test_a_lone_row_may_be_several_setpoints(text):
    assert "put each setpoint on a line of its own, or use the header x1, x2, …" in refusal(text)


def test_an_empty_cell_in_a_single_column_is_refused_or_noted():
    assert refusal('power\n""\n3\n4') == "line 2: the cell is empty"
    assert "Passed over without a number: lines 2 and 4." in table("power\n\n3\n\n4\n\n").notes


def test_dashes_may_be_zeros_unless_their_row_lacks_its_label():
    assert refusal("P,Q\n-,-\n3,1\n4,0").startswith("line 2: '-' is neither")
    assert levels("name,P\n-,-\nlow,3\nhigh,4") == levels("name,P\n,-\nlow,3\nhigh,4") == {0: [3, 4]}


@pytest.mark.parametrize(
    "top",
    [
        "name,1-phase,3-phase",
        "Boiler, north wing, 2nd floor\nStufe,Wirk,Blind",
        "Rated power,15 kW\nStufe,Wirk,Blind",
        "Boiler\n\nStufe,Wirk,Blind\n---,---,---",
    ],
)
def test_titles_and_names_that_are_not_in_doubt(top):
    assert table(f"{top}\noff,0,0\nlow,3,1").sets[0].points == ((0, 0), (3, 1))


def test_a_markdown_fence_is_passed_over():
    assert levels("```csv\nname,P\nlow,3\nhigh,4\n```") == {0: [3, 4]}


def test_numbers_beside_colours():
    assert "or the colours in column 2" in refusal("0 #000000\n1 #ffffff\n2 #ff0000")
    assert table("Grey 0,#000000\nGrey 50,#808080").sets[0].points == ((0, 0, 0), (128, 128, 128))
    assert levels("power,colour\n0,#000000\n7,#ff0000") == {0: [0, 7]}


def test_both_ways_to_settle_a_lone_row():
    assert bound(table("0\n2\n7")).bound_squared == F(5, 2) ** 2
    assert table("x1,x2,x3\n0,2,7").sets[0].points == ((0, 2, 7),)


def test_the_notes_say_all_that_was_passed_over():
    text = 'Inverter 3\nNo.;Q;P;name\n-;kvar;kW\n1;0;0;off\n# 2;9;9\n3;1;2;"a\nb"\n4;0;0;idle\n'
    assert table(text).notes == (
        "Passed over above the table: line 1 ('Inverter 3').",
        "Line 2 is the header: 'No.', 'Q', 'P' and 'name'.",
        "Line 3 gives the units: '-', 'kvar' and 'kW'.",
        "The coordinates, in order: columns 3 and 2.",
        "Left out: column 1 ('No.') and column 4 ('name').",
        "Passed over as comments: line 5.",
        "Joined into one row by quotes: lines 6 to 7.",
        "Repeated, and counted once: line 8.",
    )
    assert table("0\n2").notes == ()
    assert table("1\n" * 100).notes == ("Repeated, and counted once: lines 2, 3, 4, 5 and 95 more.",)


@pytest.mark.slow
@settings(max_examples=300)
@given(
    st.sampled_from(["name,power", "Stufe,Leistung", "Title\nname,P [kW]"]),
    st.lists(
        st.tuples(
            st.sampled_from(["off", "on", "low", "max power", "W"]),
            st.sampled_from(["0", "3", "7", "9", "", "n/a", "-", "low", "3 kW", "?"]),
        ),
        min_size=1,
        max_size=5,
    ),
)
def test_every_row_under_a_header_is_a_setpoint_or_the_table_is_refused(header, rows):
    try:
        found = levels("\n".join([header, *map(",".join, rows)]))
    except InputError:
        return
    assert {x for points in found.values() for x in points} == {F(cell.split()[0]) for _, cell in rows}


CHARGER = load({"sets": {"one_phase": [0, 3], "three_phase": [0, 11]}})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("timestamp,request\n2026-03-01 10:00:00,NaN\n2026-03-01 10:00:01,5", "line 2: 'NaN' is neither"),
        ("2026-03-01 10:00:00,NaN\n2026-03-01 10:00:01,5", "line 1: 'NaN' is neither"),
        ("t,request\n10:00,NaN\n10:01,NaN\n10:02,5", "line 2: 'NaN' is neither"),
        ("t,request\n10:00,NaN\n10:01,NaN", "line 2: found 'NaN'"),
        ("t,request\n0,NaN\n1,5", "line 2, column 2 ('request'): 'NaN' is not a finite number"),
        (
            "timestamp,set,request\n2026-03-01 10:00:00,one_phase,\n2026-03-01 10:00:01,one_phase,0.25",
            "line 2, column 3 ('request'): the cell is empty",
        ),
        ("10:00,one_phase,\n10:01,one_phase,0.25", "line 1, column 3: the cell is empty"),
        ("t,request\n0,\n1,5", "line 2, column 2 ('request'): the cell is empty"),
        ("t,request\n0,5\n1,", "line 3, column 2 ('request'): the cell is empty"),
        ("request\n500 W\n2 kW", "line 3, column 1 ('request'): kW stands beside W"),
    ],
)
def test_a_log_is_refused_for_the_right_cause_and_line(text, message):
    with pytest.raises(InputError) as refused:
        list(RequestLog(text.split("\n"), CHARGER))
    assert str(refused.value).startswith(message)


@pytest.mark.parametrize("text", ["request [W]\n500\n2000", "500 W\n2 kW", "10:00,500,W\n10:01,2,kW"])
def test_a_log_is_converted_to_the_unit_of_its_problem(text):
    log = RequestLog(text.split("\n"), CHARGER, "kW")
    assert list(log) == [((F(1, 2),), None), ((2,), None)]
    assert "Converted: W to kW." in log.notes()


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("1/0", "'1/0' has a zero denominator"), ("1" * 10_001, "more than 10,000 digits, which is the limit")],
    ids=["denominator", "digits"],
)
def test_a_bad_number_is_named_by_its_line_and_column(cell, cause):
    assert refusal(f"x,y\n0,0\n1,{cell}") == f"line 3, column 2 ('y'): {cause}"


def test_a_mistyped_first_row_is_no_header_that_shows_the_separator():
    assert "may be one number or several" in refusal("O,\n1,0\n0,1")


def test_a_row_in_words_does_not_make_a_title_of_the_one_above():
    assert "may be a row without its number" in refusal("off,0\nlow,keine\nhigh,4 kW")
