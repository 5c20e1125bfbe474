"""With a kernel, a lower bound or a refutation needs an image, or a run that stands for one."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING

from ..._geometry.vectors import add, rational, to_point, to_vector, zero
from ..._model.image import Image
from ..._runs.members import Turn, members_of
from ..._runs.pictures import has_levels, runs_are_images
from ..._runs.stepping import Stepper, taps_of
from ..images import HUGE, LARGE, SMALL
from ..knowledge import Knowledge
from ..objectives import NORM
from ..workspace import Workspace

if TYPE_CHECKING:
    from ..images.search import ImageSearch

_LEAST_SHORTFALL, _WIDE_SHORTFALL = rational(1, 2**30), rational(1, 64)
"""Of a squared norm: by how much a run may stop short of a limit. The tolerance decides between them."""
_MOST_CARRY_FOR_A_PROGRAM = rational(31, 32)
"""With more, an error does not build up within an image that is small enough for a linear program."""
_PERIODS, _LONGEST_PERIOD = 5, 8
"""So many cycles are tried as the setpoints of an image that repeats, of up to so many steps."""


def has_kernel(search: Workspace) -> bool:
    return search.problem.kernel is not None


def may_refute(search: Workspace) -> bool:
    return has_kernel(search) and bool(search.goal.limits)


def _aimed(search: Workspace) -> "ImageSearch":
    from ..images.search import Aim, ImageSearch

    return ImageSearch(search.problem, Aim(search.goal.limits), SMALL, search.effort)


def _refute_by(search: Workspace, images: Iterable[Image | None]) -> None:
    breaking = (image for image in images if image and search.goal.is_broken_by(to_vector(image.error)))
    search.knowledge.refute_by(breaking)


def try_small(search: Workspace) -> Iterator[str]:
    yield "searching for an image"
    _refute_by(search, [_aimed(search).image_past_aim()])


def flat_may_refute(search: Workspace) -> bool:
    return may_refute(search) and not runs_are_images(search.problem)


def try_flat(search: Workspace) -> Iterator[str]:
    yield "searching for a large flat image"
    _refute_by(search, [_aimed(search).flat_past_aim(HUGE)])


def try_large(search: Workspace) -> Iterator[str]:
    from ..images.search import Aim, images_past

    yield "searching for a larger image"
    _refute_by(search, images_past(search.problem, Aim(search.goal.limits), LARGE, search.effort))


def picture_past_limits(knowledge: Knowledge) -> Image | None:
    """For claims that a run has refuted, if one seems within reach. Users can look at that, and dither it."""
    from ..images.search import Aim, ImageSearch

    search = ImageSearch(knowledge.problem, Aim(knowledge.goal.limits), LARGE, knowledge.effort)
    image = search.image_past_aim(is_patient=False)
    return image if image and knowledge.goal.is_broken_by(to_vector(image.error)) else None


def _has_witness(search: Workspace) -> bool:
    witness = search.knowledge.witnesses.get(NORM)
    return bool(witness and witness.value and has_levels(search.problem) and not search.goal.limits)


def witness_is_an_image(search: Workspace) -> bool:
    return _has_witness(search) and search.problem.dynamics.can_rest


def try_one_pixel(search: Workspace) -> Iterator[str]:
    """On a line or a lattice it has the witness's error, and is the plainest evidence."""
    error, stepper = search.knowledge.witnesses[NORM].error, Stepper(search.problem)
    for member in chain(*members_of(search.problem).values()):
        for turn in (Turn(member, add(y, error)) for y in member.points):
            if turn.request in member.requests:
                state = stepper.answer(zero(len(error)), turn)
                if NORM.value(state.error) >= NORM.value(error):
                    pixel = turn.step(state.setpoint)
                    search.knowledge.add_image(Image(((pixel,),), (0, 0), to_point(state.error)))
                    yield "trying single pixels"
                    return


def run_may_be_an_image(search: Workspace) -> bool:
    return _has_witness(search) and not search.problem.dynamics.can_rest and image_may_do_worse(search)


