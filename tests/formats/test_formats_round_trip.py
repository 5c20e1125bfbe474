"""Random problems and logs, written in random dialects, come back as they were or are refused.

Run as a script with a count, it prints the shares that are refused.
"""

import random
import re
import shlex
import sys
from collections import Counter
from datetime import datetime, timedelta
from fractions import Fraction as F

import pytest

from verify import InputError, load
from verify._formats.load import parse_problem
from verify._formats.logs import RequestLog
from verify._formats.reading import reading_from

AXES = {
    1: [["P"], ["power"], ["Leistung"], ["setpoint"], ["Sollwert"], ["x"], ["Puissance active"]],
    2: [["P", "Q"], ["x", "y"], ["Wirk", "Blind"], ["active power", "reactive power"]],
    3: [["x", "y", "z"], ["x1", "x2", "x3"], ["a", "b", "c"]],
}
TITLES = ["Boiler", "Heat pump 3", "Site 4, north wing", "Export; revised", "Stand: 04.03.2025", "# draft 2"]
LABELS = [
    "off",
    "low",
    "mid",
    "high",
    "Stage 1",
    "Stage 2",
    "eco, night",
    "max; short",
    "full power",
    "3-phase",
]
SETS = ["normal", "derated", "night 2", "réduit"]
STAMPS = ["%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%H:%M:%S"]


