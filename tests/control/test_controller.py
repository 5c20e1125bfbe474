"""The run-time controller, against brute force and against the definition of a projection."""

import copy
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction as F
from itertools import product
from random import Random

import pytest

import verify
from verify import Controller, GuaranteeError
from verify._control import shorten
from verify._control.halves import by_halves
from verify._control.loads import _by_table
from verify._geometry.polyhedron import Polyhedron
from verify._geometry.vectors import rational, to_point, to_vector
from verify._model.exact import add, dot, sub

PV = {"prediction": "persistent", "sets": {"pv": {"pv": {"p_max": 1, "tan_phi": 2}}}}
SEGMENTS = {"a": {"polytope": [[0, 0], [7, 2]]}, "b": {"polytope": [[0, 0], [3, 8]]}}
SLANTED = {
    "persistent": {"prediction": "persistent", "sets": SEGMENTS},
    "perfect": {"sets": {**SEGMENTS, "c": {"points": [[0, 0], [5, 1], [2, 6]]}}},
    "modes": {"prediction": "persistent", "sets": SEGMENTS, "transitions": {"a": ["b"], "b": ["a", "b"]}},
}


def norm(point):
    return dot(point, point)


def cloud(chance, count, dimension, reach=6):
    return [tuple(F(chance.randint(-reach, reach)) for _ in range(dimension)) for _ in range(count)]


def hull(points):
    return Polyhedron.hull(map(to_vector, points))


@pytest.mark.slow_after(4)
@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
@pytest.mark.parametrize("size, shift", [(1, 0), (F(1, 10**13), 0), (1, 10**13)])
def test_hulls_and_projections_agree_with_the_geometry(dimension, size, shift):
    chance = Random(dimension)
    for count in (1, 2, 3, 5, 12, 40):
        moved = [tuple(size * c + shift for c in p) for p in cloud(chance, count + 12, dimension, 3)]
        points, targets = moved[:count], moved[count:]
        controller, exact = Controller({"sets": {"s": {"polytope": points}}}), hull(points)
        assert controller.advertised() == tuple(map(to_point, exact.vertices))
        for z in targets:
            y = controller.clip(z)
            assert to_vector(y) in exact
            assert all(dot(sub(z, y), sub(p, y)) <= 0 for p in points)
            if to_vector(z) in exact:
                assert controller.step(z).setpoint == z
            else:
                with pytest.raises(GuaranteeError):
                    controller.step(z)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_family_member_is_projected_on_like_its_vertices(dimension):
    chance = Random(dimension)
    normals = [tuple(s * (i == k) for i in range(dimension)) for k in range(dimension) for s in (1, -1)]
    normals += [n for n in cloud(chance, 3, dimension) if any(n)]
    offsets, slopes = [0] * len(normals), [chance.randint(1, 4) for _ in normals]
    family = {"normals": normals, "offsets": offsets, "slopes": slopes, "parameter": [0, 2]}
    controller = Controller({"sets": {"f": {"family": family}}})
    for t in (F(0), F(1, 3), F(2)):
        rows = [(to_vector(a), to_vector([t * s])[0]) for a, s in zip(normals, slopes, strict=True)]
        corners = tuple(map(to_point, Polyhedron.from_constraints(dimension, rows).vertices))
        assert controller.advertised(parameter=t) == corners
        same = Controller({"sets": {"s": {"polytope": corners}}})
        assert all(controller.clip(z, parameter=t) == same.clip(z) for z in cloud(chance, 15, dimension))


@pytest.mark.parametrize("prediction", ["perfect", "persistent"])
def test_point_sets_follow_the_definition(prediction):
    chance = Random(1)
    sets = [cloud(chance, 7, 2) for _ in range(3)]
    controller, error = Controller({"point_sets": sets, "prediction": prediction}), (F(0), F(0))
    for _ in range(200):
        name = chance.randrange(3)
        x = controller.clip([chance.uniform(-6, 6) for _ in range(2)], name)
        decision, z = controller.step(x, name), add(error, x)
        error = sub(z, decision.setpoint)
        assert decision.setpoint in sets[name]
        assert norm(error) == min(norm(sub(z, p)) for p in sets[name])
        assert decision.error == controller.error == error


def test_a_union_uses_its_nearest_part():
    controller = Controller({"sets": {"u": {"union": [{"points": [0]}, {"polytope": [3, 10]}]}}})
    assert [controller.step(x).setpoint[0] for x in (1, 1, 1, 4.5, 10)] == [0, 3, 0, 4.5, 10]
    assert controller.advertised() == ((0,), (10,))


