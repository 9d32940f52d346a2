"""The commands, with a service at a URL."""
import signal
import subprocess

import pytest
from server_proxy import LOST

from harness import commands, program
from harness.prsctl import PINS
from harness.web import self_signed

pytestmark = pytest.mark.long


def register(account, key, *flags, **options):
    """With prs-cred -x. Returns its warnings."""
    return commands.register(account.site, key, account.user, "-x", *flags, pin=PINS["key"],
                             **options).result.stderr


def test_a_key_is_recovered_over_https_on_a_computer_that_never_saw_it(
        make_server, make_computer, key, backup, new, make_account):
    server, home, away = make_server(tls=True), make_computer(), make_computer()
    accounts = [make_account().register(key), make_account(), make_account()]
    assert "Keep a current copy" not in home.setup(
        key, backup, name="old", service=server.url.upper() + "/", service_ca=server.ca).text
    assert "warning" not in register(accounts[1], key, "--service-ca", server.ca)
    assert "warning" not in register(accounts[2], key, env={"PRS_SERVICE_CA": str(server.ca)})
    key.destroy()
    away.env["PRS_SERVICE_CA"] = str(server.ca)
    away.recover(backup, "old", new)
    assert [each.outcome(new) for each in accounts] == ["recovered"] * 3
    assert list(home.home.iterdir()) == list(away.home.iterdir()) == []


def test_libcurl_is_needed_only_for_a_url(server, computer, key, backup, tmp_path):
    (tmp_path / "libcurl.so.4").write_text("not a library")
    computer.env["LD_LIBRARY_PATH"] = str(tmp_path)
    computer.setup(key, backup)
    assert "libcurl.so.4 cannot be loaded" in computer.sync(
        key, service=server.url, status=1).stderr


def test_a_certificate_must_be_trusted_and_name_the_host(
        make_server, computer, key, backup, tmp_path):
    server = make_server(tls=True)
    computer.setup(key, backup, service=server.url, ca=server.ca)
    other, _ = self_signed(tmp_path, ["localhost"])
    for options in [{}, {"service_ca": other, "ca": server.ca},
                    {"service_ca": server.ca, "service": f"https://127.0.0.1:{server.port}"}]:
        result = computer.sync(key, status=1, **options)
        assert "Cannot reach the service" in result.stderr and "SSL" in result.stderr


def test_plain_http_goes_to_loopback_alone_and_through_no_proxy(
        server, proxy, computer, key, backup):
    computer.env["http_proxy"] = computer.env["ALL_PROXY"] = proxy.url
    computer.setup(key, backup, service=server.url,
                   connect_to="::" + proxy.url.removeprefix("http://"))
    for url, fault in [("http://recovery.invalid", "for this computer alone"),
                       ("https://me:hunter2@recovery.invalid", "not usable")]:
        result = computer.sync(key, service=url, status=2)
        assert fault in result.stderr and "hunter2" not in result.stderr
    assert proxy.routes == []


def test_a_service_that_relays_a_login_is_not_let_in_at_another(
        server, proxy, computer, key, backup):
    computer.setup(key, backup, service=server.url)
    proxy.server = server
    assert "its --origin" in computer.sync(key, service=proxy.url, status=1).stderr
    assert proxy.routes == ["challenge", "login"]


@pytest.mark.parametrize("trouble", ["lost reply", "restart", "busy proxy"])
def test_a_command_rides_out_trouble_at_each_route(
        proxy, computer, key, backup, new, make_account, trouble):
    def restart():
        proxy.server.kill()
        proxy.server.start()

    account = make_account().register(key)
    proxy.once_for_each_route({"lost reply": lambda: LOST, "restart": restart,
                               "busy proxy": lambda: (503, b"")}[trouble])
    computer.setup(key, backup, name="old", service=proxy.url)
    computer.recover(backup, "old", new)
    assert account.outcome(new) == "recovered"
    assert {"login", "offers", "take", "append", "records", "retire"} <= set(proxy.routes)


