import pytest
from rocq_helpers import THEORIES, compile_library


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    """The folder of the compiled theories."""
    folder = tmp_path_factory.mktemp("theories")
    compile_library(sorted(THEORIES.glob("*.v")), folder)
    return folder
