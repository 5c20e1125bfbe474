"""`--report`: the page is read as a browser would read it, and its command is run as a reviewer would."""

import json
import shlex
from base64 import b64decode
from html.parser import HTMLParser

import pytest

LEVELS = {"sets": {"s": [0, 3, 4]}}
GREYS = {"sets": {"s": [0, 10]}, "kernel": "floyd-steinberg"}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.command = [], "", None
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data
        if self.tags and self.tags[-1][0] == "code" and self.command is None:
            self.command = shlex.split(data)

    def all(self, name):
        return [attributes for tag, attributes in self.tags if tag == name]

    def save_downloads(self, folder):
        folder.mkdir()
        for link in self.all("a"):
            (folder / link["download"]).write_bytes(b64decode(link["href"].partition(",")[2]))


@pytest.fixture
def reviewed(cli, tmp_path):
    """Writes a report, and leaves nothing in the folder but what the page offers."""

    def review(*arguments, **options):
        done = cli(*arguments, "--report", "page.html", **options)
        page = Page(tmp_path / "page.html")
        page.save_downloads(tmp_path / "saved")
        for path in tmp_path.iterdir():
            if path.is_file():
                path.unlink()
        for path in (tmp_path / "saved").iterdir():
            path.rename(tmp_path / path.name)
        assert not page.all("script")
        targets = [each[key] for _, each in page.tags for key in ("src", "href") if key in each]
        assert targets and all(target.startswith("data:") for target in targets)
        assert done.stdout.split(":")[0] in page.text
        return done, page

    return review


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("arguments", "code", "flags"),
    [
        (["bound", LEVELS], 0, ["--bound", "1.5"]),
        (["bound", LEVELS, "--nonconvex"], 0, ["--bound", "1.5"]),
        (
            ["certify", LEVELS, "--bound", "sqrt(5)", "--limit", "-2:3"],
            0,
            ["--bound", "sqrt(5)", "--limit=-2:3"],
        ),
        (["certify", LEVELS, "--set", {"vertices": [-2, 2]}], 0, ["--bound", "2"]),
        (["certify", LEVELS, "--bound", 1], 1, []),
        (["certify", GREYS, "--bound", 4], 1, []),
        (["bound", LEVELS | {"requests": [0, 5]}], 1, []),
    ],
)
def test_the_command_rechecks_the_verdict(cli, reviewed, arguments, code, flags):
    done, page = reviewed(*arguments)
    assert done.returncode == code and len(page.all("img")) == 1 and "Every request" in page.text
    assert page.command[:2] == ["driftproof", "check"] and page.command[5:] == flags
    assert cli(*page.command[1:]).returncode == 0


@pytest.mark.slow
def test_the_page_says_each_thing_once(reviewed):
    _, page = reviewed(
        "certify", LEVELS | {"unit": "kW", "period": 60, "dwell": 3}, "--bound", 50, "--limit", 60
    )
    assert page.text.count("The first error is zero.") == 1 and "assumes:" not in page.text
    assert "kWh" in page.text


def test_the_command_fails_for_another_problem(cli, reviewed, tmp_path):
    _, page = reviewed("bound", LEVELS)
    (tmp_path / page.command[4]).write_text(json.dumps({"sets": {"s": [0, 3, 5]}}))
    assert cli(*page.command[1:]).returncode == 1


def test_a_long_bound_is_rounded_up(cli, reviewed):
    _, page = reviewed("bound", {"sets": {"s": [0, f"{10**40}/{3 * 10**39 + 1}"]}})
    assert page.command[-1] == "1.666666667" and cli(*page.command[1:]).returncode == 0


def test_a_problem_that_names_a_file_is_offered_whole(cli, reviewed, tmp_path):
    (tmp_path / "levels.csv").write_text("0\n3\n")
    (tmp_path / "p.toml").write_text('sets.a = {file = "levels.csv"}')
    _, page = reviewed("bound", "p.toml")
    assert page.command[4] == "p.problem.json" and cli(*page.command[1:]).returncode == 0


@pytest.mark.slow
def test_four_dimensions_from_standard_input_have_no_picture(cli, reviewed):
    _, page = reviewed("bound", "-", input="[[0, 0, 0, 0], [1, 1, 1, 1]]")
    assert not page.all("img") and "There is no picture" in page.text
    assert cli(*page.command[1:]).returncode == 0


def test_an_unknown_answer_offers_no_proof(reviewed):
    done, page = reviewed("certify", LEVELS, "--bound", 2, "--time-limit", "1e-6")
    assert done.returncode == 3 and page.command is None and "has no certificate" in page.text


def test_names_stay_text(cli, reviewed, tmp_path):
    name, file = "</pre><script>alert('é\"')</script> 锅炉 مرجل", "a <b> $(c) 'd'.json"
    problem = {"sets": {name: [0, 4]}, "unit": "<i>", "axes": ['"><img src=x>']}
    (tmp_path / file).write_text(json.dumps(problem, ensure_ascii=False), encoding="utf-8")
    _, page = reviewed("certify", file, "--bound", 1)
    assert "<script>alert(" in page.text and "锅炉 مرجل" in page.text and file in page.text
    assert not page.all("i") and not page.all("b") and len(page.all("img")) == 1
    assert cli(*page.command[1:]).returncode == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [([LEVELS, "--report", "r.pdf"], ".html"), ([LEVELS, GREYS, "--report", "r.html"], "one problem")],
)
def test_refusals(cli, arguments, cause):
    done = cli("bound", *arguments)
    assert done.returncode == 2 and cause in done.stderr
