"""Runs the examples of the README and the manual, and follows their links.

Python blocks of a page run in order in one interpreter. In a console block, the lines below a command are
its output, in which `...` matches anything. A command with a here-document goes on to the line END.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

COMMAND = re.compile(r"([^\n]*<<'END'\n.*?\nEND|[^\n]*)\n(.*)", re.DOTALL)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, language)], ids=lambda p: p.name)


@pytest.fixture
def run(page, tmp_path):
    # The README and the guides start in an empty folder, as someone without a checkout does.
    if not page.name.startswith(("README", "guide-")):
        for folder in ("examples", "proofs"):
            shutil.copytree(ROOT / folder, tmp_path / folder)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    return lambda *command: subprocess.run(command, cwd=tmp_path, env=os.environ | {"PATH": path}, **options)


@pytest.mark.slow_after(2)
@pages_with("python")
def test_python_examples(page, run):
    done = run(sys.executable, "-c", "\n".join(blocks(page, "python")))
    assert done.returncode == 0, done.stdout


@pytest.mark.slow_after(3)
@pages_with("console")
def test_console_examples(page, run):
    for entry in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, shown = COMMAND.fullmatch(entry).groups()
        done = run("bash", "-c", command)
        pattern = r"\s*.*\s*".join(re.escape(part.strip()) for part in shown.split("..."))
        assert re.fullmatch(pattern, done.stdout.strip(), re.DOTALL), f"{command}\n{done.stdout}"
        assert done.returncode in (0, 1, 3) or "driftproof:" in shown


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_to_headings(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", page.read_text())
    missing = [link for link in links if link[1] not in anchors(page.parent / (link[0] or page.name))]
    assert missing == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()] == []
