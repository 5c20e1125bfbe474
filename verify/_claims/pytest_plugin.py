"""Has pytest collect `*.claim.toml` files as tests. It loads with every pytest run, so it imports little."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from .._model.errors import InputError

if TYPE_CHECKING:
    from .report import Outcome

_OUTCOMES = pytest.StashKey[dict[Path, "Outcome"]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("driftproof").addoption(
        "--driftproof-update", action="store_true", help="solve claims again, and store their certificates"
    )


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    return ClaimFile.from_parent(parent, path=file_path) if file_path.name.endswith(".claim.toml") else None


class ClaimFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield ClaimItem.from_parent(self, name=self.path.name.removesuffix(".claim.toml"))


class ClaimItem(pytest.Item):
    def runtest(self) -> None:
        try:
            outcome = self._outcome()
        except InputError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        if not outcome.as_expected:
            pytest.fail(outcome.complaint, pytrace=False)

    def _outcome(self) -> "Outcome":
        """Premises are decided first, whether or not they were selected, and only once in a session."""
        from .files import collect
        from .running import Task, blocked, evaluate, generations

        claims, outcomes = collect([self.path]), self.config.stash.setdefault(_OUTCOMES, {})
        update = self.config.getoption("--driftproof-update")
        for group in generations(claims):
            for path in (path for path in group if path not in outcomes):
                outcomes[path] = blocked(claims[path], outcomes) or evaluate(Task(claims[path], update))
        return outcomes[self.path.resolve()]

    def reportinfo(self) -> tuple[Any, int, str]:
        return self.path, 0, f"claim {self.name}"
