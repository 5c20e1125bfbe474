"""Reads a file as JSON. Size, entries and digits are counted before anything is built from it."""

import json
from os import PathLike
from typing import Any

from .fields import MAX_DIGITS, SHORT, Malformed

MAX_BYTES = 64 * 2**20
MAX_ENTRIES = 2_000_000
MAX_NESTING = 32

_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"0" * 9)


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        raise ValueError("an object repeats a key")
    return result


def _integer(digits: str) -> int | str:
    return int(digits) if len(digits) <= SHORT else digits


def _parse(data: bytes) -> Any:
    if len(data) > MAX_BYTES:
        raise ValueError(f"it is larger than {MAX_BYTES >> 20} MiB")
    if sum(map(data.count, b",[{")) > MAX_ENTRIES:
        raise ValueError(f"it has over {MAX_ENTRIES} entries")
    digits = data.translate(_DIGITS_TO_ZERO, delete=b"\0")  # the same in UTF-16
    if b"0" * (MAX_DIGITS + 1) in digits:
        raise ValueError(f"a number has over {MAX_DIGITS} digits")
    integer = _integer if b"0" * SHORT in digits else int
    document = json.loads(data, parse_float=str, parse_int=integer, object_pairs_hook=_without_duplicates)
    level: list[Any] = [[document]]
    for _ in range(MAX_NESTING + 1):
        inner = (value for outer in level for value in (outer.values() if type(outer) is dict else outer))
        level = [value for value in inner if type(value) in (list, dict)]
    if level:
        raise RecursionError
    return document


def read(path: str | PathLike[str]) -> Any:
    """The JSON in a file, or on standard input for `-`. Decimals and long integers come as strings."""
    try:
        with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
            return _parse(file.read(MAX_BYTES + 1))
    except OSError as error:
        raise Malformed(f"cannot be read: {error.strerror}") from None
    except RecursionError:
        raise Malformed(f"not a certificate: it is nested over {MAX_NESTING} deep") from None
    except json.JSONDecodeError as error:
        raise Malformed(f"not a certificate: it is not JSON ({error})") from None
    except ValueError as error:
        raise Malformed(f"not a certificate: {error}") from None
