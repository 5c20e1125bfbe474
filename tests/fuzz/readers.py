"""Fuzzes a reader with atheris: whatever the bytes, it answers or raises InputError.

    pip install atheris
    python tests/fuzz/readers.py problem|table|palette|requests|candidate -max_total_time=60

Later arguments go to libFuzzer. Keep what it finds as a case in tests/formats.
"""

import io
import json
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["verify"]):
    from verify import InputError, load
    from verify._formats import tables  # noqa: F401  (loaded late otherwise, so uninstrumented)
    from verify._formats.candidates import ext_text, ine_text, parse_candidate, read_candidate
    from verify._formats.decoding import read_lines
    from verify._formats.logs import RequestLog
    from verify._formats.palettes import png, text  # noqa: F401

PLANAR = load({"sets": {"a": [[0, 0]], "b": [[1, 1]]}})


def problem():
    """What is accepted must survive being written out and read again."""
    found = load("-")
    try:
        again = load(json.loads(json.dumps(found.to_json())))
    except InputError as error:
        assert "limit" in str(error)  # an exponent, once written out, can pass the limit on digits
    else:
        assert (again.sets, again.initial, again.transitions) == (
            found.sets,
            found.initial,
            found.transitions,
        )


def requests():
    for x, name in RequestLog(read_lines("-"), PLANAR):
        assert len(x) == 2 and name in (None, "a", "b")


def candidate():
    found = read_candidate("-", 2)
    assert found.pieces or found.inequalities or found.modes
    for piece in found.pieces:
        assert parse_candidate(ext_text(piece), "", 2).pieces == (piece,)
    if found.inequalities:
        assert parse_candidate(ine_text(found.inequalities), "", 2).inequalities == found.inequalities


TARGETS = {
    "problem": (
        problem,
        '{"point_sets":[[[0,0],["1/2",1e2]]],"iteration":"f","A":[[0,0],[4,0],[4,2],[2,2],[2,4],[0,4]]}',
        '{"sets":{"a":{"union":[{"points":[0]},{"polytope":[3,9]}]},"b":{"heaters":[2]}},"initial":[0]}',
        'convex=true\nsets.a.pv={p_max=1,tan_phi=0.5}\n[transitions]\na=["a"]\n[simulation]\nx=[1.5]',
        "[sets.a.family]\nnormals=[1,-1]\noffsets=[0,0]\nslopes=[1,0]\nparameter=[0,1]",
    ),
    "table": (
        problem,
        'Title\nindex,set,x,y\n-,-,kW,kvar\n0,a,"1,5",2\n1,b,3,-4e1\n',
        "sep=;\nP;Q\n1.234,5;0\n2,5;1/3\n",
        "# x y\n1 2\n3 4\n",
        ",0,1\n0,5,6\n1,7,8\n",
    ),
    "palette": (
        problem,
        "GIMP Palette\nName: a\nChannels: RGBA\n#\n0 0 0 255 Black\n",
        "; inks\nFF000000\nred: #f00, 0xffaa11 // new\n",
        "JASC-PAL\n0100\n1\n0 0 0 255\n",
        '{"colors":["#000",{"hex":"ffaa11","alpha":1},[1,2,3]],"author":"a"}',
        "ASEF\0\1\0\0\0\0\0\1\0\1\0\0\0\x0c\0\0Gray?\0\0\0\0\2",
    ),
    "requests": (requests, "time,set,P,Q\n10:00,a,0.5,1\n10:01,b,2,3\n", "0.5;1\n2;3\n4;1\n"),
    "candidate": (
        candidate,
        '{"vertices":[[0,0]],"modes":{"a":{"pieces":[[[0,1]]]},"b":{"A":[[1,0]],"b":[1]}}}',
        'inequalities=[[1,0,1],{a=[0,1],b="1/2"}]',
        "H-representation\nlinearity 1 1\nbegin\n2 3 real\n0 1 -1\n1.5 -1 0\nend\n",
        "* c\nV-representation\nbegin\n***** 3 rational\n1 1/2 0\nend\n",
    ),
}


def main():
    target, *seeds = TARGETS[sys.argv[1]]

    def one_input(data):
        sys.stdin = io.TextIOWrapper(io.BytesIO(data))
        with suppress(InputError):
            target()

    corpus = Path(tempfile.mkdtemp(prefix="driftproof-fuzz-"))
    for index, seed in enumerate(seeds):
        (corpus / str(index)).write_text(seed)
    options = ["-timeout=10", "-max_len=400", "-len_control=0", f"-artifact_prefix={corpus}/", *sys.argv[2:]]
    atheris.Setup([sys.argv[0], *options, str(corpus)], one_input)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
