"""Describes what programs can rely on: names, arguments, members, flags and JSON keys.

`python surface.py`, with a release's `verify` on the path, records that release in this folder. The files
here are from 0.1.0. They are never written anew from a later state of the code.
"""

import inspect
import io
import json
import re
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import chdir, redirect_stdout
from fractions import Fraction
from pathlib import Path

import verify
from verify import checker
from verify._cli.main import run

HERE = Path(__file__).parent
PROBLEMS = HERE / "problems"

# Reachable from results, but they are the machinery behind them.
MACHINERY = {"question", "scenario", "resource"}
DEEPEST = 5

COMMAND_LINES = [
    "bound joint.toml --certificate joint.cert.json",
    "bound separate.toml",
    "bound minimum-load.toml --nonconvex",
    "bound levels.csv missing.csv",
    "certify levels.csv --bound 3 --limit 3",
    "certify heater.toml --bound 1",
    "certify pv.toml --bound 1",
    "certify levels.csv --set wide.json",
    "certify levels.csv --set narrow.json",
    "check joint.cert.json forged.cert.json",
    "iterate levels.csv",
    "derive heaters 2 3",
    "conditions levels.csv",
    "prove claims/simulated-heater.claim.toml",
    "conjecture square.json",
    "conjecture --search 3 --reading equal --points 4 --sets 1",
    "simulate heater.toml --steps 5",
    "example",
    "example joint",
]

SEARCH = {"claim": "cover", "count": 8, "points": 4, "sets": 1, "seed": 1}
SLANTED = {
    "prediction": "persistent",
    "sets": {"a": {"polytope": [[0, 0], [7, 2], [3, 6]]}, "b": {"polytope": [[1, 5], [6, 0]]}},
}


def lay_out(folder):
    """Copies the stored files. Claim files are kept under another ending, or pytest would collect them."""
    shutil.copytree(PROBLEMS, folder, dirs_exist_ok=True)
    shutil.copytree(HERE / "claims", folder / "claims")
    for path in (folder / "claims").glob("*.stored"):
        path.rename(path.with_suffix(""))
    forged = json.loads((folder / "claims/simulated-heater.cert.json").read_text())
    forged["claim"]["bound_squared"] = "1"
    documents = {
        "forged.cert.json": forged,
        "wide.json": {"vertices": [-3, 3]},
        "narrow.json": {"vertices": [-1, 1]},
        "square.json": {"point_sets": [[[0, 0], [4, 0], [0, 4], [4, 4], [1, 2]]]},
    }
    for name, document in documents.items():
        (folder / name).write_text(json.dumps(document))


def results():
    """A result of each public function, from the files of `lay_out`."""
    return {
        "load": [verify.load(name) for name in ("joint.toml", "pv.toml", "heater.toml", "minimum-load.toml")],
        "bound": verify.bound("separate.toml"),
        "certify": verify.certify("levels.csv", 1),
        "iterate": verify.iterate("levels.csv"),
        "certify_set": verify.certify_set("levels.csv", [-1, 1]),
        "derive": verify.derive("heaters", powers=[2, 3]),
        "conditions": verify.conditions("levels.csv"),
        "prove": verify.prove("claims/simulated-heater.claim.toml"),
        "conjecture": verify.conjecture("square.json"),
        "falsify": verify.falsify("equal", count=3, points=4, sets=1),
        "simulate": verify.simulate("heater.toml", steps=5),
        "Controller": verify.Controller("levels.csv"),
        "Controller.step": verify.Controller("levels.csv").step(1),
        "HeaterAgent": verify.HeaterAgent("heater.toml", lock_steps=2, comfort=(19, 23)),
        "PVAgent": verify.PVAgent("pv.toml"),
        "checker.Invalid": checker.Invalid("rule", "place", "reason"),
    }


def parameters(function):
    """Each as [name, kind, default]; the default is None where there is none."""
    found = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def signatures():
    """Of the public functions and classes. Exceptions add their bases, by which programs catch them."""
    public = {name: getattr(verify, name) for name in verify.__all__}
    public |= {f"checker.{name}": getattr(checker, name) for name in checker.__all__}
    found, bases = {}, {}
    for name, value in public.items():
        if inspect.isclass(value) and issubclass(value, Exception):
            bases[name] = [base.__name__ for base in value.__mro__]
        else:
            found[name] = parameters(value)
    return found, bases


