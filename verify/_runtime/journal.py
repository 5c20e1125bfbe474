"""Keeps each finished task's result on disk, so that a killed run goes on where it stopped.

The first line gives the journal's format and the settings of its search. Any release that knows the format
resumes it. Every other line is a checksum and `[index, result]` in JSON.
"""

import fcntl
import json
import os
import stat
import time
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, BinaryIO

from .._model.errors import InputError
from .inputs import note_input

Fits = Callable[[int, Any], bool]
"""Whether a stored result has the shape that the task with this index gives."""

FORMAT = 1
"""Raise it when the layout changes, or when an index comes to stand for another task."""

_FORMAT_KEY = "driftproof journal"
_PROGRAM_KEY = "version"
"""Release 0.1.0 wrote its version among the settings. It plays no part in telling searches apart."""

_LONGEST_LINE = 1 << 20
_SYNC_SECONDS = 5


def _checksum(data: bytes) -> bytes:
    return b"%08x" % zlib.crc32(data)


def _header(identity: Mapping[str, Any]) -> bytes:
    return json.dumps({_FORMAT_KEY: FORMAT, "of": identity}, sort_keys=True).encode() + b"\n"


def _is_torn(first: bytes, identity: Mapping[str, Any]) -> bool:
    """Whether the file is empty, or holds just the beginning of this search's header."""
    headers = _header(identity), _header({**identity, _PROGRAM_KEY: "0.1.0"})
    return not first.endswith(b"\n") and any(header.startswith(first) for header in headers)


def _parsed(data: bytes) -> Any:
    try:
        return json.loads(data)
    except (ValueError, RecursionError):
        return None


def _objection(first: bytes, identity: Mapping[str, Any]) -> str | None:
    """Why a file with this first line cannot be resumed, if it cannot."""
    header = _parsed(first)
    if not isinstance(header, dict) or type(header.get(_FORMAT_KEY)) is not int:
        return "this file is not a journal"
    if header[_FORMAT_KEY] != FORMAT:
        return f"this journal has format {header[_FORMAT_KEY]}, and this driftproof reads format {FORMAT}"
    if not isinstance(header.get("of"), dict) or not first.endswith(b"\n"):
        return "the first line of this journal is damaged"
    theirs, ours = header["of"], json.loads(json.dumps(identity))
    theirs.pop(_PROGRAM_KEY, None)
    differing = [key for key in ours | theirs if theirs.get(key, ...) != ours.get(key, ...)]
    if differing:
        return f"this is the journal of another search (it differs in {', '.join(differing)})"
    return None


class Journal:
    def __init__(self, path: str, stream: BinaryIO, identity: Mapping[str, Any], fits: Fits) -> None:
        self._path, self._stream, self._synced = path, stream, time.monotonic()
        self.results: dict[int, Any] = {}
        """What the file held when it was opened."""
        first = stream.readline(_LONGEST_LINE)
        if _is_torn(first, identity):
            self._cut_at(0)
            self._append(_header(identity))
        elif objection := _objection(first, identity):
            raise InputError(f"{path}: {objection}; name another file")
        else:
            self._read_results(fits)

    def _read_results(self, fits: Fits) -> None:
        lines = iter(lambda: self._stream.readline(_LONGEST_LINE), b"")
        for number, line in enumerate(lines, start=2):
            if not line.endswith(b"\n") and len(line) < _LONGEST_LINE:  # the kill came in mid-line
                self._cut_at(self._stream.tell() - len(line))
                return
            if line.isspace():  # an editor may leave it, where a damaged line was deleted
                continue
            checksum, _, data = line.strip().partition(b" ")
            match _parsed(data):
                case [int(index), result] if checksum == _checksum(data) and fits(index, result):
                    self.results[index] = result
                case _:
                    damage = f"line {number} is damaged; delete that line to redo its task"
                    raise InputError(f"{self._path}: {damage}")

    def _cut_at(self, position: int) -> None:
        self._stream.seek(position)
        self._stream.truncate()

    def record(self, index: int, result: Any) -> None:
        data = json.dumps([index, result], separators=(",", ":")).encode()
        self._append(_checksum(data) + b" " + data + b"\n")

    def _append(self, line: bytes) -> None:
        try:
            self._stream.write(line)
            self._stream.flush()
            if time.monotonic() > self._synced + _SYNC_SECONDS:  # against a power cut; a kill needs none
                os.fsync(self._stream.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise OSError(error.errno, error.strerror, self._path) from None


@contextmanager
def journal_at(
    path: str | os.PathLike[str] | None, identity: Mapping[str, Any], fits: Fits = lambda index, result: True
) -> Iterator[Journal | None]:
    """Opens or starts a journal. One with another `identity`, or in use, is refused and left as it is."""
    if path is None:
        yield None
        return
    name = os.fspath(path)
    note_input(name)
    try:
        descriptor = os.open(name, os.O_RDWR | os.O_CREAT | os.O_NONBLOCK, 0o666)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "it is not a file name"
        raise InputError(f"{name}: cannot keep a journal there: {cause}") from None
    if not stat.S_ISREG(os.fstat(descriptor).st_mode):
        os.close(descriptor)
        raise InputError(f"{name}: a journal must be a regular file")
    with open(descriptor, "r+b") as stream:
        try:
            fcntl.lockf(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)  # not inherited, so it ends with this process
        except (BlockingIOError, PermissionError):
            raise InputError(f"{name}: another search is using this journal") from None
        yield Journal(name, stream, identity, fits)
