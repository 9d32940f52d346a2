"""Fixtures that send registrations, logins and chains to prs-rp."""
import pytest

from harness.chains import Credential, assertion, ceremony, request
from harness.rp import Verifier, b64


@pytest.fixture(scope="session")
def verifier():
    with Verifier() as running:
        yield running


@pytest.fixture
def old():
    return Credential()


@pytest.fixture
def new():
    return Credential()


@pytest.fixture
def login(verifier):
    return lambda account, response, **members: verifier.ask(
        ceremony("login", account, response, **members))


@pytest.fixture
def register(verifier):
    return lambda response, account=(), **members: verifier.ask(
        ceremony("register", account, response, **members))


@pytest.fixture
def push(verifier):
    return lambda account, chain, **members: verifier.ask(
        request("push", account, chain=b64(chain), **members))


@pytest.fixture(params=["extension", "envelope", "push"])
def present(request, login, push):
    """Shows a chain to the site, in each of the three ways. The signer's counter is 0."""
    def by_login(account, chain, signer, rp_id="example.org", **members):
        response = assertion(signer, chain, request.param, count=0, rp_id=rp_id)
        return login(account, response, **members)

    def by_push(account, chain, signer, rp_id=None, **members):
        return push(account, chain, **members)

    return by_push if request.param == "push" else by_login
