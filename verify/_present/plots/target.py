"""Whether a picture can be made, asked before solving and without loading matplotlib."""

from ..._formats.decoding import FilePath, label, suffix
from ..._formats.output import check_writable
from ..._model.errors import InputError

_FORMATS = ("png", "svg", "pdf")


def check_dimension(dimension: int) -> None:
    if dimension > 3:
        raise InputError(f"plots show one to three dimensions, and this problem has {dimension}")


def check_target(path: FilePath, dimension: int) -> str:
    """The format that the file's extension asks for. Refuses what could not be drawn or written."""
    if (kind := suffix(path).removeprefix(".")) not in _FORMATS:
        raise InputError(f"{label(path)}: a plot's name must end in .png, .svg or .pdf")
    check_dimension(dimension)
    check_writable(path)
    return kind
