"""prsctl sync --watch."""
import threading
from contextlib import closing

import pytest
from fido2.ctap2 import ClientPin, Ctap2

from harness.prsctl import PINS

pytestmark = pytest.mark.long


def test_watch_covers_what_a_browser_makes_with_no_pin_or_touch(
        computer, key, backup, new, make_account, start_watch):
    computer.setup(key, backup, name="old")
    watch = start_watch(key)
    watch.says("on the key: 0 credentials")
    touches = len(key.touches())
    account = make_account().register(key)
    watch.says("on the key: 1 credential")
    assert len(key.touches()) == touches + 1
    assert (computer.directory / "prompts").read_text() == ""
    key.destroy()
    computer.recover(backup, "old", new)
    assert account.outcome(new) == "recovered"


def test_watch_gives_a_warning_once_while_it_holds(computer, key, backup, make_account,
                                                   start_watch):
    computer.setup(key, backup)
    watch = start_watch(key)
    watch.says("on the key: 0 credentials")
    for count in 1, 2, 3:
        make_account().register(key)
        watch.says(f"on the key: {count} credential")
    said = "".join(watch.said)
    assert (said.count("needs an offer"), said.count("Recovery needs the file")) == (1, 1)


def test_watch_leaves_a_browser_its_pin_token_and_its_next_assertions(
        computer, key, backup, make_account, start_watch):
    computer.setup(key, backup)
    for user in b"alice", b"bob":
        make_account("example.org", user=user, discoverable=True).register(key)
    with closing(key.device()) as device:
        ctap = Ctap2(device)
        first = ctap.get_assertion("example.org", bytes(32))
        start_watch(key).says("on the key: 2 credentials")
        assert {first.user["id"], ctap.get_next_assertion().user["id"]} == {b"alice", b"bob"}

        pin = ClientPin(ctap)
        token = pin.get_pin_token(PINS["key"], ClientPin.PERMISSION.GET_ASSERTION, "example.org")
        start_watch(key).says("on the key: 2 credentials")
        assert ctap.get_assertion(
            "example.org", bytes(32), pin_uv_param=pin.protocol.authenticate(token, bytes(32)),
            pin_uv_protocol=pin.protocol.VERSION).auth_data.is_user_verified()


def test_client_that_never_retries_is_never_turned_away(
        computer, make_key, backup, start_watch, still_clock):
    # The key's clock stands still, so no request times out on a slow machine.
    key = make_key(env=still_clock.env)
    computer.setup(key, backup, pool=200)
    watch = start_watch(key)
    with closing(key.device()) as device:
        ctap = Ctap2(device)
        for made in 30, 60:
            for _ in range(30):
                ctap.make_credential(bytes(32), {"id": "example.org"}, {"id": b"alice"},
                                     [{"type": "public-key", "alg": -7}])
            covered = threading.Thread(target=watch.says, args=[f"key: {made} credentials"],
                                       daemon=True)
            covered.start()
            while covered.is_alive():
                ctap.get_info()
            assert f"key: {made} credentials" in watch.said[-1]


@pytest.mark.parametrize("pool, remedy", [(0, "prsctl setup"), (1, "prsctl sync")])
def test_watch_says_what_it_cannot_cover_and_asks_for_no_pin(
        computer, key, backup, make_account, start_watch, pool, remedy):
    computer.setup(key, backup, pool=pool)
    make_account().register(key)
    assert remedy in start_watch(key).says("warning")
    assert (computer.directory / "prompts").read_text() == ""


def test_watch_waits_for_a_key_that_is_away_and_a_service_that_is_missing(
        computer, key, backup, make_account, start_watch, clock):
    computer.setup(key, backup)
    computer.env.update(clock.env, FAKETIME_DONT_FAKE_MONOTONIC="1")
    make_account().register(key)
    key.stop()
    moved = computer.service.rename(computer.home / "moved")
    watch = start_watch(key)
    watch.says("Cannot open the key")
    key.start()
    watch.says("is missing")
    moved.rename(computer.service)
    watch.skip_pause(clock, 11)
    watch.says("covered again")
    assert len(watch.said) == 3
    assert computer.status(key)["backups"][0]["covered"] == 1


def test_watch_tells_of_a_credential_that_a_small_key_has_missed(
        computer, small, backup, make_account, start_watch):
    made = [make_account().register(small) for _ in range(4)]
    computer.setup(small, backup, pool=40)
    watch = start_watch(small)
    assert "log in once" in watch.says("no room to note 1 credential")
    assert made[3].outcome(small) == "login"
    watch.says("3 credentials, and 1 older record")
    assert computer.status(small)["verdict"] == "safe"
