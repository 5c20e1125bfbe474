"""The public functions, which `public.py` lists. They read their arguments and call the layers below."""

from types import ModuleType

from .._model.display import Displayed


def _presenter() -> ModuleType:
    from .._present import notebook

    return notebook


Displayed._load_presenter = staticmethod(_presenter)
