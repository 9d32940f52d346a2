"""A running prs-service on each store, with or without a proxy before it."""
import itertools
from contextlib import ExitStack, closing

import pytest
from server_proxy import Proxy

from harness.server import Server

FEW_CONNECTIONS = ["--threads", "4"]


@pytest.fixture(params=["sqlite", pytest.param("postgres", marks=pytest.mark.long)])
def make_db(request):
    """make_db() gives a new value for Server's db. A test that uses it runs on each store."""
    if request.param == "sqlite":
        yield lambda: None
        return
    cluster = request.getfixturevalue("cluster")
    with ExitStack() as cleanup:
        yield lambda: cleanup.enter_context(cluster.database())


@pytest.fixture
def make_server(tmp_path, make_db):
    """make_server(*flags, **options of Server) gives a running Server."""
    numbers = itertools.count(1)
    with ExitStack() as cleanup:
        yield lambda *flags, db=None, **options: cleanup.enter_context(
            Server(tmp_path / f"server{next(numbers)}", *FEW_CONNECTIONS, *flags,
                   db=db or make_db(), **options))


@pytest.fixture
def server(make_server):
    return make_server()


@pytest.fixture
def proxy(make_server):
    """A Proxy, with a server behind it."""
    with closing(Proxy()) as proxy:
        proxy.server = make_server("--behind-proxy", "--origin", proxy.url)
        yield proxy