def objects(path, value, depth=DEEPEST):
    """The objects of this package that can be reached from a value, each with the way to it."""
    if isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from objects(f"{path}[]", item, depth)
    elif type(value).__module__.startswith("verify.") and depth:
        yield path, value
        for name in dir(value):
            if not name.startswith("_") and name not in MACHINERY:
                yield from objects(f"{path}.{name}", getattr(value, name), depth - 1)


def members(found, *, once=False):
    """By its path, each method's parameters, or None for a field. `once` skips repeated classes."""
    described, seen = {}, set()
    for root, result in found.items():
        for path, value in objects(root, result):
            if once and type(value) in seen:
                continue
            seen.add(type(value))
            for name in dir(value):
                if not name.startswith("_") or name.startswith("_repr_") or name == "__iter__":
                    member = getattr(value, name)
                    described[f"{path}.{name}"] = parameters(member) if inspect.ismethod(member) else None
    return described


def output(*words):
    with redirect_stdout(io.StringIO()) as printed:
        code = run(list(words))
    return code, printed.getvalue()


def flags(command):
    """The flags in a command's usage line, and the choices that they offer."""
    usage = output(*command.split(), "--help")[1].split("\n\n")[0]
    choices = [word for listed in re.findall(r"\{(.*?)\}", usage) for word in listed.split(",")]
    return sorted({*re.findall(r"--[a-z-]+", usage), *choices})


def keys(value, path=""):
    if isinstance(value, dict):
        return {key for k, item in value.items() for key in (f"{path}.{k}", *keys(item, f"{path}.{k}"))}
    if isinstance(value, list):
        return {key for item in value for key in keys(item, f"{path}[]")}
    return set()


def answers():
    """The exit code and the JSON keys of each command line."""
    found = {}
    for line in COMMAND_LINES:
        code, printed = output(*line.split(), "--json")
        found[line] = {"exit": code, "keys": sorted(keys(json.loads(printed)))}
    return found


def controllers():
    """By name, a new controller or agent, and what it does at step n."""
    points = verify.Controller("joint.toml")
    slanted = verify.Controller(SLANTED)
    heaters = verify.HeaterAgent({"sets": {"h": {"heaters": [2, 3, 5]}}}, lock_steps=3, comfort=(19, 23))
    pv = verify.PVAgent("pv.toml")

    def slanted_step(n):
        name = "ab"[n % 2]
        return slanted.step(slanted.clip([Fraction(n * n % 71, 10), Fraction(n * 37 % 67, 10)], name), name)

    def heater_step(n):
        rooms = [21, 22, 20]
        return heaters.step(heaters.clip(Fraction(-(n * 37 % 100), 10), rooms), rooms)

    return {
        "points": (points, lambda n: points.step([Fraction(n % 7, 9), Fraction(1, 3)], "full")),
        "slanted": (slanted, slanted_step),
        "heaters": (heaters, heater_step),
        "pv": (pv, lambda n: pv.step(pv.clip((n % 23, 1)), available=4 + n * 7 % 16)),
    }


def decided(decision):
    return [list(map(str, decision.setpoint)), list(map(str, decision.error))]


def read_as(path):
    problem = verify.load(path)
    beside = [problem.digit_threshold, str(problem.rounding_error), sorted(problem.simulation or ())]
    return {"problem": problem.to_json(), "beside": beside}


def record():
    found, bases = signatures()
    commands = ["", *dict.fromkeys(line.split()[0] for line in COMMAND_LINES)]
    states = {}
    for name, (controller, step) in controllers().items():
        for n in range(200):
            step(n)
        states[name] = {"saved": controller.save(), "next": [decided(step(n)) for n in range(200, 202)]}
    verify.falsify(**SEARCH, journal=HERE / "search.journal")
    files = {
        "signatures": found,
        "exceptions": bases,
        "members": members(results(), once=True),
        "flags": {command: flags(command) for command in commands},
        "answers": answers(),
        "problems": {path.name: read_as(path) for path in sorted(PROBLEMS.iterdir())},
        "claims": {claim.name: claim.verdict for claim in verify.prove("claims").claims},
        "states": states,
    }
    for name, entries in files.items():
        lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(entry)}" for key, entry in entries.items())
        (HERE / f"{name}.json").write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        lay_out(Path(scratch))
        record()
