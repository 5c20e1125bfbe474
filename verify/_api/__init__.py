"""The public functions, which `public.py` lists. They read their arguments and call the layers below."""

from .._model.display import draw_with


def _picture(result: object) -> bytes | None:
    from .plots import png  # matplotlib loads only once a notebook asks

    return png(result)


draw_with(_picture)
