"""A second reading of the claim language, which shares no code with the product and uses no solver.

A world gives every symbol of a theorem a concrete value, and Python itself evaluates the formulas there in
exact arithmetic. Finite sets are gone through in full. Quantifiers over all numbers, vectors or members
take the samples below, which hold every number that a random world is made of.
"""

import ast
import random
import re
import tomllib
from functools import cache
from itertools import product

from gmpy2 import isqrt, mpq

REALS = [mpq(n, 4) for n in range(-8, 9)]
NATURALS = [mpq(n) for n in range(4)]
MEMBERS = [mpq(0), mpq(1)]
WORK = 30_000
"""Elements visited for one formula, after which the world is passed over."""


class Undecided(Exception):
    """The formula is undefined in this world, or too much work."""


class Point(tuple):
    def __add__(self, other):
        return Point(a + b for a, b in zip(self, other, strict=True))

    def __mul__(self, factor):
        return Point(factor * a for a in self)

    __rmul__ = __mul__

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -other

    def __truediv__(self, divisor):
        return self * (1 / divisor)

    def __getitem__(self, axis):
        return super().__getitem__(int(axis))


PLANE = [Point((mpq(a, 2), mpq(b, 2))) for a, b in product(range(-1, 5), range(-3, 4))]


class Set:
    """The elements that can be listed, and a test of membership if there are more."""

    work = 0

    def __init__(self, listing, test=None):
        self.listed, self.test = cache(lambda: dict.fromkeys(listing())), test

    def __iter__(self):
        for element in self.listed():
            Set.work += 1
            if Set.work > WORK:
                raise Undecided
            yield element

    def __contains__(self, element):
        return self.test(element) if self.test else element in self.listed()

    def __le__(self, other):
        return all(element in other for element in self)

    def __lt__(self, other):
        raise Undecided  # the language has no strict inclusion

    def __eq__(self, other):
        return self <= other <= self

    def __or__(self, other):
        return Set(lambda: [*self, *other], lambda element: element in self or element in other)

    def __and__(self, other):
        return subset(self, other.__contains__)

    def __add__(self, other):
        return Set(lambda: (a + b for a in self for b in other))

    def __sub__(self, other):
        return Set(lambda: (a - b for a in self for b in other))


def subset(whole, condition):
    return Set(lambda: filter(condition, whole), lambda element: element in whole and condition(element))


def everything(samples):
    return Set(lambda: samples, lambda _: True)


def dot(u, v):
    return sum(a * b for a, b in zip(u, v, strict=True)) if isinstance(u, Point) else u * v


def sqrt(square):
    root = mpq(isqrt(abs(square.numerator)), isqrt(square.denominator))
    if root * root != square:
        raise Undecided
    return root


def parse(written):
    return ast.parse(" ".join(written.replace("^", "**").split()), mode="eval").body


class _AsPython(ast.NodeTransformer):
    def visit_Constant(self, node):
        return parse(f"_number('{node.value}')")

    def visit_Tuple(self, node):
        return parse(f"_Point({ast.unparse(self.generic_visit(node))})")

    def visit_Set(self, node):
        return parse(f"_Set(lambda: [{ast.unparse(self.generic_visit(node))[1:-1]}])")

    def visit_SetComp(self, node):
        (loop, *others), element = self.generic_visit(node).generators, ast.unparse(node.elt)
        if others or element != loop.target.id:
            return parse(f"_Set(lambda: [{ast.unparse(node)[1:-1]}])")
        condition = " and ".join(f"({ast.unparse(test)})" for test in loop.ifs) or "True"
        return parse(f"_subset({ast.unparse(loop.iter)}, lambda {element}: {condition})")

    def visit_Call(self, node):
        if ast.unparse(self.generic_visit(node).func) != "implies":
            return node
        return parse("(not ({}) or ({}))".format(*map(ast.unparse, node.args)))


@cache
def _compiled(written, parameters=None):
    python = ast.unparse(_AsPython().visit(parse(written)))
    return compile(python if parameters is None else f"lambda {parameters}: {python}", "<claim>", "eval")


