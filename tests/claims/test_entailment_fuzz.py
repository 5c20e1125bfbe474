"""Random formulas about vectors, sets and natural numbers: whatever is proved holds in every world."""

import random

import pytest
from worlds import World

from verify._claims import theorems
from verify._claims.logic import examples
from verify._runtime.worker import within
from verify._smt.first_order import entailment

# Quantifiers range over the two finite sets alone, so the worlds evaluate them exactly.
SYMBOLS = {
    "given": ["u, v: vector", "s: real", "n: natural", "A, B: set of vector", "f: vector -> vector"],
    "example": "vector = vector(2)",
}


class Formulas:
    """Drawn from few parts, so that one often follows from another."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.vectors = [self.vector(["u", "v"]) for _ in range(2)]

    def vector(self, atoms):
        a, b = self.rng.choices(atoms, k=2)
        return self.rng.choice([a, a, "origin", f"f({a})", f"({a} + {b})", f"({a} - {b})", f"(s * {a})"])

    def atom(self, vectors):
        a, b = self.rng.choices(vectors, k=2)
        number, other = self.rng.choices(
            [f"dot({a}, {b})", f"norm2({a} - {b})", "s", "n", "s * n", "0", "1"], k=2
        )
        order, collection = self.rng.choice(["<", "<=", "=="]), self.rng.choice(["A", "B", "A + B", "A & B"])
        return self.rng.choice(
            [
                f"{a} == {b}",
                f"{a} in {collection}",
                f"{number} {order} {other}",
                f"{number} - {other} in natural",
            ]
        )

    def formula(self, depth=2, vectors=None):
        vectors = vectors or self.vectors
        match self.rng.choice(["atom", "not", "and", "or", "all", "any"]) if depth else "atom":
            case "not":
                return f"not ({self.formula(depth - 1, vectors)})"
            case "and" | "or" as word:
                return f"({self.formula(depth - 1, vectors)}) {word} ({self.formula(depth - 1, vectors)})"
            case "all" | "any" as word:
                name = self.rng.choice("pq")
                body = self.formula(depth - 1, [name, name, self.vector([name, "u"]), *vectors])
                return f"{word}({body} for {name} in {self.rng.choice('AB')})"
        return self.atom(vectors)


def is_entailed(hypotheses, conclusion):
    fields = {"given": SYMBOLS["given"], "hypotheses": hypotheses, "conclusion": conclusion}
    instance = examples.arbitrary(theorems.read(fields, None).statement)
    return entailment.entails(instance.conditions, *instance.conclusions)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("batch", range(2))
def test_what_is_proved_is_true(batch, monkeypatch):
    monkeypatch.setattr(entailment, "EFFORTS", entailment.EFFORTS[:1])
    worlds = [World(SYMBOLS, random.Random(seed)) for seed in range(200)]
    sources = [Formulas(f"{batch} {seed}") for seed in range(25)]
    claims = [([source.formula(), source.formula()], source.formula()) for source in sources]
    proved = within(lambda: [claim for claim in claims if is_entailed(*claim)], 600)
    false = [claim for claim in claims if any(world.refutes(claim[0], [claim[1]]) for world in worlds)]
    assert proved and false
    assert [claim for claim in proved if claim in false] == []