@pytest.mark.parametrize("reply, tries, complaint", [
    ((429, b""), 4, "HTTP status 429"),
    ((307, b"", ("Location", "/login")), 1, "HTTP status 307"),
    ((200, b"<html>"), 1, "not a recovery service's"),
    ((200, bytes(300000)), 1, "not a recovery service's"),
], ids=["rate", "redirect", "page", "long"])
def test_tries_are_bounded_and_no_redirect_is_followed(
        proxy, computer, key, backup, reply, tries, complaint):
    computer.setup(key, backup, service=proxy.url)
    proxy.routes.clear()
    proxy.meddle = lambda route: reply
    assert complaint in computer.sync(key, status=1).stderr
    assert proxy.routes == ["challenge"] * tries


def test_a_service_that_does_not_list_its_keys_is_not_taken_to_have_no_new_ones(
        proxy, computer, key, backup, new, make_account):
    account = make_account().register(key)
    computer.setup(key, backup, name="old", service=proxy.url)
    proxy.meddle = lambda route: (500, b"") if route == "authors" else None
    status = computer.status(backup, status=1)
    assert status["verdict"] == "unknown" and "unmet" not in status
    assert "did not list its keys" in computer.recover(backup, "old", new).stderr
    assert account.outcome(new) == "recovered"


@pytest.mark.parametrize("state", ["down", "hung"])
def test_a_service_that_is_out_blocks_no_registration_or_login_and_sync_catches_up(
        server, computer, key, backup, spare, new, make_account, state):
    for each in backup, spare:
        computer.setup(key, each, name="old", service=server.url)
    account = make_account()
    if state == "down":
        server.stop()
    else:
        server.process.send_signal(signal.SIGSTOP)
    try:
        assert register(account, key).count("may not cover it until the next sync") == 2
        assert account.outcome(key) == account.outcome(key, carrier="extension") == "login"
    finally:
        if state == "hung":
            server.process.send_signal(signal.SIGCONT)
    if state == "down":
        server.start()
    computer.sync(key)
    computer.recover(backup, "old", new)
    assert account.outcome(new) == "recovered"


def test_sync_notices_a_restored_service_fills_the_gap_and_keeps_its_offers_from_other_keys(
        server, computer, key, backup, new, make_key, make_account):
    other, accounts = make_key(), [make_account() for _ in range(3)]
    computer.setup(key, backup, name="old", service=server.url, pool=10)
    computer.setup(other, backup, pool=10)
    server.back_up()
    for account in accounts:
        account.register(key)
    computer.sync(key)
    server.restore()

    assert "lacked 3 records that it had before" in computer.sync(key).stderr
    assert "lacked" not in computer.sync(key).stderr
    make_account().register(other)
    computer.sync(other)
    computer.drill(backup)  # fails if an offer went to two credentials
    computer.recover(backup, "old", new)
    assert [each.outcome(new) for each in accounts] == ["recovered"] * 3


def test_an_invitation_is_asked_for_and_founds_one_account(
        make_server, computer, key, backup, spare, make_key):
    server = make_server("--sign-up", "invitation")
    invitation = subprocess.check_output(
        [program("prs-service"), "--invite", "--db", server.db], text=True).strip()
    computer.types("invitation", invitation[:-1].encode())
    assert "needs an invitation" in computer.setup(key, backup, service=server.url, status=1).text
    pasted = "\ufeff " + invitation.upper().replace("-", "\u2013", 1).replace("-", " ") + "\r\n"
    computer.types("invitation", pasted.encode())
    assert f"Invitation to {server.url}: " in computer.setup(
        key, backup, service=server.url).prompts
    assert not any("Invitation" in prompt for prompt in computer.setup(key, spare).prompts)
    assert "unknown, used or expired" in computer.setup(
        make_key(), make_key("backup"), service=server.url, status=1).stderr
    assert server.log() == ""