def unfold_worst(search: Workspace) -> Iterator[str]:
    """A short run comes first. If that is no image, one that goes farther will hardly be."""
    yield "making an image of the worst run"
    knowledge, witness = search.knowledge, search.knowledge.witnesses[NORM]
    room = (1 - knowledge.least_that_settles / witness.value) / 2
    wanted = room if room > 0 else search.goal.tolerance
    for shortfall in (_WIDE_SHORTFALL, min(max(wanted, _LEAST_SHORTFALL), _WIDE_SHORTFALL)):
        if knowledge.image_reaches >= witness.value * (1 - shortfall):
            continue
        if (run := knowledge.run_past(witness, witness.value * (1 - shortfall))) is None:
            return
        knowledge.add_image(run)


def image_may_do_worse(search: Workspace) -> bool:
    return search.knowledge.images_fall_short


def seek_worst(search: Workspace) -> Iterator[str]:
    yield "searching for an image"
    best = search.knowledge.best
    search.knowledge.add_image(search.images.worst_image(best.enclosure.maximum(NORM) if best else None))


def _one_tap_leaves_it_open(search: Workspace) -> bool:
    """After a template and its runs."""
    is_open = not search.knowledge.settled if search.goal.limits else image_may_do_worse(search)
    return is_open and search.enclosures > 0


def moves_may_make_an_image(search: Workspace) -> bool:
    is_leaky = has_levels(search.problem) and search.problem.dynamics.carried <= _MOST_CARRY_FOR_A_PROGRAM
    return is_leaky and _one_tap_leaves_it_open(search) and not search.templates.curved


def program_levels(search: Workspace) -> Iterator[str]:
    from ..images.levels import LevelProgram
    from ..runs.plans import Lasso

    knowledge, limits = search.knowledge, search.goal.limits
    for objective in limits or [NORM]:
        lasso = knowledge.witnesses.get(objective)
        if not (isinstance(lasso, Lasso) and lasso.value > limits.get(objective, 0)):
            continue
        yield "giving an image the moves of the worst run"
        turns = LevelProgram(lasso, search.templates.template.network.frame, search.effort).worst_turns()
        if turns and limits:
            _refute_by(search, [_aimed(search).painted(turns)])
        elif turns:
            knowledge.add_image(search.images.painted(turns))


def cycles_may_tile(search: Workspace) -> bool:
    problem = search.problem
    is_affine = has_levels(problem) and problem.clamp is None
    templates = search.templates if is_affine and _one_tap_leaves_it_open(search) else None
    return bool(templates and templates.bounded and templates.inner is templates.outer)


def tile(search: Workspace) -> Iterator[str]:
    from ..images.tilings import TilingProgram

    yield "searching for an image that repeats"
    assert search.problem.kernel is not None
    network = search.templates.template.network
    words = (
        ([network.moves.each[move].exact for move in orbit.moves], top.aim)
        for corner in search.templates.corners(NORM)[:1]
        for orbit, top in search.pursuit.orbits_near(corner, NORM)
        if len(orbit.moves) <= _LONGEST_PERIOD
    )
    of_points = (each for each in words if all(len(move.setpoints) == 1 for move in each[0]))
    program = TilingProgram(taps_of(search.problem.kernel), network.frame, search.effort)
    if found := program.worst(islice(of_points, _PERIODS)):
        search.knowledge.add_image(found)


def has_no_picture(search: Workspace) -> bool:
    return has_kernel(search) and not (search.goal.limits or search.knowledge.picture)


def seek_any(search: Workspace) -> Iterator[str]:
    """Programs read an answer's picture, so it is sought even where a run gives the lower bound.

    Beside a curved border the checker may decline a large one, and even a single pixel.
    """
    from ..images.search import Aim, ImageSearch

    yield "searching for an image"
    search.knowledge.add_image(search.images.worst_image(None))
    if has_no_picture(search):
        search.knowledge.add_image(ImageSearch(search.problem, Aim(), 1, search.effort).worst_image(None))


def flat_may_do_worse(search: Workspace) -> bool:
    is_open = image_may_do_worse(search) and not (search.goal.limits or search.effort.is_spent)
    return is_open and search.knowledge.best is not None and not search.problem.dynamics.can_rest


def seek_worst_flat(search: Workspace) -> Iterator[str]:
    yield "searching for a large flat image"
    knowledge = search.knowledge
    if flat := search.images.flat_image(knowledge.image_reaches, knowledge.least_that_settles, HUGE):
        knowledge.add_image(flat)