class Dialect:
    def __init__(self, chance):
        self.chance = chance
        self.separator = chance.choice([",", ",", ";", ";", "\t", "|", "markdown", " "])
        self.decimal = "," if chance.random() < {",": 0.15, ";": 0.8}.get(self.separator, 0.4) else "."
        self.thousands = (
            chance.choice([".,"[self.decimal == "."], "'", "\xa0"]) if chance.random() < 0.2 else ""
        )
        self.places = chance.choice([0, 0, 1, 2, 2, 3])
        self.fixed, self.quote_all, self.pad = (chance.random() < share for share in (0.5, 0.1, 0.2))
        self.has_header = chance.random() < 0.85
        self.unit = chance.choice(["", "", "{} [kW]", "{} (kW)", "{}_kW", "row", "cell"])
        self.titles = chance.sample(TITLES, chance.choice([0, 0, 1, 2]) * self.has_header)

    def value(self):
        top = self.chance.choice([9, 30, 5000]) * 10**self.places
        return F(self.chance.randint(-top // 4, top), 10**self.places)

    def number(self, value):
        text = f"{float(value):,.{self.places}f}"
        if self.places and not self.fixed:
            text = text.rstrip("0").rstrip(".")
        return text.translate({ord(","): self.thousands, ord("."): self.decimal}) + " kW" * (
            self.unit == "cell"
        )

    def axis(self, name, values):
        name = self.unit.format(name) if "{" in self.unit else name
        return [name, "kW", *map(self.number, values)]

    def line(self, cells):
        if self.separator == "markdown":
            return f"| {' | '.join(cells)} |"
        needs_quotes = ("", "#") if self.separator == " " else ()
        cells = [f'"{c}"' if self.quote_all or c in needs_quotes or self.separator in c else c for c in cells]
        return (self.separator + " " * self.pad).join(cells)

    def text(self, columns):
        """Each column is a name, a unit and the cells."""
        header, units, *rows = map(self.line, zip(*columns, strict=True))
        top = [*self.titles, *[""] * self.chance.choice([0, bool(self.titles)])]
        self.header = len(top) + 1 if self.has_header else 0
        if self.has_header:
            top += [header, *["|" + "---|" * len(columns)] * (self.separator == "markdown")]
            top += [units] * (self.unit == "row")
        return "\n".join([*top, *rows]) + self.chance.choice(["", "\n"])

    def stated(self, columns, axes, sets, **options):
        """All that a user could say about the text."""
        numbers = [str(at + 1) for axis in axes for at, column in enumerate(columns) if column is axis]
        numbers.append(f"set={columns.index(sets) + 1 if sets else 'none'}")
        separator = "|" if self.separator == "markdown" else self.separator
        given = {"columns": numbers, "separator": separator, "decimal": self.decimal, "header": self.header}
        return reading_from(given, **options)


def with_others(chance, axes, sets, others):
    columns = list(axes)
    for column in filter(None, [sets, *others]):
        columns.insert(chance.choice([0, 0, len(columns)]), column)
    return columns


def problem_case(seed):
    chance = random.Random(seed)
    dialect, dimension = Dialect(chance), chance.choice([1, 1, 2, 2, 3])
    names = (
        chance.sample(SETS, chance.choice([2, 3])) if dialect.has_header and chance.random() < 0.3 else [0]
    )
    sets = {}
    for name in names:
        count = chance.randint(dimension + 1, 5 if name == 0 else dimension + 1)
        sets[name] = list(
            dict.fromkeys(tuple(dialect.value() for _ in range(dimension)) for _ in range(count))
        )
    rows = [(name, point) for name, points in sets.items() for point in points]
    axes = [
        dialect.axis(name, [p[i] for _, p in rows]) for i, name in enumerate(chance.choice(AXES[dimension]))
    ]
    named = [chance.choice(["set", "Set", "mode"]), "", *(name for name, _ in rows)] if names != [0] else None
    others = []
    if chance.random() < 0.5 and len(rows) <= len(LABELS):
        others.append(
            [chance.choice(["name", "note", "Level", "Stufe"]), "", *chance.sample(LABELS, len(rows))]
        )
    if chance.random() < 0.2 and dialect.has_header:
        others.append([chance.choice(["index", "No.", "#"]), "", *map(str, range(1, len(rows) + 1))])
    columns = with_others(chance, axes, named, others)
    text = dialect.text(columns)

    def read(reading):
        problem = parse_problem(text, ".csv", reading=reading)
        return {name: list(found.points) for name, found in problem.sets.items()}, problem.notes

    return text, read, sets, dialect.stated(columns, axes, named), reading_from({})


def log_case(seed):
    chance = random.Random(seed)
    dialect, dimension, count = Dialect(chance), chance.choice([1, 1, 2]), chance.randint(3, 12)
    period = chance.choice([1, 60, 900])
    problem = load({"unit": "kW", "period": period, "sets": {name: [[0] * dimension] for name in SETS}})
    has_sets = chance.random() < 0.4
    rows = [
        (tuple(dialect.value() for _ in range(dimension)), chance.choice(SETS) if has_sets else None)
        for _ in range(count)
    ]
    names = chance.choice([*AXES[dimension], [["request"], ["request_1", "request_2"]][dimension - 1]])
    axes = [dialect.axis(name, [point[i] for point, _ in rows]) for i, name in enumerate(names)]
    named = ["set", "", *(name for _, name in rows)] if has_sets else None
    start, form = (
        datetime(2025, chance.randint(1, 12), chance.randint(1, 28), 23, 59, 57),
        chance.choice(STAMPS),
    )
    stamps = [(start + timedelta(seconds=period * step)).strftime(form) for step in range(count)]
    others = [[chance.choice(["time", "Zeitstempel"]), "", *stamps]] if chance.random() < 0.8 else []
    if chance.random() < 0.3 and dialect.has_header:
        others.append(["note", "", *chance.choices(LABELS, k=count)])
    columns = with_others(chance, axes, named, others)
    text = dialect.text(columns)

    def read(reading):
        log = RequestLog(text.split("\n"), problem, reading=reading)
        return list(log), log.notes()

    return text, read, rows, dialect.stated(columns, axes, named, of_log=True), reading_from({}, of_log=True)


def is_settled(read, meant, given, flags=3):
    """Whether a user gets there who follows the flags that the refusals name."""
    try:
        return read(reading_from(given))[0] == meant
    except InputError as refusal:
        named = re.findall(r"--(columns|separator|decimal|header) ('[^']*'|\S+)", str(refusal))
    choices = ({key: int(value) if key == "header" else shlex.split(value)[0]} for key, value in named)
    return flags > 0 and any(is_settled(read, meant, given | choice, flags - 1) for choice in choices)


def outcome(case):
    text, read, meant, stated, unstated = case
    assert read(stated)[0] == meant, text
    try:
        found, notes = read(unstated)
    except InputError:
        return "refused, and settled as advised" if is_settled(read, meant, {}) else "refused"
    assert not any(note.startswith(("Out of step", "Time stamps that")) for note in notes), text
    if found == meant:
        return "read"
    # `2.846` for 2846, or `13,47` without a header, is letter for letter a plain table of other numbers.
    assert any("say so with --" in note for note in notes), text
    assert not any("say so with --" in note for note in read(stated)[1]), text
    return "read as its plain twin, with a note"


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("case", [problem_case, log_case])
def test_what_is_written_is_read_back_or_refused(case):
    outcomes = Counter(outcome(case(seed)) for seed in range(200))
    assert outcomes["read"] > 0.9 * outcomes.total()
    assert outcomes["refused, and settled as advised"] > 3 * outcomes["refused"]


if __name__ == "__main__":
    for kind in (problem_case, log_case):
        print(kind.__name__, Counter(outcome(kind(seed)) for seed in range(int(sys.argv[1]))))
