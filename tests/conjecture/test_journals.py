"""A journal is refused by its format and its search, never by the release that wrote it.

Release 0.1.0 wrote the files in journals/. Do not write them anew.
"""

import hashlib
import json
import zlib
from functools import partial
from pathlib import Path

import pytest

import verify
from verify import bound
from verify._conjecture.fingerprint import fingerprint
from verify._conjecture.grid_space import GridSpace
from verify._conjecture.random_space import RandomSpace

STORED = Path(__file__).parent / "journals"


def at_most(count, problem):
    return len(problem.sets) <= count


SEARCHES = {
    "random": partial(verify.falsify, ["cover", "equal"], count=12, points=5, sets=1),
    "grid": partial(verify.falsify, "equal", exhaustive=True, size=2, points=4),
    "predicate": partial(verify.falsify, partial(at_most, 2), count=10),
}


def stored(name):
    return (STORED / f"{name}.journal").read_bytes()


def with_checksum(data):
    return b"%08x %s\n" % (zlib.crc32(data), data)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", SEARCHES)
def test_a_stored_journal_resumes_and_is_completed_as_it_was(tmp_path, name):
    path = tmp_path / "log"
    path.write_bytes(stored(name))
    whole = SEARCHES[name](journal=path)
    assert whole.resumed == whole.tested > 0

    header, first_block, *_ = stored(name).splitlines(keepends=True)
    path.write_bytes(header + first_block)
    half = SEARCHES[name](journal=path)
    assert 0 < half.resumed < half.tested and half == whole
    assert path.read_bytes() == stored(name)


def test_the_release_plays_no_part(tmp_path):
    path = tmp_path / "log"
    path.write_bytes(stored("predicate").replace(b'"0.1.0"', b'"7.3"'))
    assert SEARCHES["predicate"](journal=path).resumed == 10
    SEARCHES["predicate"](journal=tmp_path / "new")
    assert b"version" not in (tmp_path / "new").read_bytes()


def test_a_journal_that_an_editor_has_saved_resumes(tmp_path):
    path = tmp_path / "log"
    path.write_bytes(stored("predicate").replace(b"\n", b" \r\n\r\n"))
    assert SEARCHES["predicate"](journal=path).resumed == 10


@pytest.mark.slow
def test_a_stored_journal_cut_in_its_first_line_starts_again(tmp_path):
    path = tmp_path / "log"
    for cut in range(stored("predicate").index(b"\n") + 1):
        path.write_bytes(stored("predicate")[:cut])
        assert SEARCHES["predicate"](journal=path).resumed == 0
    assert SEARCHES["predicate"](journal=path).resumed == 10


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (stored("predicate").replace(b'journal": 1', b'journal": 2'), "has format 2, .* reads format 1"),
        (stored("predicate").replace(b'"seed"', b'"colour": 1, "seed"'), "differs in colour"),
        (stored("random"), "another search"),
        (b'{"driftproof journal": 1, "of": 3}\n', "first line of this journal is damaged"),
        (b'{"points": [0, 1]}\n', "not a journal"),
        *(
            (stored("predicate") + with_checksum(data), "line 4 is damaged")
            for data in (b"{", b"[0]", b"[0,7]", b'[0,[["true"]]]', b"[0,[[]]]", b'[2,[["holds"]]]')
        ),
    ],
    ids=range(11),
)
def test_what_cannot_be_resumed_is_refused_and_kept(tmp_path, content, message):
    path = tmp_path / "log"
    path.write_bytes(content)
    with pytest.raises(verify.InputError, match=message):
        SEARCHES["predicate"](journal=path)
    assert path.read_bytes() == content


def test_a_predicate_keeps_its_fingerprint_when_driftproof_is_rewritten(monkeypatch):
    def small(problem):
        return bound(problem).bound < 2

    before = fingerprint(small)
    monkeypatch.setattr(bound, "__code__", verify.certify.__code__)
    assert fingerprint(small) == before
    monkeypatch.setitem(globals(), "bound", verify.certify)
    assert fingerprint(small) != before


@pytest.mark.parametrize(
    ("space", "digest"),
    [
        (RandomSpace(1, 6, 2, 4, 100, 0, False), "16045a2cba577341"),
        (RandomSpace(2, 6, 2, 4, 200, 0, False), "39cc5594a227d1c4"),
        (RandomSpace(3, 5, 2, 2, 100, 5, True), "3fc8d4370b6f4486"),
        (GridSpace(2, 4, 1, 2), "1fecb68384702617"),
        (GridSpace(2, 3, 2, 1), "c4e187974e34391d"),
        (GridSpace(3, 4, 1, 1), "72370b56c50c11b0"),
    ],
)
def test_blocks_hold_the_problems_that_journals_of_format_1_mean(space, digest):
    def spelled(problem):
        sets = [sorted(" ".join(map(str, point)) for point in s.points) for s in problem.sets.values()]
        return [*sets, str(problem.initial)]

    blocks = [list(map(spelled, space.block(index))) for index in range(space.blocks)]
    assert hashlib.sha256(json.dumps(blocks).encode()).hexdigest().startswith(digest)
