"""Has pytest collect `*.claim.toml` files as tests.

pytest loads this module in every project that shares an environment with driftproof, so it imports only
pytest and the standard library. Claims are decided in a process of their own. There the name `verify`
means driftproof even if the project has a verify.py, and no solver touches the project's own tests.
"""

from __future__ import annotations  # the annotations name classes that pytest 6 lacks

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

_SUFFIX = ".claim.toml"
_WORKER = "driftproof-worker"

_START_WORKER = """
import importlib.machinery, importlib.util, sys
spec = importlib.machinery.PathFinder.find_spec("verify", [sys.argv[1]])
sys.modules["verify"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["verify"])
from verify._claims.pytest_worker import serve
serve()
"""
"""Loads the package that was installed beside this file, whatever else the module path holds."""


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("driftproof").addoption(
        "--driftproof-update", action="store_true", help="solve claims again, and store their certificates"
    )


def _collect(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    return ClaimFile.from_parent(parent, path=file_path) if file_path.name.endswith(_SUFFIX) else None


def _collect_in_pytest_6(path: Any, parent: pytest.Collector) -> pytest.Collector | None:
    return ClaimFile.from_parent(parent, fspath=path) if path.basename.endswith(_SUFFIX) else None


# pytest refuses to start if a hook names an argument that it does not know. Version 7 renamed this one.
pytest_collect_file = _collect if hasattr(pytest, "version_tuple") else _collect_in_pytest_6


class _Worker:
    """The process that decides a session's claims. It reads and writes one line of JSON for each."""

    def __init__(self) -> None:
        command = [sys.executable, "-P", "-c", _START_WORKER, str(Path(__file__).parent)]
        self._process: Any = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def decide(self, path: Path, update: bool) -> dict[str, str]:
        question = json.dumps({"path": str(path), "update": update})
        self._process.stdin.write(question.encode() + b"\n")
        self._process.stdin.flush()
        line = self._process.stdout.readline()
        if not line:
            pytest.fail("the process that decides claims has died", pytrace=False)
        answer: dict[str, str] = json.loads(line)
        return answer

    def stop(self) -> None:
        self._process.kill()
        self._process.communicate()

    def pytest_unconfigure(self) -> None:
        self.stop()


def _decide(config: pytest.Config, path: Path) -> dict[str, str]:
    plugins = config.pluginmanager
    if not plugins.has_plugin(_WORKER):
        plugins.register(_Worker(), _WORKER)
    worker: Any = plugins.get_plugin(_WORKER)
    try:
        answer: dict[str, str] = worker.decide(path, config.getoption("--driftproof-update"))
    except BaseException:  # after a time-out or Ctrl-C, its late answer must not go to the next claim
        plugins.unregister(worker)
        worker.stop()
        raise
    return answer


def _path_of(node: Any) -> Path:
    return Path(getattr(node, "path", None) or node.fspath)


class ClaimFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield ClaimItem.from_parent(self, name=_path_of(self).name.removesuffix(_SUFFIX))


class ClaimItem(pytest.Item):
    def runtest(self) -> None:
        answer = _decide(self.config, _path_of(self))
        if answer["outcome"] == "skipped":
            pytest.skip(answer["message"])
        if answer["outcome"] != "passed":
            pytest.fail(answer["message"], pytrace=False)
        self.add_report_section("call", "claim", answer["message"])

    def reportinfo(self) -> tuple[str, int, str]:
        return str(_path_of(self)), 0, f"claim {self.name}"
