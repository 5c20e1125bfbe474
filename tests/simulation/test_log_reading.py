"""A log is read as a table, and its time stamps are held against the period."""

from fractions import Fraction as F

import pytest

from verify import InputError, load, simulate
from verify._formats.logs import RequestLog

BOILER = {"unit": "kW", "period": 60, "sets": {"normal": [0, 25, 50, 100]}}


def notes(header, stamps, period):
    log = RequestLog(
        [f"{header};request", *(f"{stamp};1" for stamp in stamps)], load({**BOILER, "period": period})
    )
    assert len(list(log)) == len(stamps)
    return " ".join(log.notes())


@pytest.mark.parametrize(
    "text",
    [
        "time;set;request (kW)\n2025-03-04 10:00:00;normal;1,25\n2025-03-04 10:01:00;normal;3,5",
        "Datum;Uhrzeit;Sollwert\n04.03.2025;10:00;1,25\n04.03.2025;10:01;3,5",
    ],
)
def test_decimal_commas(text):
    assert [x for (x,), _ in RequestLog(text.split("\n"), load(BOILER))] == [F("1.25"), F("3.5")]


@pytest.mark.parametrize(
    ("header", "stamps", "period"),
    [
        ("time", ["10:00", "10:15", "10:30"], 900),
        ("time", ["23:45", "0:00", "00:15"], 900),
        ("time", ["11:45 PM", "12:00 AM", "12:15 AM"], 900),
        ("when", ["2025-03-30T01:45:00+01:00", "2025-03-30T03:00:00+02:00"], 900),
        ("Zeit", ["28.02.2025 23:45", "01.03.2025 00:00"], 900),
        ("date", ["03/04/2025 23:45", "03/05/2025 00:00"], 900),
        ("date", ["03/04/2025 23:45", "04/04/2025 00:00"], 900),
        ("date", ["31-Mar-25 23:45", "01-Apr-25 00:00"], 900),
        ("date", ["31 Jan 2025 23:45", "1 Feb 2025 00:00"], 900),
        ("Datum;Uhrzeit", ["04.03.2025;10:00", "05.03.2025;10:00"], 86400),
        ("date", ["2025-03-04", "2025-03-05"], 86400),
        ("time", ["10:00:00,5", "10:00:01,0", "10:00:01,5"], 0.5),
        ("time_s", ["0", "61", "119", "180"], 60),
        ("t [min]", ["0", "0,5", "1"], 30),
        ("Time (ms)", ["0", "100", "200"], 0.1),
        ("timestamp", ["1741082400", "1741083300"], 900),
        ("timestamp", ["1741082400000", "1741083300000"], 900),
    ],
)
def test_stamps_agree_with_their_own_period_alone(header, stamps, period):
    said = notes(header, stamps, period)
    assert f"are {period:g} s apart on average" in said and "Out of step" not in said
    for other in (period * 4, period / 4):
        with pytest.raises(InputError, match=f"s apart, but the period is {other:g} s"):
            notes(header, stamps, other)


def test_stamps_that_are_coarser_than_the_steps():
    stamps = [f"10:00:{tenth // 10:02}" for tenth in range(3, 45)]
    assert "Out of step" not in notes("time", stamps, 0.1)
    with pytest.raises(InputError, match="but the period is 1 s"):
        notes("time", stamps, 1)


def test_what_is_not_refused_is_said():
    assert "one step: line 5 (600 s)." in notes("time", ["10:00", "10:01", "10:02", "10:12", "10:13"], 60)
    assert "one step: lines 2003 (900 s)" in notes("time_s", [*range(2001), 2900, 3800], 1)
    assert "900 apart, in no stated unit, on average; the period is 60 s" in notes("time", [0, 900], 60)
    assert "900 s apart on average; the problem has no period" in notes("time", ["10:00", "10:15"], None)
    assert "not checked: lines 2 and 3." in notes("time", ["noon", "later"], 60)
    assert "Out of step" in notes("response time [s]", [3, 9, 4, 8, 2, 7], 60)
    assert "do not advance" in notes("time", ["10:00", "10:00"], 900)


def test_both_remedies_for_a_log_at_another_pace(cli, tmp_path):
    (tmp_path / "log.csv").write_text("time,request\n10:00,10\n10:15,30\n10:30,30\n")
    refused = cli("simulate", BOILER, "--requests", "log.csv")
    assert refused.returncode == 2
    assert "Set period = 900" in refused.stderr and "--log-columns time=none" in refused.stderr
    assert simulate({**BOILER, "period": 900}, requests=tmp_path / "log.csv").steps == 3
    assert cli("simulate", BOILER, "--requests", "log.csv", "--log-columns", "time=none").returncode == 0


def test_a_choice_of_columns(tmp_path):
    (tmp_path / "log.csv").write_text("Soll;Ist\n1.500;0\n2;25\n")
    with pytest.raises(InputError, match="--log-columns Soll"):
        simulate(BOILER, requests=tmp_path / "log.csv")
    result = simulate(BOILER, requests=tmp_path / "log.csv", log_columns="Soll", log_decimal=".")
    assert result.with_diffusion.final_error == (F("3.5"),)
    with pytest.raises(InputError, match="log_columns: it says how to read a log's file"):
        simulate(BOILER, requests=[1], log_columns="Soll")


def test_a_decimal_mark_that_shows_late_is_held_against_the_first_rows():
    with pytest.raises(InputError, match=r"'1\.125' is ambiguous"):
        list(RequestLog(["k\trequest", *["0\t1.125"] * 1500, "0\t0,5"], load(BOILER)))


def test_requests_beside_setpoints():
    lines = ["set,setpoint [W],request", "normal,25000,20"]
    assert list(RequestLog(lines, load(BOILER), quantities=("request", "setpoint"))) == [((20, 25), "normal")]
