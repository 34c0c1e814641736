import pytest


@pytest.fixture(autouse=True)
def _without_the_check(unchecked):
    """`tests/engine/test_checking.py` has the check on."""
