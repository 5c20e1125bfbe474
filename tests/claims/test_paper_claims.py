"""proofs/ covers the whole paper, and docs/paper.md says so truthfully. `driftproof prove` runs it."""

import re
from pathlib import Path

import pytest

from verify._claims.files import collect

ROOT = Path(__file__).parents[2]
NUMBERED = {"Theorem": 10, "Proposition": 16, "Lemma": 8, "Corollary": 3, "Observation": 1}


@pytest.fixture(scope="module")
def claims():
    return list(collect(sorted((ROOT / "proofs").glob("*.claim.toml"))).values())


def test_every_numbered_result_has_a_claim(claims):
    covered = {" ".join(label.split()[:2]) for claim in claims for label in claim.paper}
    assert {f"{kind} {n + 1}" for kind, count in NUMBERED.items() for n in range(count)} <= covered


def test_the_table_matches_the_files(claims):
    rows = re.findall(
        r"^\| (.*) \| \[(.*)\]\(.*\) \| (\w+) \| (.*) \|$", (ROOT / "docs/paper.md").read_text(), re.M
    )
    assert sorted(rows) == sorted(
        (
            ", ".join(c.paper),
            c.name,
            c.expected,
            "argued" if c.argued else c.question.scope,
        )
        for c in claims
        if c.paper
    )
    assert all(claim.statement for claim in claims)
