"""A running example site, and its visitors."""
from contextlib import ExitStack

import pytest

from harness.site import ModelKey, Server, Visitor


@pytest.fixture
def make_server(tmp_path):
    """Servers of one test share a database."""
    with ExitStack() as cleanup:
        yield lambda *flags, **options: cleanup.enter_context(
            Server(tmp_path / "site.db", *flags, **options))


@pytest.fixture
def server(make_server, request):
    """Its time stands still in a test that asks for still_clock."""
    wanted = "still_clock" in request.fixturenames
    return make_server(env=request.getfixturevalue("still_clock").env if wanted else None)


@pytest.fixture
def blue():
    return ModelKey()


@pytest.fixture
def alice(server, blue):
    return Visitor(server).sign_up(blue, "alice")


@pytest.fixture
def guest(server):
    """A browser that is not logged in."""
    return Visitor(server)