@pytest.mark.parametrize(
    "powers",
    [
        [2, 3, 7, 5, 2, 3, 1],
        [1, 2, 3, 1e-30, 2e-30, 1],
        [3, 1, 2, 1e-8],
        [0.1 + 0.2, 1.5, 0.1 + 0.2, 2**0.5, 3, 1.5, 1e-9],
    ],
)
def test_heaters_reach_the_nearest_total_with_the_preferred_subset(powers):
    chance, exact = Random(2), [F(str(power)) for power in powers]
    controller = Controller({"sets": {"h": {"heaters": powers}}})
    for _ in range(300):
        order = chance.sample(range(len(powers)), len(powers))
        on, free = order[: chance.randint(0, 2)], order[2 : chance.randint(2, 9)]
        x = controller.clip(F(chance.randint(-40, 0), 2), on=on, free=free)
        z = controller.error[0] + x[0]
        subsets = [
            on + [i for i, bit in zip(free, bits, strict=True) if bit]
            for bits in product((1, 0), repeat=len(free))
        ]
        totals = [sum(exact[i] for i in subset) for subset in subsets]
        best = min(totals, key=lambda total: (abs(z + total), total))
        decision = controller.step(x, on=on, free=free)
        assert decision.setpoint == (-best,)
        assert decision.on == tuple(sorted(subsets[totals.index(best)]))
        assert abs(decision.error[0]) <= max(exact) / 2


def test_a_thousand_heaters_work_and_hopeless_powers_are_refused():
    chance = Random(3)
    powers = [F(chance.randint(5, 40), 10) for _ in range(1000)]
    decision = Controller({"sets": {"h": {"heaters": powers}}}).step(-1234.52)
    assert decision.setpoint == (F("-1234.5"),) == (-sum(powers[i] for i in decision.on),)
    with pytest.raises(verify.InputError, match="round them"):
        Controller({"sets": {"h": {"heaters": [chance.random() for _ in range(100)]}}})


def test_a_request_outside_is_refused_clipped_or_accepted_but_always_reported():
    strict, clipping, accepting = (Controller([0, 4], outside=way) for way in ("raise", "clip", "accept"))
    before = strict.save()
    with pytest.raises(GuaranteeError, match=r"request 9 is outside .* by 5, the nearest point being 4"):
        strict.step(9)
    assert strict.save() == before
    clipped, accepted = clipping.step(9), accepting.step(9)
    assert (clipped.request, clipped.error, clipping.guaranteed) == ((4,), (0,), True)
    assert (accepted.request, accepted.error, accepting.guaranteed) == ((9,), (5,), False)
    assert "outside" in clipped.violation and "outside" in accepted.violation
    assert accepting.step(1).violation is None
    assert (clipping.violations, accepting.violations, accepting.guaranteed) == (1, 1, False)


def test_persistent_prediction_advertises_the_last_set():
    controller = Controller(PV)
    assert controller.step((1, 2), parameter=0).error == (1, 2)
    assert controller.advertised() == ((0, 0),)
    with pytest.raises(GuaranteeError):
        controller.step((0.5, 0), parameter=1)
    assert controller.step((0, 0), parameter=1).setpoint == (1, 2)


def test_the_first_persistent_request_may_lie_in_any_member():
    diamond = {"normals": [1, 1, -1], "offsets": [0, 2, 0], "slopes": [1, -1, 0], "parameter": [0, 2]}
    controller = Controller({"prediction": "persistent", "sets": {"f": {"family": diamond}}})
    assert controller.advertised() == ((0,), (1,))


def test_a_forbidden_transition_voids_the_guarantee():
    problem = {"point_sets": [[0, 1], [0, 2]], "transitions": {"0": [0], "1": [0, 1]}}
    strict, clipping = Controller(problem), Controller(problem, outside="clip")
    strict.step(0, 0), clipping.step(0, 0)
    with pytest.raises(GuaranteeError, match="set 1 may not follow set 0"):
        strict.step(0, 1)
    assert clipping.step(0, 1).violation and not clipping.guaranteed


def test_the_first_error_comes_from_the_initial_set():
    problem = {"point_sets": [[0, 4]], "initial": [1, 3]}
    assert (Controller(problem).error, Controller(problem, error=2.5).error) == ((1,), (2.5,))
    with pytest.raises(verify.InputError, match="initial set"):
        Controller(problem, error=0)
    given_state = Controller({"point_sets": [[0, 4]], "iteration": "F", "A": [1, 2]})
    assert given_state.advertised() == ((1,), (2,))
    with pytest.raises(GuaranteeError):
        given_state.step(3)


def measured(controller, chance, count):
    """Float requests, with point sets so rare that the error is seldom refreshed."""
    name = "a"
    for _ in range(count):
        names = controller.problem.successors(name)
        name = (
            "c" if "c" in names and chance.random() < 0.01 else chance.choice([n for n in names if n != "c"])
        )
        yield controller.step(controller.clip([chance.uniform(0, 7), chance.uniform(0, 7)], name), name)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("kind", SLANTED)
