"""The one place where a file's bytes become text, whatever saved them."""

import codecs
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from .._model.errors import InputError
from .._runtime.inputs import note_input
from .limits import LINE, WRITTEN, at_most

FilePath = str | os.PathLike[str]

_BLOCK = 1 << 16
_SAMPLE = 512
"""Bytes by which UTF-16 without its byte-order mark is recognised."""
_DOS_END = "\x1a"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive; save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "a workbook; save the sheet as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a JPEG picture, whose colours are not exact; export its palette as .gpl",
    b"GIF87a": "a GIF picture; save it as an indexed PNG",
    b"GIF89a": "a GIF picture; save it as an indexed PNG",
    b"\x93NUMPY": "a NumPy array; pass numpy.load(...) to verify.load",
}


def label(path: FilePath) -> str:
    """What messages call a file."""
    return "standard input" if path == "-" else os.fspath(path) or "''"


def suffix(path: FilePath) -> str:
    return os.path.splitext(path)[1].lower()


@contextmanager
def located(path: FilePath) -> Iterator[None]:
    """Put the file's name before the places that messages give, once."""
    try:
        yield
    except InputError as error:
        if error._file == label(path):
            raise
        named = InputError(f"{label(path)}: {error}")
        named._file = label(path)
        raise named from None


@contextmanager
def _opened(path: FilePath) -> Iterator[BinaryIO]:
    note_input(path)
    with located(path):
        try:
            if path == "-":
                if sys.stdin is None:
                    raise InputError("standard input is closed")
                yield getattr(sys.stdin, "buffer", None) or io.BytesIO(sys.stdin.read().encode())
            elif "\0" in os.fspath(path):
                raise InputError(f"{path!r} is not a file name")
            else:
                with open(path, "rb") as stream:
                    yield stream
        except OSError as error:
            raise InputError(f"cannot read it: {error.strerror or error}") from None


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for mark, kind in _NOT_TEXT.items():
        if head.startswith(mark):
            raise InputError(f"not a text file: it is {kind}")
    sample = head[:_SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if abs(even - odd) > len(sample) / 8:  # in UTF-16, each ASCII character has a zero byte on one side
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _legacy(match: re.Match[str]) -> str:
    """Bytes that are not UTF-8, as Windows-1252. Other code pages differ in names, not in digits."""
    raw = match[0].encode("utf-8", "surrogateescape")
    return raw.decode("cp1252", "backslashreplace")


def _blocks(stream: BinaryIO, size: int | None) -> Iterator[str]:
    """Decoded text, with every kind of line end as a line feed."""
    data = stream.read(_BLOCK)
    encoding = _encoding(data)
    errors = "surrogateescape" if encoding == "utf-8" else "strict"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), translate=True)
    total, line = 0, 1
    while True:
        total += len(data)
        if size is not None:
            at_most(total, size, "bytes")
        try:
            text = decoder.decode(data, final=not data)
        except UnicodeDecodeError as error:
            line += error.object[: error.start].decode(encoding, "replace").count("\n")
            raise InputError(f"line {line}: cut short, or not the {encoding} it starts as") from None
        if not text.isascii():
            text = re.sub("[\udc80-\udcff]+", _legacy, text).replace("\ufeff", "")
        if "\0" in text:
            line += text.count("\n", 0, text.index("\0"))
            raise InputError(f"line {line}: not a text file: it holds a zero byte")
        line += text.count("\n")
        yield text
        if not data:
            return
        data = stream.read(_BLOCK)


def read_text(path: FilePath, size: int = WRITTEN.size) -> str:
    """The text of a file of at most `size` bytes, or of standard input for `-`."""
    with _opened(path) as stream:
        if path != "-":
            at_most(os.fstat(stream.fileno()).st_size, size, "bytes")
        return "".join(_blocks(stream, size)).removesuffix(_DOS_END)


def read_bytes(path: FilePath, size: int = WRITTEN.size) -> bytes:
    """For a file that may not be text. `decode` takes it from there."""
    with _opened(path) as stream:
        data = stream.read(size + 1)
        at_most(len(data), size, "bytes")
    return data


def decode(data: bytes) -> str:
    return "".join(_blocks(io.BytesIO(data), None)).removesuffix(_DOS_END)


def read_lines(path: FilePath) -> Iterator[str]:
    """The lines of a file of any length, without their ends."""
    rest, count = "", 0
    with _opened(path) as stream:
        for block in _blocks(stream, None):
            *lines, rest = (rest + block).split("\n")
            count += len(lines)
            at_most(len(rest), LINE, "characters", f"line {count + 1}")
            yield from lines
    yield rest.removesuffix(_DOS_END)
