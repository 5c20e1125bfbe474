"""Fuzzes the checker with atheris: whatever the input, it answers or raises Invalid or Malformed.

    pip install atheris
    python tests/fuzz/checker.py bytes|fields -max_total_time=60

`bytes` changes the text of the stored certificates, and `fields` changes their values. Later arguments go
to libFuzzer. Keep what it finds as a case in tests/test_checker_*.py.
"""

import json
import sys
import tempfile
from contextlib import suppress
from copy import deepcopy
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["verify"]):
    from verify import checker

FOLDER = Path(tempfile.mkdtemp(prefix="driftproof-fuzz-"))
STORED = sorted((Path(__file__).parent.parent / "certificates").glob("*.json"))
SEEDS = [path.read_bytes() for path in STORED if path.stat().st_size < 1500]
ODD = [
    None,
    True,
    0,
    1,
    -1,
    2,
    1.5,
    10**40,
    "",
    "a",
    "1/3",
    "-1e9",
    [],
    [[]],
    [0],
    [[0, 0]],
    {},
    {"pieces": []},
]
KEYS = ["A", "initial", "transitions", "iteration", "resolution", "start", "limits", "union", "polytope"]
KEYS += ["requests", "clamp", "carry", "kernel", "noise", "dwell", "rounding", "choice", "grid", "box"]


def as_bytes(data):
    (FOLDER / "input.json").write_bytes(data)
    return checker.read(FOLDER / "input.json")


def slots(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from slots(value[key])


def as_fields(data):
    choices = atheris.FuzzedDataProvider(data)
    certificate = json.loads(choices.PickValueInList(SEEDS))
    for _ in range(choices.ConsumeIntInRange(1, 4)):
        places = list(slots(certificate))
        (holder, key), (other, its_key) = choices.PickValueInList(places), choices.PickValueInList(places)
        value = deepcopy(other[its_key] if choices.ConsumeBool() else choices.PickValueInList(ODD))
        action = choices.ConsumeIntInRange(0, 3)
        if action == 0:
            del holder[key]
        elif action > 1:
            holder[key] = value
        elif isinstance(holder, list):
            holder.append(value)
        else:
            holder[choices.PickValueInList(KEYS)] = value
    return certificate


def main():
    build = {"bytes": as_bytes, "fields": as_fields}[sys.argv[1]]

    def one_input(data):
        with suppress(checker.Invalid, checker.Malformed):
            checker.check(build(data))

    corpus = FOLDER / "corpus"
    corpus.mkdir()
    for index, seed in enumerate(SEEDS):
        (corpus / str(index)).write_bytes(seed if build is as_bytes else seed[-40:] + bytes([index]))
    options = ["-timeout=10", f"-artifact_prefix={FOLDER}/", *sys.argv[2:]]
    atheris.Setup([sys.argv[0], *options, str(corpus)], one_input)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
