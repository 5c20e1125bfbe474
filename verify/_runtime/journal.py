"""Keeps each finished task's result on disk, so that a killed run goes on where it stopped.

The first line says whose journal it is. Every other line is a checksum and `[index, result]` in JSON.
"""

import fcntl
import json
import os
import stat
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, BinaryIO

from .._model.errors import InputError

_OPENING = b'{"driftproof journal": 1, "of": '
_LONGEST_LINE = 1 << 20
_SYNC_SECONDS = 5


def _checksum(data: bytes) -> bytes:
    return b"%08x" % zlib.crc32(data)


class Journal:
    def __init__(self, path: str, stream: BinaryIO, identity: Mapping[str, Any]) -> None:
        self._path, self._stream, self._synced = path, stream, time.monotonic()
        self.results: dict[int, Any] = {}
        """What the file held when it was opened."""
        header = _OPENING + json.dumps(identity, sort_keys=True).encode() + b"}\n"
        first = stream.readline(_LONGEST_LINE)
        if first == header:
            self._read()
        elif header.startswith(first):  # new, or killed while its first line was written
            self._append(header[len(first) :])
        else:
            raise InputError(f"{path}: {self._mismatch(first, json.loads(header)['of'])}; name another file")

    @staticmethod
    def _mismatch(first: bytes, identity: Mapping[str, Any]) -> str:
        try:
            theirs = dict(json.loads(first)["of"]) if first.startswith(_OPENING) else None
        except (ValueError, TypeError, RecursionError):
            theirs = None
        if theirs is None:
            return "this file is not a journal"
        changed = [key for key in identity if theirs.get(key) != identity[key]]
        return f"this is the journal of another search (it differs in {', '.join(changed) or 'form'})"

    def _read(self) -> None:
        good = self._stream.tell()
        for number, line in enumerate(iter(lambda: self._stream.readline(_LONGEST_LINE), b""), 2):
            if not line.endswith(b"\n") and len(line) < _LONGEST_LINE:  # the kill came in mid-line
                self._stream.seek(good)
                self._stream.truncate()
                return
            checksum, _, data = line.rstrip(b"\n").partition(b" ")
            if not data or checksum != _checksum(data):
                raise InputError(f"{self._path}: line {number} is damaged; delete that line to redo its task")
            index, result = json.loads(data)
            self.results[index] = result
            good += len(line)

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
def journal_at(path: str | os.PathLike[str] | None, identity: Mapping[str, Any]) -> Iterator[Journal | None]:
    """Opens or starts a journal. One with another `identity`, or in use, is refused and left as it is."""
    if path is None:
        yield None
        return
    name = os.fspath(path)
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
        yield Journal(name, stream, identity)
