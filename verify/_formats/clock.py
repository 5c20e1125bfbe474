"""Holds the time stamps of a log against the problem's period.

Floats serve here, since no verdict rests on a time stamp: every row is one step.
"""

import re
from datetime import UTC, date, datetime
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from math import isfinite, isnan, nan
from operator import sub
from statistics import median

from .._model.errors import InputError
from .._model.measures import SECONDS
from .cells import DecimalMarks
from .columns import DATE, TIME_WORDS, Column, words
from .delimited import Record
from .notes import Mentions
from .sheets import Sheet

_DAY = 86400
_UTC_START = datetime.min.replace(tzinfo=UTC)
_TOLERANCE = 0.1
"""The share of the period by which the usual tick may differ from it."""
_JITTER = 0.5
"""The share by which a single tick may, before it counts as a gap."""
_SPELT = {"millis": "ms", "sekunde": "s", "sekunden": "s", "minuten": "min", "stunde": "h", "stunden": "h"}
_UNIX_TIMES = (1e9, 4e9)
"""Seconds since 1970, from 2001 to 2096."""
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_STAMP = re.compile(
    r"""(?:(?P<date>\d{1,4}[-/. ]\w{1,9}[-/. ]\d{1,4})[T_, ]*)?
    (?:(\d{1,4}):(\d\d)(?::(\d\d))?([.,]\d+)?\ ?([AP]M)?\ ?(?:([+-]\d\d):?(\d\d)?|[A-Z]{1,4})?)?""",
    re.VERBOSE | re.IGNORECASE,
)

_Moments = tuple[float, ...]
"""In seconds, for each way to read a stamp: 03/04/2025 is in April or in March. NaN if it is no date."""


@lru_cache(maxsize=16)
def _midnights(text: str) -> _Moments:
    parts = re.split("[-/. ]", text.casefold())
    a, b, c = (_MONTHS.index(part[:3]) + 1 if part.isalpha() else int(part) for part in parts)
    year = c if c > 99 else c + 2000
    orders = [(a, b, c)] if a > 31 else [(year, b, a), (year, a, b), (a + 2000, b, c)]
    found = []
    for order in orders:
        try:
            found.append((date(*order) - date.min).total_seconds())
        except ValueError:
            found.append(nan)
    return tuple(found)


def _moments(text: str) -> _Moments:
    if text[4:5] == "-":  # most long logs are in ISO, which `datetime` reads far sooner
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            pass
        else:
            return ((moment - (_UTC_START if moment.tzinfo else datetime.min)).total_seconds(),)
    if not text or not (match := _STAMP.fullmatch(text)):
        raise ValueError(text)
    day, hours, minutes, seconds, fraction, half, zone, zone_minutes = match.groups("")
    time = float(fraction.replace(",", ".") or 0)
    if fraction and not seconds:  # 12:30.5 has no hours
        hours, minutes, seconds = "0", hours, minutes
    if hours:
        hour = int(hours) % 12 + 12 * (half.upper() == "PM") if half else int(hours)
        time += 3600 * hour + 60 * int(minutes) + int(seconds or 0)
    if zone:
        time -= 3600 * int(zone) + 60 * int(zone[0] + (zone_minutes or "0"))
    return tuple([midnight + time for midnight in _midnights(day)]) if day else (time,)


def _time_columns(sheet: Sheet, others: list[Column]) -> list[Column]:
    """The first with dates or clock times, with the clock times beside its dates; else one called so."""
    stamped = [column for column in others if DATE.match(column.cells[0])]
    if timed := [column for column in stamped if ":" in column.cells[0]]:
        dates = [column for column in stamped if column not in timed]
        return dates[:1] + timed[:1] if re.match(r"\d+:", timed[0].cells[0]) else timed[:1]
    names = TIME_WORDS | {"t", "ts", "elapsed", "uhrzeit", "zeitstempel"}
    called = [column for column in others if names.intersection(words(column.name or ""))]
    return ([column for column in called if column not in stamped] or stamped)[:1]


def _scale(column: Column) -> float | None:
    """Seconds in one unit of a column of numbers, by its header or as a Unix time."""
    header = column.unit.text if column.unit else column.name or ""
    for word in reversed(re.findall(r"[^\W_]+", header.casefold())):
        if seconds := SECONDS.get(_SPELT.get(word, word)):
            return float(seconds)
    first = float(re.split("[^0-9]", column.cells[0])[0] or 0)
    return next((s for s in (1, 1e-3, 1e-6, 1e-9) if _UNIX_TIMES[0] <= first * s <= _UNIX_TIMES[1]), None)


