"""Lets results show themselves in a notebook."""

from importlib import import_module


class Displayed:
    def _repr_png_(self) -> bytes | None:
        # Looked up on use: the plots depend on the results, never the other way round.
        picture: bytes | None = import_module("verify._report.plots").png(self)
        return picture
