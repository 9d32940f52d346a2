"""When memory runs out or OpenSSL fails, the site changes nothing, and goes on."""
import pytest

from harness.countdown import Countdown
from harness.site import ModelKey


@pytest.fixture
def countdown(tmp_path, preload):
    return Countdown(tmp_path / "countdown", preload)


@pytest.fixture
def server(make_server, countdown):
    return make_server(env=countdown.env)


def test_request_that_meets_a_failure_changes_no_account(server, countdown, guest, blue):
    def accounts():
        return [server.sql(f"SELECT * FROM {table}") for table in ("users", "keys", "sessions")]

    def persist(send):
        """The request is sent until one succeeds."""
        def attempt():
            try:
                return send()
            except ConnectionError:
                return None

        before = accounts()
        for reply in countdown.each_failure(attempt):
            if reply and reply.status == 200:
                return reply.json
            assert reply is None or (reply.outcome, reply.cookies) == ("internal", {})
            assert accounts() == before
        pytest.fail("the request never succeeded")

    def ceremony(route, answer, **body):
        options = persist(lambda: guest.call(f"{route}/begin", body))["options"]
        response = answer(options, server.origin)
        return persist(lambda: guest.call(f"{route}/finish", response))

    ceremony("signup", blue.create, name="alice")
    ceremony("keys/add", ModelKey().create)
    green = blue.successor()
    assert ceremony("login", green.get, name="alice")["kind"] == "recovered"
    revocation = green.revocation()
    assert persist(lambda: server.push(revocation))["kind"] == "revoked"
