"""The fixtures that every suite shares, and the watchdog over each test."""
import itertools
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness")

from harness import preloading, watchdog  # noqa: E402
from harness.browser import Account  # noqa: E402
from harness.clock import Clock  # noqa: E402
from harness.key import Key  # noqa: E402
from harness.postgres import Cluster  # noqa: E402
from harness.prsctl import Computer  # noqa: E402
from harness.rp import Site, Verifier  # noqa: E402
from harness.small import SmallKey  # noqa: E402


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_call():
    with watchdog.watching():
        yield


pytest_runtest_setup = pytest_runtest_teardown = pytest_runtest_call


@pytest.fixture
def make_key():
    """make_key(role="key", pin=None, copy_of=None, start=True, **options of Key) gives a Key.

    With small=True, or for a copy of one, it is a SmallKey and takes that one's options.
    Each is stopped at the end of the test, which fails if one does not exit cleanly.
    """
    with ExitStack() as cleanup:
        # A socket's path may have 107 bytes, which pytest's own directories can exceed.
        root = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="prs-")))
        numbers = itertools.count(1)

        def make(role="key", pin=None, copy_of=None, start=True, small=False, **options):
            role = copy_of.role if copy_of else role
            kind = SmallKey if small or isinstance(copy_of, SmallKey) else Key
            key = kind(root / f"{role}{next(numbers)}", role, **options)
            cleanup.callback(key.stop)
            if copy_of:
                copy_of.copy_state(key.state)
            if start:
                key.start()
            if pin:
                key.set_pin(pin)
            return key

        yield make


@pytest.fixture
def key(make_key):
    return make_key()


@pytest.fixture
def backup(make_key):
    return make_key("backup")


@pytest.fixture
def make_computer(tmp_path):
    numbers = itertools.count(1)
    return lambda: Computer(tmp_path / f"computer{next(numbers)}")


@pytest.fixture
def computer(make_computer):
    return make_computer()


@pytest.fixture
def make_account():
    """make_account(rp_id=None, **options of Account) gives an account at a site of its own."""
    numbers = itertools.count(1)
    with Verifier() as verifier:
        yield lambda rp_id=None, **options: Account(
            Site(verifier, rp_id or f"site{next(numbers)}.example"), **options)


@pytest.fixture
def new(make_key):
    """A second key."""
    return make_key()


@pytest.fixture
def spare(make_key):
    """A second backup."""
    return make_key("backup")


@pytest.fixture
def clock(tmp_path):
    """A clock that the test can move, for a program that is started with its env."""
    return Clock(tmp_path / "clock")


@pytest.fixture
def still_clock(tmp_path):
    return Clock(tmp_path / "clock", still=True)


@pytest.fixture(scope="session")
def cluster():
    """Each process of pytest has its own, so a test may restart it."""
    with Cluster() as cluster:
        yield cluster


@pytest.fixture(scope="session")
def preload(tmp_path_factory):
    """preload(name) is an environment that preloads tests/preload/name.c."""
    return lambda name: preloading(name, tmp_path_factory.getbasetemp())


@pytest.fixture(scope="session")
def dying(preload):
    """dying(n) is an environment in which a program dies at its nth change to a file."""
    return lambda n: {**preload("dying"), "DIE_AT": str(n)}
