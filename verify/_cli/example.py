"""Lists and prints the bundled problems, so that an installed driftproof has something to start from."""

import argparse
import json
import sys
from pathlib import Path

from .._formats.documents import read_document
from .._formats.fields import shown, suggestion
from .._model.errors import InputError
from .common import DONE, emit

EXAMPLE = """driftproof example
driftproof example joint > joint.toml
driftproof example --schema > problem.schema.json"""

_PACKAGE = Path(__file__).parent.parent
_ENDINGS = (".toml", ".json", ".gpl", ".hex", ".csv", ".tsv")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="the example to print; without it, list all")
    parser.add_argument("--schema", action="store_true", help="print the JSON Schema of problem files")


def _examples() -> dict[str, Path]:
    """By name, which keeps its ending only where two files would share it."""
    folder = _PACKAGE / "_examples"
    if not folder.is_dir():
        folder = _PACKAGE.parent / "examples"  # a checkout
    files = [path for path in folder.iterdir() if path.suffix in _ENDINGS and not path.name.startswith(".")]
    found: dict[str, Path] = {}
    for path in sorted(files, key=lambda path: (path.stem, _ENDINGS.index(path.suffix))):
        found[path.name if path.stem in found else path.stem] = path
    return found


def _summary(path: Path) -> str:
    """The first comment line; JSON has none, so there it is the description."""
    if path.suffix == ".json":
        return str(read_document(path).get("description", ""))
    lines = path.read_text(encoding="utf-8").splitlines()
    return next((line[2:].strip() for line in lines if line.startswith("# ")), "")


def _describe(name: str, path: Path) -> dict[str, str]:
    return {"name": name, "file": path.name, "description": _summary(path)}


def run(arguments: argparse.Namespace) -> int:
    if arguments.schema:
        if arguments.name is not None:
            raise InputError("give an example's name or --schema, not both")
        sys.stdout.write((_PACKAGE / "_formats" / "problem.schema.json").read_text(encoding="utf-8"))
        return DONE
    examples = _examples()
    if arguments.name is None:
        listed = [_describe(name, path) for name, path in examples.items()]
        width = max(map(len, examples))
        emit(
            arguments,
            {"examples": listed},
            (f"{e['name']:{width}}  {e['description']}".rstrip() for e in listed),
        )
        return DONE
    path = (examples | {path.name: path for path in examples.values()}).get(arguments.name.lower())
    if path is None:
        raise InputError(
            f"there is no example {shown(arguments.name)}; {suggestion(arguments.name, examples)}"
        )
    if arguments.json:
        print(json.dumps(_describe(arguments.name, path) | {"text": path.read_text(encoding="utf-8")}))
    else:
        sys.stdout.buffer.write(path.read_bytes())  # UTF-8, whatever the locale
    return DONE