class _Names(dict):
    """A definition without arguments is worked out when it is first needed."""

    def __missing__(self, name):
        if ("definition", name) not in self:
            raise KeyError(name)
        self[name] = eval(_compiled(self["definition", name]), self)
        return self[name]

    def define(self, written):
        head, _, body = (part.strip() for part in written.partition("="))
        name, _, parameters = head.removesuffix(")").partition("(")
        if parameters:
            self[name] = eval(_compiled(body, parameters), self)
        else:
            self["definition", name] = body
        return name


def listed(fields, key):
    value = fields.get(key, [])
    return [value] if isinstance(value, str) else list(value)


def with_shared(fields, folder):
    """A theorem's keys, with those of the files that it uses written in."""
    files = [folder / name for name in listed(fields, "use")]
    parts = [*(with_shared(tomllib.loads(file.read_text()), file.parent) for file in files), fields]
    keys = ("given", "define", "example")
    return fields | {key: list(dict.fromkeys(e for part in parts for e in listed(part, key))) for key in keys}


def _symbols(fields):
    for declaration in listed(fields, "given"):
        names, _, kind = declaration.partition(":")
        yield from ((name.strip(), kind.strip()) for name in names.split(","))


def _random_value(kind, space, rng):
    if "->" in kind:
        seed, result, varies = rng.random(), kind.rpartition("->")[2].strip(), rng.random() < 0.5
        return cache(lambda *at: _random_value(result, space, random.Random(f"{seed}{at if varies else ''}")))
    if kind.startswith("set of "):
        points = [_random_value(kind[7:], space, rng) for _ in range(rng.randint(1, 3))]
        if isinstance(points[0], Point) or kind[7:] == "natural" or rng.random() < 0.6:
            return Set(lambda: points)
        return subset(everything(REALS), lambda x: min(points) <= x <= max(points))
    if (space if kind == "vector" else kind) == "vector(2)":
        return Point(mpq(rng.randint(-1, 2), rng.choice([1, 2])) for _ in range(2))
    if kind == "natural" or kind == "Member":
        return rng.choice(NATURALS if kind == "natural" else MEMBERS)
    return mpq(rng.randint(-2, 2), rng.choice([1, 1, 2]))


class World:
    """The theorem's example, with `changes` of its symbols drawn at random, like those that it leaves out."""

    def __init__(self, fields, rng, changes=0):
        example = listed(fields, "example")
        space = "vector(2)" if "vector = vector(2)" in example else "real"
        sorts = set(re.findall(r"\b[A-Z]\w*", " ".join(kind for _, kind in _symbols(fields))))
        names = _Names(_number=mpq, _Point=Point, _Set=Set, _subset=subset, dot=dot, sqrt=sqrt)
        names.update(
            {sort: everything(MEMBERS if sort == "Member" else REALS) for sort in sorts},
            norm2=lambda v: dot(v, v),
            real=everything(REALS),
            plane=everything(PLANE),
            vector=everything(REALS if space == "real" else PLANE),
            origin=mpq(0) if space == "real" else Point((mpq(0), mpq(0))),
            natural=Set(lambda: NATURALS, lambda n: n >= 0 and n.denominator == 1),
        )
        for written in listed(fields, "define"):
            names.define(written)
        defined = {names.define(line) for line in example if line.split()[0] not in (*sorts, "vector")}
        symbols = dict(_symbols(fields))
        changed = rng.sample(sorted(symbols), min(changes, len(symbols)))
        for name, kind in symbols.items():
            if name in changed or name not in defined:
                names[name] = _random_value(kind, space, rng)
        self._names = names
        self.truth = cache(self._truth)

    def _truth(self, written):
        """True, False, or None if it cannot be told."""
        Set.work = 0
        try:
            return bool(eval(_compiled(written), self._names))
        except (Undecided, ZeroDivisionError):
            return None

    def meets(self, formulas):
        return all(map(self.truth, formulas))

    def refutes(self, hypotheses, conclusions):
        return self.meets(hypotheses) and any(self.truth(formula) is False for formula in conclusions)
