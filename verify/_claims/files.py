"""Finds the claim files in folders, and the module for each kind of claim."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from .._formats.documents import read_document
from .._formats.fields import table
from .._model.errors import InputError
from .model import Claim, Kind
from .reading import SUFFIX, read_claims


def kind_named(name: str) -> Kind:
    """Each kind loads on use, as some need heavy libraries."""
    match name:
        case "bound":
            from . import bounds

            return bounds
        case "minimal-set":
            from . import minimal_sets

            return minimal_sets
        case "iteration":
            from . import iterations

            return iterations
        case "formula":
            from . import formulas

            return formulas
        case "theorem":
            from . import theorems

            return theorems
        case "conjecture":
            from . import conjectures

            return conjectures
    raise KeyError(name)


def _looks_like_a_claim(path: Path) -> bool:
    with suppress(InputError):
        keys = set(table(read_document(path), ""))
        return bool({"kind", "statement"} <= keys or ("problem" in keys and keys & {"bound", "limits"}))
    return False


def _in_folder(folder: Path) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot read it: {error.strerror}")

    for root, folders, names in os.walk(folder, onerror=unreadable):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for path in (Path(root, name) for name in sorted(names) if not name.startswith(".")):
            if path.name.endswith(SUFFIX):
                yield path
            elif path.suffix.casefold() == ".toml" and _looks_like_a_claim(path):
                raise InputError(f"{path}: this claim would be skipped; end its name with {SUFFIX}")


def collect(paths: Iterable[str | os.PathLike[str]]) -> Mapping[Path, Claim]:
    """The claims in files and folders, and all that they rest on, by resolved path."""
    files: list[Path] = []
    for path in map(Path, paths):
        if not (found := list(_in_folder(path)) if os.path.isdir(path) else [path]):
            raise InputError(f"{path}: there is no *{SUFFIX} file in this folder")
        files += found
    if not files:
        raise InputError("no claim file was given")
    return read_claims(files, kind_named)
