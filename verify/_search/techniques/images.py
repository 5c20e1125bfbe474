"""With a kernel, a run of the loop with one tap is no image. Lower bounds and refutations need a real one."""

from collections.abc import Iterator
from itertools import islice

from ..._geometry.vectors import to_vector
from ..._model.image import Image
from ..objectives import NORM
from ..workspace import Workspace


def has_kernel(search: Workspace) -> bool:
    return search.problem.kernel is not None


def may_refute(search: Workspace) -> bool:
    return has_kernel(search) and bool(search.goal.limits)


def _refute(search: Workspace, *, thorough: bool) -> Iterator[str]:
    from ..images.search import LARGE, SMALL, Aim, images_past

    yield "searching for a larger image" if thorough else "searching for an image"
    found = images_past(search.problem, Aim(search.goal.limits), LARGE if thorough else SMALL, search.effort)
    tried: Iterator[Image | None] = found if thorough else islice(found, 1)
    search.knowledge.refute_by(
        image for image in tried if image and search.goal.is_broken_by(to_vector(image.error))
    )
    yield "done with images"


def try_small(search: Workspace) -> Iterator[str]:
    return _refute(search, thorough=False)


def try_large(search: Workspace) -> Iterator[str]:
    return _refute(search, thorough=True)


def seek_worst(search: Workspace) -> Iterator[str]:
    from ..images.search import Aim, ImageSearch

    yield "searching for an image"
    best = search.knowledge.best
    bound = best.enclosure.maximum(NORM) if best else None
    search.knowledge.image = ImageSearch(search.problem, Aim(), search.effort).worst_image(bound)
