"""The commands, with a server that tells them to wait."""
import time
from contextlib import closing
from email.utils import formatdate

import pytest
from server_proxy import Proxy

from harness import commands
from harness.daemon import PATIENCE
from harness.prsctl import PINS
from harness.watch import Watch
from harness.web import Web

TOO_MANY = "has had too many requests from this address (HTTP status 429)"


@pytest.fixture
def make_db():
    """These tests run on SQLite alone, because they do not depend on the store."""
    return lambda: None


def told(status, retry_after):
    return status, b"", ("Retry-After", retry_after)


def test_setup_finishes_at_a_server_whose_rate_is_used_up(make_server, computer, key, backup):
    server = make_server("--rate", "120")
    while server.request("/health")[0] != 429:
        pass
    said = computer.setup(key, backup, service=server.url).stderr
    assert f"{server.url} {TOO_MANY}. Waiting 1 second, as it asks." in said


@pytest.mark.parametrize("status, as_date", [(429, False), (503, True)])
def test_no_request_comes_before_the_time_that_was_named(
        proxy, computer, key, backup, status, as_date):
    computer.setup(key, backup, service=proxy.url)
    named = []

    def meddle(route):
        if not named:
            named.append(int(time.time()) + 2)
        if time.time() < named[0]:
            return told(status, formatdate(named[0], usegmt=True) if as_date else "2")

    proxy.routes.clear()
    proxy.meddle = meddle
    assert f"(HTTP status {status}). Waiting " in computer.sync(key).stderr
    assert proxy.routes[:3] == ["challenge", "challenge", "login"]


@pytest.mark.parametrize("asked, shown", [("121", "121"), ("99999999999", "at least 3600")])
def test_a_long_wait_is_left_to_the_user_and_holds_for_every_backup_there(
        proxy, computer, key, backup, spare, asked, shown):
    for each in backup, spare:
        computer.setup(key, each, service=proxy.url)
    proxy.routes.clear()
    proxy.meddle = lambda route: told(429, asked)
    said = computer.sync(key, status=1).stderr
    assert said.count(f"{TOO_MANY}, and asks to wait {shown} seconds. Nothing is lost: try again "
                      "later.") == 2
    assert proxy.routes == ["challenge"]


def test_waits_for_one_request_are_counted_and_added_up(proxy, computer, key, backup, clock):
    computer.setup(key, backup, service=proxy.url)
    proxy.routes.clear()
    proxy.meddle = lambda route: told(503, "120" if len(proxy.routes) > 1 else "1")
    assert "asks to wait 120 seconds" in computer.sync(key, status=1).stderr
    assert len(proxy.routes) == 2

    clock.path.write_text("+0 x5\n")
    computer.env.update(clock.env)
    proxy.routes.clear()
    proxy.meddle = lambda route: told(503, "soon")
    assert computer.sync(key, status=1).stderr.count("Waiting 1 second") == 10
    assert len(proxy.routes) == 11


def test_ceremonies_stay_open_while_a_command_waits(
        proxy, computer, make_key, new, make_account, clock):
    def meddle(route):
        if route == "offers" and proxy.routes.count(route) <= 2:
            clock.advance(200)  # a ceremony ends after 300 seconds with no operation
            return told(429, "1")

    key, backup = make_key(env=clock.env), make_key("backup", env=clock.env)
    account = make_account().register(key)
    computer.env.update(clock.env, FAKETIME_DONT_FAKE_MONOTONIC="1")
    proxy.meddle = meddle
    assert computer.setup(key, backup, name="old", service=proxy.url).stderr.count("Waiting") == 2
    computer.recover(backup, "old", new)
    assert account.outcome(new) == "recovered"


def test_a_registration_does_not_wait(proxy, computer, key, backup, make_account):
    computer.setup(key, backup, service=proxy.url)
    account = make_account()
    proxy.routes.clear()
    proxy.meddle = lambda route: told(429, "100")
    said = commands.register(account.site, key, account.user, "-x", pin=PINS["key"]).result.stderr
    assert "asks to wait 100 seconds" in said and proxy.routes == ["challenge"]


def test_a_watch_lets_go_of_the_key_and_leaves_the_service_alone_for_a_minute(
        proxy, computer, key, backup, make_account, clock):
    computer.setup(key, backup, service=proxy.url)
    computer.env.update(clock.env)
    proxy.routes.clear()
    proxy.meddle = lambda route: told(429, "2") if len(proxy.routes) == 1 else None
    watch = Watch(computer, key)
    try:
        watch.says("asks to wait 2 seconds")
        clock.advance(11)
        make_account().register(key)
        watch.says("asks to wait 2 seconds")
        assert proxy.routes == ["challenge"]
        watch.skip_pause(clock, 50)
        watch.says("covered again")
    finally:
        watch.process.terminate()
        watch.process.wait(PATIENCE)


def test_a_custodian_is_waited_for(computer, key, tmp_path):
    with closing(Proxy()) as custodian:
        custodian.meddle = lambda route: told(503, "1" if len(custodian.routes) == 1 else "500")
        said = computer.prsctl("custodian", key=key, url=custodian.url, out=tmp_path / "code",
                               status=1).stderr
    assert f"{custodian.url} is unavailable (HTTP status 503). Waiting 1 second" in said
    assert "asks to wait 500 seconds" in said and len(custodian.routes) == 2


def test_a_push_waits_for_a_site_and_takes_a_429_for_no_verdict(
        computer, key, backup, new, make_account, tmp_path):
    class Busy(Web):
        def answer(self, host, path, chain):
            reply = super().answer(host, path, chain)
            self.replies.pop("site1.example", None)
            return reply

    accounts = [make_account().register(key) for _ in range(3)]
    computer.setup(key, backup, name="old")
    computer.recover(backup, "old", new)
    with closing(Busy(tmp_path)) as web:
        web.serve(*accounts)
        web.replies = {"site1.example": told(429, "1"), "site2.example": told(429, "500"),
                       "site3.example": (429, b'{"ok": false, "error": "too_many_requests"}')}
        result = computer.push(new, web, status=1)
    assert f"https://site1.example {TOO_MANY}. Waiting 1 second" in result.stderr
    assert [each.log_in(key)["ok"] for each in accounts] == [False, True, True]
    assert computer.status(new)["pending"] == 2
    assert result.stdout.count(f"unreachable (it {TOO_MANY}") == 2
    assert web.hosts == ["site1.example", "site1.example", "site2.example", "site3.example"]


def test_service_ca_is_suggested_for_a_certificate_alone(make_server, proxy, computer, key, backup):
    server = make_server(tls=True)
    computer.setup(key, backup, service=server.url, service_ca=server.ca)
    assert "--service-ca" in computer.sync(key, status=1).stderr
    proxy.meddle = lambda route: (500, b"")
    assert "--service-ca" not in computer.sync(key, service=proxy.url, status=1).stderr
    server.stop()
    assert "--service-ca" not in computer.sync(key, service_ca=server.ca, status=1).stderr
