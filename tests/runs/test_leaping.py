"""Leaps and replays agree with steps that are taken one by one."""

from fractions import Fraction as F

import pytest

import verify
from verify._geometry.vectors import to_vector
from verify._model.trajectory import Block, Step
from verify._runs.leaping import Pass, last_true
from verify._runs.replaying import handed_on
from verify._runs.stepping import Given, State, Stepper


def given(x, y):
    return Given("a", to_vector([F(x)]), to_vector([F(y)]))


@pytest.mark.parametrize(
    "keys", [{}, {"carry": "2/3"}, {"dwell": 99}, {"dwell": 99, "carry": "1/2"}], ids=str
)
def test_a_leap_ends_where_single_passes_do(keys):
    stepper, word = Stepper(verify.load({"sets": {"a": [0, 10]}, **keys})), [given(1, 0), given("1/3", 0)]
    first = later = Pass.taken(stepper, stepper.step(State(to_vector([F(2)])), word[0]), word)
    for passes in range(1, 9):
        assert first.after(passes) == later.end
        later = Pass.taken(stepper, later.end, word)
        assert first.is_like(later)
        assert [state.error for state in first.later(passes)] == [state.error for state in later.states]


@pytest.mark.parametrize("last", [1, 2, 3, 4, 255, 256, 257, 10**30])
def test_the_last_true_count_is_exact(last):
    assert last_true(lambda count: count <= last, 1) == last


def test_the_first_digits_of_a_huge_count_take_few_tests():
    last, tried = 10**4000, []
    found = last_true(lambda count: tried.append(count) or count <= last, 3, digits=64)
    assert found <= last <= found + (found >> 64) and len(tried) < 100


def test_a_huge_bound_is_passed_by_a_hair():
    run = verify.certify({"sets": {"a": [0, 210]}, "requests": [0, 255]}, 10**900).trajectory
    assert 10**900 < run.end[0] < 10**900 + 10**882


def test_each_request_is_handed_to_the_step_after_it():
    def block(repeat, *requests):
        return Block(tuple(Step("a", (x,), (0,)) for x in requests), repeat)

    blocks = [block(1, 1), block(3, 2, 3)]
    assert list(handed_on(blocks, (0,))) == [block(1, 0), block(1, 1, 2), block(2, 3, 2)]
    assert list(handed_on(blocks, None)) == [block(1, 1, 2), block(2, 3, 2)]
