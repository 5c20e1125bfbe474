"""Takes lists and tables apart, and words what is wrong with them."""

from collections.abc import Callable, Collection, Iterable, Mapping, Set, Sized
from itertools import islice
from typing import Any, TypeVar

from .._model.errors import InputError
from .._model.problem import Name
from .limits import WRITTEN, at_most

_Read = TypeVar("_Read")

_SHOWN = 40
"""Characters of a value that a message quotes."""
_LISTED = 32
"""Choices that a message lists."""


def shown(value: object) -> str:
    """A value for a message: short, and without control characters."""
    if isinstance(value, str):
        return repr(value if len(value) <= _SHOWN else value[:_SHOWN] + "…")
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, Mapping):
        return "a table"
    if is_list(value):
        return "a list"
    return "a number" if hasattr(value, "denominator") else f"a value of type {type(value).__name__}"


def inside(place: str, key: object) -> str:
    """The place of an entry, as in `sets.full.points[2]`."""
    if isinstance(key, int):
        return f"{place}[{key}]"
    plain = isinstance(key, str) and len(key) <= _SHOWN and key.replace("-", "_").isidentifier()
    name = str(key) if plain else shown(key)
    return f"{place}.{name}" if place else name


def closest(word: str, known: Collection[str], likeness: float = 0.6) -> str | None:
    from difflib import get_close_matches

    spelling = {k[:100].casefold(): k for k in islice(known, 1000)}
    close = get_close_matches(word[:100].casefold(), spelling, 1, likeness)
    return spelling[close[0]] if close else None


def suggestion(word: str, known: Collection[str]) -> str:
    if close := closest(word, known):
        return f"did you mean {shown(close)}?"
    listed = ", ".join(map(shown, islice(known, _LISTED)))
    return f"expected one of {listed}" + (", …" if len(known) > _LISTED else "")


def is_list(value: object) -> bool:
    if isinstance(value, list | tuple):
        return True
    if isinstance(value, str | bytes | bytearray | Mapping) or getattr(value, "ndim", 1) == 0:
        return False
    return isinstance(value, Iterable) or hasattr(value, "tolist")


def entries(value: Any, place: str, what: str, *, limit: int = WRITTEN.values) -> list[Any]:
    """The entries of a non-empty list, array, data frame or matrix."""
    if not isinstance(value, list):
        if not is_list(value):
            raise InputError(f"{place}: expected a list of {what}, found {shown(value)}")
        if hasattr(value, "itertuples"):
            value = value.itertuples(index=False)
        elif getattr(value, "is_Matrix", False):
            value = list(value) if value.cols == 1 else value.tolist()
        elif getattr(value, "ndim", 0) == 2:
            value = value.__array__()  # the rows of a numpy.matrix are matrices again
        if isinstance(value, Sized) and not isinstance(value, range):
            at_most(len(value), limit, what, place)
        value = list(islice(value, limit + 1))
    at_most(len(value), limit, what, place)
    if not value:
        raise InputError(f"{place}: the list of {what} is empty")
    result: list[Any] = value
    return result


def in_order(value: Any, place: str, what: str, *, limit: int = WRITTEN.values) -> list[Any]:
    """`entries`, where their order matters."""
    if isinstance(value, Set):
        raise InputError(f"{place}: a Python set has no order; give the {what} as a list")
    return entries(value, place, what, limit=limit)


def one_of(word: Any, place: str, known: Collection[str]) -> str:
    if not isinstance(word, str) or word not in known:
        raise InputError(f"{place}: {shown(word)} is not known; {suggestion(str(word), known)}")
    return word


def table(value: object, place: str) -> Mapping[Any, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{place}: expected a table of keys and values, found {shown(value)}")
    return value


def keyed(value: object, place: str, known: Collection[str], *, required: bool = False) -> dict[str, Any]:
    """A table with `known` keys only, whatever their letter case. A null counts as left out."""
    spelling = {key.casefold(): key for key in known}
    where = place or "top level"
    found: dict[str, Any] = {}
    for written, entry in table(value, where).items():
        if not isinstance(written, str):
            raise InputError(f"{where}: a key must be text, found {shown(written)}")
        key = spelling.get(written.strip().casefold())
        if key is None:
            raise InputError(f"{where}: unknown key {shown(written)}; {suggestion(written, known)}")
        if key in found:
            raise InputError(f"{where}: duplicate key {shown(key)}")
        found[key] = entry
    found = {key: entry for key, entry in found.items() if entry is not None}
    if required and (missing := [key for key in known if key not in found]):
        raise InputError(f"{where}: the key {shown(missing[0])} is missing")
    return found


def folded(name: str) -> str:
    """A name without what the eye passes over: letter case, outer spaces and how accents are encoded."""
    if not name.isascii():
        from unicodedata import normalize

        name = normalize("NFKC", name)
    return name.strip().casefold()


class SetNames:
    """Finds the set that a name or an index means. Letter case counts only where it must."""

    def __init__(self, names: Iterable[Name]) -> None:
        self._exact = {str(name): name for name in names}
        self._folded: dict[str, Name | None] = {}
        for written, name in self._exact.items():
            key = folded(written)
            self._folded[key] = None if key in self._folded else name

    def get(self, written: str) -> Name | None:
        return self._exact.get(written, self._folded.get(folded(written)))

    def find(self, written: Any, place: str) -> Name:
        if hasattr(written, "__index__") and not (isinstance(written, bool) or is_list(written)):
            written = str(written) if abs(written) < 10**18 else written
        if not isinstance(written, str):
            raise InputError(f"{place}: expected the name of a set, found {shown(written)}")
        name = self.get(written)
        if name is None:
            raise InputError(f"{place}: there is no set {shown(written)}; {suggestion(written, self._exact)}")
        return name


def by_set(
    value: Any, key: str, names: Collection[Name], read: Callable[[Any, str], _Read]
) -> dict[Name, tuple[_Read, str]]:
    """One value for all sets, or a table that names some. Each comes with its place, in the sets' order."""
    if not isinstance(value, Mapping):
        return dict.fromkeys(names, (read(value, key), key))
    finder = SetNames(names)
    found = {}
    for written, entry in value.items():
        name = finder.find(written, key)
        place = inside(key, str(name))
        if name in found:
            raise InputError(f"{place}: duplicate key")
        found[name] = (read(entry, place), place)
    return {name: found[name] for name in names if name in found}
