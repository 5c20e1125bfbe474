"""Writes files so that a failure never leaves half of one in place of a good one, and no input is lost."""

import errno
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, TextIO, cast

from .._model.errors import InputError
from .._runtime.inputs import refuse_input
from .decoding import FilePath
from .numbers import is_number


def _descriptor(path: str) -> int | None:
    """The open descriptor that a name such as /dev/stdout stands for, even through links."""
    if path == "-":
        return 1
    for _ in range(40):
        folder, name = os.path.split(path)
        if name.isdecimal() and os.path.realpath(folder) in ("/dev/fd", f"/proc/{os.getpid()}/fd"):
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def _existing(path: str) -> os.stat_result | None:
    """What is at a path now. Refuses a path that cannot be written."""

    def refuse(cause: str) -> InputError:
        return InputError(f"{path or repr(path)}: cannot write it: {cause}")

    try:
        found = os.stat(path)
    except FileNotFoundError:
        found = None
    except (OSError, ValueError) as error:
        raise refuse(getattr(error, "strerror", None) or "it is not a file name") from None
    if not os.path.basename(path) or (found and stat.S_ISDIR(found.st_mode)):
        raise refuse("it names a folder, not a file")
    refuse_input(path)
    if found and not os.access(path, os.W_OK):
        raise refuse("it is read-only")
    if found is None or stat.S_ISREG(found.st_mode):
        folder = os.path.dirname(os.path.realpath(path))
        if not os.path.isdir(folder):
            raise refuse(f"the folder {folder} does not exist")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise refuse(f"the folder {folder} is read-only")
    return found


def check_writable(path: FilePath) -> None:
    """Refuse now what writing would refuse after a long solve. Nothing is created."""
    if _descriptor(os.fspath(path)) is None:
        _existing(os.fspath(path))


@contextmanager
def _replacing(path: str, old: os.stat_result | None, options: dict[str, Any]) -> Iterator[IO[Any]]:
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".driftproof-{os.urandom(8).hex()}.tmp")
    mode = stat.S_IMODE(old.st_mode) if old else 0o666
    try:
        with open(
            temporary, opener=lambda p, flags: os.open(p, flags | os.O_EXCL, mode), **options
        ) as stream:
            if old:
                with suppress(OSError):  # only root may give a file away, and FAT has no modes
                    os.fchown(stream.fileno(), old.st_uid if os.geteuid() == 0 else -1, old.st_gid)
                with suppress(OSError):
                    os.fchmod(stream.fileno(), mode)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, target)
    except BaseException as error:
        with suppress(OSError):
            os.unlink(temporary)
        if isinstance(error, OSError) and error.filename == temporary:
            raise OSError(error.errno, error.strerror, path) from None
        raise


@contextmanager
def _writing(path: str, **options: Any) -> Iterator[IO[Any]]:
    descriptor = _descriptor(path)
    old = _existing(path) if descriptor is None else None
    try:
        if descriptor is not None:
            sys.stdout.flush()
            with open(descriptor, closefd=False, **options) as stream:
                yield stream
        elif old and not stat.S_ISREG(old.st_mode):
            with open(path, **options) as stream:
                yield stream
        else:
            with _replacing(path, old, options) as stream:
                yield stream
    except OSError as error:
        if error.filename is None and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EBADF):
            error.filename = path
        raise


@contextmanager
def open_output(path: FilePath) -> Iterator[TextIO]:
    """A UTF-8 stream whose text takes the file's place once the block has ended well.

    Devices, pipes and `-` (standard output) are written as the text comes.
    """
    with _writing(
        os.fspath(path), mode="w", encoding="utf-8", errors="backslashreplace", newline=""
    ) as stream:
        yield cast(TextIO, stream)


def write_file(path: FilePath, data: str | bytes) -> None:
    with _writing(os.fspath(path), mode="wb") as stream:
        stream.write(data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data)


def safe_cell(text: str) -> str:
    """Text for a CSV cell that no spreadsheet takes for a formula and no terminal for a command."""
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
    formula = re.match(r"\s*[=+\-@＝＋－＠]", text) and not (is_number(text) and "/" not in text)
    return "'" + text if formula else text