def test_numbers_stay_short_on_slanted_faces_and_the_books_balance(kind):
    controller, total, sizes, aside = Controller(SLANTED[kind]), (F(0), F(0)), [], 0
    for decision in measured(controller, Random(4), 1500):
        total = add(total, sub(decision.request, decision.setpoint))
        assert decision.error == total
        sizes.append(max(c.denominator.bit_length() for c in total))
        aside = max(aside, norm(decision.set_aside))
    assert 0 < aside < F(1, 10**46)
    assert max(sizes) < 800


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("kind", SLANTED)
def test_even_a_coarse_grid_keeps_the_certified_set(kind, monkeypatch):
    monkeypatch.setattr(shorten, "_NUDGE", rational(1, 8))
    monkeypatch.setattr(shorten, "_SPARE_BITS", 1)
    result, aside = verify.bound(SLANTED[kind]), 0
    controller = Controller(SLANTED[kind])
    for decision in measured(controller, Random(5), 400):
        carried = sub(decision.error, decision.set_aside)
        assert norm(carried) <= result.bound_squared
        state = add(carried, controller.advertised()[0]) if kind != "perfect" else carried
        assert to_vector(state) in hull(result.modes.get(decision.set, result.region).vertices)
        aside = max(aside, norm(decision.set_aside))
    assert aside > F(1, 10**4)


def test_pv_with_a_measured_parameter_sets_nothing_aside():
    chance, controller, available = Random(7), Controller(PV), 1.0
    for _ in range(1500):
        power, available = available * chance.random(), chance.random()
        decision = controller.step((power, power * chance.uniform(-1.99, 1.99)), parameter=available)
        assert norm(decision.error) <= 5 and not any(decision.set_aside)
        assert max(c.denominator for c in decision.error) <= 10**26


@pytest.mark.parametrize("kind", SLANTED)
def test_a_restored_or_copied_controller_goes_on_alike(kind):
    first, second = Controller(SLANTED[kind]), Controller(SLANTED[kind])
    *_, last = measured(first, Random(8), 300)
    if kind == "modes" and last.set == "b":
        first.step(first.advertised()[0], "a")
    second.restore(json.loads(json.dumps(first.save())))
    runs = [list(measured(each, Random(9), 100)) for each in (copy.deepcopy(first), first, second)]
    assert runs[0] == runs[1] == runs[2]


def test_a_foreign_or_damaged_state_is_refused():
    controller = Controller(PV)
    controller.step((1, 0), parameter=0.5)
    saved = controller.save()
    with pytest.raises(verify.InputError, match="another problem"):
        Controller([0, 1]).restore(saved)
    damaged = [{k: v for k, v in saved.items() if k != key} for key in saved]
    damaged += [{**saved, key: -1.5} for key in saved]
    damaged += [None, {**saved, "carried": ["1"]}, {**saved, "anchors": {"": [[0, 0], [0, 0]]}}]
    for state in damaged:
        with pytest.raises(verify.InputError, match="saved state"):
            controller.restore(state)
    assert controller.save() == saved


@pytest.mark.parametrize(
    "x, choice, message",
    [
        (float("nan"), {"set": "p"}, "finite"),
        ([1, 2], {"set": "p"}, "expected 1 coordinates"),
        (0, {}, "several sets"),
        (0, {"set": "q"}, "no set 'q'"),
        (0, {"set": "p", "parameter": 1}, "not a family"),
        (0, {"set": "p", "on": [0]}, "no heaters"),
        (0, {"set": "h", "on": [2]}, "from 0 to 1"),
        (0, {"set": "h", "free": [True, False]}, "indices"),
        (0, {"set": "h", "on": [0], "free": [0]}, "twice"),
    ],
)
def test_bad_steps_change_nothing(x, choice, message):
    controller = Controller({"sets": {"p": {"points": [0, 1]}, "h": {"heaters": [1, 2]}}})
    with pytest.raises(verify.InputError, match=message):
        controller.step(x, **choice)
    assert controller.steps == 0


def test_threads_share_a_controller_without_losing_a_step():
    controller = Controller([0, 1])
    with ThreadPoolExecutor(4) as pool:
        total = sum(pool.map(lambda _: controller.step("1/3").setpoint[0], range(3000)))
    assert (total, controller.steps) == (1000, 3000)


def test_a_fresh_thread_can_load_and_run_it_without_a_solver():
    script = f"""
import sys, threading
def work():
    from verify import Controller
    print(Controller({PV}).step((1, 0), parameter=0.5).setpoint[0])
thread = threading.Thread(target=work)
thread.start(), thread.join()
print([name for name in ("ppl", "z3", "numpy", "matplotlib") if name in sys.modules])"""
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "1/2\n[]\n"
    )


@pytest.mark.parametrize("count", [1, 2, 5, 13, 20])
def test_both_subset_searches_agree_even_among_near_ties(count):
    chance = Random(count)
    for _ in range(40):
        weights = [chance.randint(1, chance.choice([3, 3000])) for _ in range(count)]
        goal = F(chance.randrange(1, 2 * sum(weights)), 2)
        total, taken = _by_table(weights, goal)
        assert by_halves(weights, goal) == (total, taken)
        assert by_halves([w * 3**60 for w in weights], goal * 3**60) == (total * 3**60, taken)
