"""Fixtures for the tests of the small key."""
import pytest


@pytest.fixture
def small(make_key):
    return make_key(small=True)
