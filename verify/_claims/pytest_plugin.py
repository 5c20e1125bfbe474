"""The pytest plugin under the name that version 0.1.0 registered, which an editable install retains."""

from pytest_driftproof import pytest_addoption as pytest_addoption
from pytest_driftproof import pytest_collect_file as pytest_collect_file
