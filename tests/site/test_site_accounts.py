"""Names, keys, and logins with no chain."""
import pytest

from harness import chains
from harness.rp import unb64
from harness.site import ModelKey, Visitor


def test_logs_in_with_and_without_a_name_and_out(alice, blue, guest):
    assert guest.account is None
    assert guest.options("login")["allowCredentials"] == []
    for name in "alice", None:
        assert guest.log_in(blue, name) == "login" and guest.account["name"] == "alice"
        before = guest.twin()
        guest.call("logout", {})
        assert "session" not in guest.cookies and before.account is None
    assert alice.account is not None
    assert guest.call("login/begin", {"name": "bob"}).outcome == "unknown_user"


def test_key_logs_in_to_its_own_account_only(alice, blue, guest):
    bobs = ModelKey()
    guest.sign_up(bobs, "bob").call("logout", {})
    assert guest.log_in(bobs, "alice") == "unknown_credential"
    bobs.handle = blue.handle
    assert guest.log_in(bobs) == "unknown_credential"
    assert guest.log_in(bobs, "bob") == "wrong_user"
    bobs.handle = None
    assert guest.log_in(bobs) == "unknown_credential"
    assert guest.finish("signup", guest.begin("signup", blue, "carol")) == "id_taken"
    assert guest.account is None


def test_key_without_its_pin_is_refused(alice, blue, guest):
    green = blue.successor()
    blue.flags = green.flags = chains.UP
    assert guest.log_in(blue, "alice") == guest.log_in(green, "alice") == "user_not_verified"
    answer = guest.begin("signup", ModelKey(flags=chains.UP), "bob")
    assert guest.finish("signup", answer) == "user_not_verified"


def test_counter_and_backup_eligibility_are_stored(alice, blue):
    alice.log_in(blue)
    blue.count -= 1
    assert alice.log_in(blue) == "stale_counter"
    blue.flags |= chains.BE
    assert alice.log_in(blue) == "backup_eligible_changed"


def test_spellings_of_a_name_are_one_account(server, guest):
    for shown, spellings in {
        "Zoë Groß": [" zoe\u0308  GROSS\r\n", "Ｚｏë\u00a0Groß", "Zo\u200dë \u3164 Groß"],
        "<b>'; DROP TABLE users; --\"\\": [],
        "می\u200cخواهم": [],
        "é" * 32: ["É" * 32],
    }.items():
        key = ModelKey()
        assert Visitor(server).sign_up(key, f"\t{shown} ").account["name"] == shown
        for name in shown, *spellings:
            assert guest.call("signup/begin", {"name": name}).outcome == "name_taken"
            assert guest.log_in(key, name) == "login" and guest.account["name"] == shown


def test_what_is_no_name_is_refused(alice):
    for name in "", " ", "\u200d", "\u3164", "a" * 65, "é" * 33, "a\x1b[0m", "a\u202eb", 7, None:
        for route in "signup/begin", "login/begin":
            assert alice.call(route, {"name": name}).outcome == "bad_name", name
        body = {"key": alice.keys[0]["id"], "label": name}
        assert alice.call("keys/rename", body).outcome == "bad_name"
    assert alice.call("signup/begin", {"name": "a\0b"}).outcome == "bad_request"


def test_first_to_finish_gets_a_name(server, guest):
    late = guest.begin("signup", ModelKey(), "bob")
    Visitor(server).sign_up(ModelKey(), "Bob")
    assert guest.finish("signup", late) == "name_taken" and guest.account is None
    assert server.sql("SELECT count(*) FROM keys") == [(1,)]


def test_keys_are_added_renamed_and_removed(alice, blue, guest):
    first = {"key": alice.keys[0]["id"]}
    assert alice.call("keys/remove", first).outcome == "last_credential"
    excluded, = alice.options("keys/add")["excludeCredentials"]
    assert unb64(excluded["id"]) == blue.credential.id
    spare = alice.add_key(ModelKey())
    assert guest.log_in(spare) == "login"
    guest.call("keys/rename", {**first, "label": "Blue"})
    assert [(key["label"], key["current"]) for key in alice.keys] == [
        ("Blue", True), ("Key 2", False)]

    assert guest.call("keys/remove", first).outcome == "ok"
    assert alice.account is None and alice.log_in(blue, "alice") == "unknown_credential"
    assert alice.log_in(blue.successor(), "alice") == "unknown_credential"
    assert guest.history(1) == ["added", "removed"] and guest.notices == []
    assert guest.call("keys/remove", first).outcome == "unknown_key"


@pytest.mark.parametrize("route", ["keys/rename", "keys/recovery", "keys/remove"])
def test_only_its_user_changes_a_key(alice, guest, route):
    alice.add_key(ModelKey())
    before, body = alice.account, {"key": alice.keys[1]["id"], "label": "Mine", "on": False}
    assert guest.call(route, body).outcome == "logged_out"
    guest.sign_up(ModelKey(), "bob").add_key(ModelKey())
    assert guest.call(route, body).outcome == "unknown_key"
    assert alice.account == before


def test_account_has_sixteen_keys_at_most(alice):
    slow = alice.twin()
    answer = slow.begin("keys/add", ModelKey())
    for _ in range(15):
        alice.add_key(ModelKey())
    assert alice.call("keys/add/begin", {}).outcome == "too_many_keys"
    assert slow.finish("keys/add", answer) == "too_many_keys"


def test_keys_that_are_gone_make_way_but_not_their_notices(server, alice):
    server.push(alice.add_key(ModelKey()).revocation())
    for _ in range(17):
        alice.add_key(ModelKey())
        alice.call("keys/remove", {"key": alice.keys[1]["id"]})
    assert [key["label"] for key in alice.keys] == [f"Key {n}" for n in (1, 2, *range(5, 20))]
    assert len(alice.notices) == 1
