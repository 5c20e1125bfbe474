"""Short ways to write small certificates by hand."""

from checker_helpers import edited


def upper(problem, squared, *regions):
    invariant = [{"sets": sets, "pieces": pieces} for sets, pieces in regions]
    claim = {"kind": "bound", "bound_squared": squared, "minimal": False}
    return {"format": 1, "problem": problem, "claim": claim, "invariant": invariant}


def second(certificate, **more):
    return certificate | {"format": 2} | more


def steps(*items):
    """Each is a set, x and y, or a block."""
    return [
        item if isinstance(item, dict) else dict(zip(("set", "x", "y"), item, strict=True)) for item in items
    ]


def block(repeat, *triples):
    return {"steps": steps(*triples), "repeat": repeat}


def run(state, *triples):
    return {"state": state, "steps": steps(*triples)}


def start(name, *vertices):
    return {"rule": "start", "set": name, "vertices": list(vertices)}


def step(cited, *runs):
    return {"rule": "step", "from": cited, "runs": list(runs)}


def cover(cited, *vertices):
    return {"rule": "cover", "from": cited, "vertices": list(vertices)}


def lower(problem, squared, derivation, cited, last):
    claim = {"kind": "bound", "lower_bound_squared": squared, "minimal": False}
    evidence = {"derivation": derivation, "peak": {"from": cited, "run": last}}
    return {"format": 1, "problem": problem, "claim": claim} | evidence


def minimal(certificate, derivation, *cited):
    return edited(certificate, {"claim.minimal": True, "derivation": derivation, "minimality": list(cited)})


def refutation(problem, squared, *blocks, **more):
    trajectory = [block(*written) for written in blocks]
    claim = {"kind": "refutation", "bound_squared": squared}
    return {"format": 1, "problem": problem, "claim": claim, "trajectory": trajectory} | more


def slide(name):
    """From 0 to 1 beside the setpoint 0."""
    still = (name, 0, 0)
    way = {"origin": run(0, still), "target": run(1, still), "push": steps((name, "1/2", 0))}
    return {"rule": "slide", "from": [0], "anchor": run(0, still), "slides": [way]}
