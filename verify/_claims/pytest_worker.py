"""The process in which the pytest plugin, `pytest_driftproof`, has claims decided."""

import json
import os
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path

from .._formats.documents import read_document
from .._model.errors import InputError
from .._runtime.child import die_with_parent
from .._runtime.inputs import piece_of_work
from .files import collect
from .outcome import Outcome
from .running import ClaimTask, run_claims

_TELLTALE_KEYS = {"kind", "problem", "statement", "bound", "limits", "conclusion", "derive"}
"""A claim needs one of the first two. The others give away a claim in which those are misspelt."""


def _is_foreign(path: Path) -> bool:
    """Whether the file belongs to some other program that names its files as we do."""
    document = read_document(path)
    return bool(document) and not _TELLTALE_KEYS & {str(key).strip().casefold() for key in document}


class _Session:
    """Decides premises first, whether or not pytest selected them, and each claim only once."""

    def __init__(self) -> None:
        self._decided: dict[Path, Outcome] = {}

    def _map_once(
        self, evaluate: Callable[[ClaimTask], Outcome], tasks: list[ClaimTask]
    ) -> Iterator[Outcome]:
        for task in tasks:
            path = task.claim.path.resolve()
            if path not in self._decided:
                self._decided[path] = evaluate(task)
            yield self._decided[path]

    def answer(self, path: Path, update: bool) -> tuple[str, str]:
        """pytest's word for the outcome, and a message."""
        if _is_foreign(path):
            return "skipped", f"{path.name} has none of the keys of a driftproof claim"
        with piece_of_work():
            run = run_claims(collect([path]), update=update, mapper=self._map_once)
        outcome = next(o for o in run.claims if o.claim.path.resolve() == path.resolve())
        if not outcome.as_expected:
            return "failed", outcome.complaint
        return "passed", "\n".join(run.lines())


def serve() -> None:
    """Answer each line of standard input, until it ends."""
    die_with_parent(os.getppid())
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches pytest too, which then ends this process
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a library prints must not pass for an answer
    session = _Session()
    for line in sys.stdin:
        question = json.loads(line)
        try:
            outcome, message = session.answer(Path(question["path"]), question["update"])
        except InputError as error:
            outcome, message = "failed", str(error)
        except Exception:
            outcome, message = "failed", traceback.format_exc()
        print(json.dumps({"outcome": outcome, "message": message}), file=answers, flush=True)
