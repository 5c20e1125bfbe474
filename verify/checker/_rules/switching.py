"""The order in which sets can come. The work grows with the transitions listed, and not with all pairs."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property, reduce
from operator import or_

Name = str | int
Sets = int
"""Some of the sets, with a bit for each. Each of thousands of facts may be at home in thousands."""


def _depth_first(root: Name, rows: Mapping[Name, Iterable[Name]], seen: set[Name]) -> Iterator[Name]:
    """Those that the root leads to and that are not yet seen, each after all that it leads to first."""
    path = [] if root in seen else [(root, iter(rows[root]))]
    seen.add(root)
    while path:
        if (name := next((own for own in path[-1][1] if own not in seen), None)) is None:
            yield path.pop()[0]
        else:
            seen.add(name)
            path.append((name, iter(rows[name])))


class Switching:
    def __init__(self, successors: Mapping[Name, frozenset[Name]]) -> None:
        self._successors = successors
        self._places = {name: place for place, name in enumerate(successors)}
        self.all: Sets = (1 << len(successors)) - 1
        self.is_free = all(len(row) == len(successors) for row in successors.values())
        """Whether any set may follow any."""
        self._before = cache(lambda name: self.only(*self._predecessors[name]))

    def only(self, *names: Name) -> Sets:
        return reduce(or_, (1 << self._places[name] for name in names), 0)

    @cached_property
    def _predecessors(self) -> dict[Name, list[Name]]:
        rows: dict[Name, list[Name]] = {name: [] for name in self._successors}
        for name, row in self._successors.items():
            for following in row:
                rows[following].append(name)
        return rows

    def may_follow(self, name: Name, sets: Sets) -> bool:
        """Whether it may come directly after one of these."""
        return bool(sets if self.is_free else sets & self._before(name))

    def onward(self, name: Name) -> Sets:
        """A set and all that are any number of transitions on."""
        return self.all if self.is_free else self._onward[name]

    @cached_property
    def _onward(self) -> dict[Name, Sets]:
        """Kosaraju's method gives the groups of sets that lead to each other, each after all beyond it."""
        seen, grouped = set[Name](), set[Name]()
        order = [name for root in self._successors for name in _depth_first(root, self._predecessors, seen)]
        onward: dict[Name, Sets] = {}
        for root in reversed(order):
            group = list(_depth_first(root, self._successors, grouped))
            beyond = (onward.get(following, 0) for name in group for following in self._successors[name])
            onward |= dict.fromkeys(group, reduce(or_, beyond, self.only(*group)))
        return onward
