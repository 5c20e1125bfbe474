"""Serialisers and validators read the annotations of results at run time."""

from dataclasses import fields
from typing import get_type_hints

import pytest

import verify


@pytest.mark.parametrize("result", [verify.Bound, verify.Verdict, verify.Iteration])
def test_the_annotations_of_a_result_resolve(result):
    assert {field.name for field in fields(result)} <= get_type_hints(result).keys()