class Clock:
    """Refuses a log whose first rows tick at another pace than the period, and notes later gaps."""

    def __init__(self, sheet: Sheet, others: list[Column], period: Fraction | None) -> None:
        chosen = sheet.chosen("time")
        self.columns = _time_columns(sheet, others) if chosen is None else chosen
        self._period = float(min(period, Fraction(10) ** 300)) if period else None
        self._unread, self._gaps = Mentions(), Mentions()
        self._last: _Moments = ()
        self._ticks, self._span = 0, 0.0
        self._pace, self._resolution = self._period or 0.0, 0.0
        if not self.columns:
            return
        column = self.columns[0]
        self._is_dated = any(map(DATE.match, column.cells))
        self._wraps = len(self.columns) == 1 and re.match(r"\d+:", column.cells[0]) is not None
        self._marks = DecimalMarks(sheet.separator, sheet.reading, () if self._is_dated else column.cells)
        self._scale = 1 if self._is_dated else _scale(column)
        self._hold_first_rows(sheet)
        self._leeway = max(_JITTER * abs(self._pace), self._resolution)

    def _stamp(self, row: Record) -> _Moments:
        """Empty if it is not understood."""
        text = row.cell(self.columns[0].at)
        if len(self.columns) > 1:  # a date, and a clock time beside it
            text = " ".join(row.cell(column.at) for column in self.columns)
        try:
            if self._is_dated:
                return _moments(text)
            seconds = float(self._marks.plain(text, "")) * (self._scale or 1)
        except (ValueError, OverflowError):
            return ()
        return (seconds,) if isfinite(seconds) else ()

    def _tick(self, earlier: _Moments, later: _Moments) -> float | None:
        """By the reading of the dates that comes nearest to the pace. Clock times go on over midnight."""
        tick = None
        for found in map(sub, later, earlier):
            if not isnan(found) and (tick is None or abs(found - self._pace) < abs(tick - self._pace)):
                tick = found
        return tick + _DAY if self._wraps and tick and tick < -_DAY / 2 else tick

    def _hold_first_rows(self, sheet: Sheet) -> None:
        stamps = map(self._stamp, sheet.first)
        ticks = [tick for pair in pairwise(stamps) if (tick := self._tick(*pair)) is not None]
        if not any(ticks):
            return
        if 0 in ticks:  # the stamps are coarser than the steps
            self._resolution = min(abs(tick) for tick in ticks if tick)
        if 3 * min(sum(tick > 0 for tick in ticks), sum(tick < 0 for tick in ticks)) > len(ticks):
            return  # a `response time` goes up and down; the notes say so
        usual, mean = median(ticks), sum(ticks) / len(ticks)
        self._pace = (usual or mean) if not self._period or not self._scale else self._period
        off = min(abs(usual - self._pace), abs(mean - self._pace) - self._resolution / len(ticks))
        if self._period and off > _TOLERANCE * abs(self._pace):
            stated = ",".join([*(c for c in sheet.reading.columns if not c.startswith("time=")), "time=none"])
            found = usual or mean
            advice = f"Set period = {found:.6g}" if found > 0 else "Sort the rows by time"
            raise InputError(
                f"{sheet.place}: the time stamps in {self.columns[-1].title} are {found:.6g} s apart, "
                f"but the period is {self._period:.6g} s. {advice}. Or is each row one step anyway? "
                + sheet.reading.remedy("columns", stated)
            )

    def see(self, row: Record) -> None:
        stamp = self._stamp(row)
        tick = self._tick(self._last, stamp)
        if not stamp or (self._last and tick is None):
            self._unread.add(row.line)
        self._last = stamp
        if tick is not None:
            self._ticks += 1
            self._span += tick
            if self._pace and abs(tick - self._pace) > self._leeway:
                self._gaps.add(f"{row.line} ({tick:.6g}{' s' if self._scale else ''})")

    def notes(self) -> list[str]:
        notes = []
        if self._ticks:
            unit = "s apart" if self._scale else "apart, in no stated unit,"
            apart = (
                f"are {self._span / self._ticks:.5g} {unit} on average" if self._span else "do not advance"
            )
            period = f"the period is {self._period:.6g} s" if self._period else "the problem has no period"
            notes.append(f"The time stamps in {self.columns[-1].title} {apart}; {period}.")
        notes += self._gaps.note("Out of step with the row before, but taken as one step", "line")
        return notes + self._unread.note("Time stamps that were not understood, and not checked", "line")
