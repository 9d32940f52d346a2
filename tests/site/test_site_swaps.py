"""Recoveries, transfers and revocations, at a login and by push."""
import json
import sqlite3
from contextlib import closing

import pytest

from harness import chains
from harness.rp import MARKER, unb64
from harness.site import PUSH, RP_ID, ModelKey, RealKey, Reply, Visitor


def short(key):
    return key.credential.id[:4].hex()


def listed(visitor, name="alice"):
    return [unb64(each["id"]) for each in visitor.options("login", name)["allowCredentials"]]


def refusal(reply):
    assert 400 <= reply.status < 500 and reply.json.keys() == {"ok", "error"}
    return reply.outcome


@pytest.mark.parametrize("name", ["alice", None])
def test_recovered_prs_key_logs_in_and_the_thief_is_out(server, make_key, backup, computer, name):
    blue, green = make_key(), make_key()
    computer.setup(blue, backup, name="blue")
    Visitor(server).sign_up(RealKey(blue), "alice")
    computer.sync(blue)
    alice, thief = Visitor(server), Visitor(server)
    assert thief.log_in(RealKey(blue), name) == "login"
    computer.recover(backup, "blue", green)

    assert alice.log_in(RealKey(green), name) == "recovered"
    assert thief.account is None
    assert thief.log_in(RealKey(blue)) == "unknown_credential"
    assert [alice.log_in(RealKey(green), each) for each in (None, "alice", None)] == ["login"] * 3
    assert alice.history() == ["added", "recovered"]


@pytest.mark.parametrize("pushed", [False, True])
@pytest.mark.parametrize("step, kind", [(chains.recover, "recovered"),
                                        (chains.transfer, "transferred")])
def test_swap_ends_the_old_keys_sessions_and_leaves_a_notice(server, alice, blue, step, kind,
                                                             pushed):
    spare, elsewhere, owner = alice.add_key(ModelKey()), Visitor(server), Visitor(server)
    elsewhere.log_in(spare, "alice")
    green = blue.successor(step)
    if pushed:
        reply = server.push(green.chain)
        assert (reply.status, reply.json) == (200, {"ok": True, "kind": kind})
        assert reply.headers["Content-Type"] == "application/json" and not reply.cookies
        assert alice.account is None
    assert owner.log_in(green, "alice") == ("login" if pushed else kind)

    assert alice.account is None and alice.log_in(blue, "alice") == "unknown_credential"
    notice, = elsewhere.notices
    assert [notice[each] for each in ("kind", "old", "new", "pushed")] == [
        kind, short(blue), short(green), pushed]
    assert [(key["credential"], key["unattested"]) for key in owner.keys] == [
        (short(green), True), (short(spare), False)]


def test_notice_stays_until_its_own_user_dismisses_it(alice, blue, guest):
    green = blue.successor()
    alice.log_in(green, "alice")
    for turn in range(40):
        alice.call("keys/recovery", {"key": alice.keys[0]["id"], "on": turn % 2 == 1})
    alice.call("logout", {})
    alice.log_in(green)
    assert len(alice.history()) == 32
    which = {"event": alice.notices[0]["id"]}

    assert guest.call("notices/dismiss", which).outcome == "logged_out"
    guest.sign_up(ModelKey(), "bob")
    assert guest.call("notices/dismiss", which).outcome == "unknown_notice"
    assert len(alice.notices) == 1
    assert alice.call("notices/dismiss", which).outcome == "ok"
    assert alice.notices == [] and "recovered" in alice.history()


def test_two_simultaneous_logins_with_one_chain_swap_once(server, make_server, alice, blue):
    """Two processes get the logins while the test holds the database, and then race for it."""
    green = blue.successor()
    logins = []
    for each in server, make_server("--origin", server.origin):
        visitor = Visitor(each)
        green.count = -1  # a key with no counter, whose logins are good in either order
        logins.append((visitor, visitor.begin("login", green, "alice"), each.connect()))
    with closing(sqlite3.connect(server.db)) as db:
        db.execute("BEGIN IMMEDIATE")
        for visitor, answer, connection in logins:
            connection.request("POST", "/api/login/finish", json.dumps(answer), visitor.headers())
    replies = [Reply.read(connection) for _, _, connection in logins]

    assert sorted(reply.outcome for reply in replies) == ["login", "recovered"]
    for reply in replies:
        visitor = Visitor(server, {"session": reply.cookies["session"].value})
        assert [key["credential"] for key in visitor.keys] == [short(green)]
        assert visitor.history() == ["added", "recovered"]


def test_swap_that_fails_midway_changes_nothing(server, alice, blue, guest):
    before, green = alice.account, blue.successor()
    server.sql("CREATE TRIGGER full BEFORE INSERT ON sessions"
               " BEGIN SELECT RAISE(ABORT, 'no room'); END")
    reply = guest.call("login/finish", guest.begin("login", green, "alice"))
    assert (reply.status, reply.outcome) == (500, "internal") and not reply.cookies
    assert alice.account == before
    server.sql("DROP TRIGGER full")
    assert guest.log_in(green, "alice") == "recovered"


def test_chain_whose_new_id_belongs_to_another_account_is_refused(server, alice, blue):
    bobs = ModelKey()
    bob = Visitor(server).sign_up(bobs, "bob")
    before = alice.account, bob.account
    green = blue.successor(credential=chains.Credential(bobs.credential.id))
    assert Visitor(server).log_in(green, "alice") == "id_taken"
    assert Visitor(server).log_in(green) == "id_taken"
    assert refusal(server.push(green.chain)) == "id_taken"
    assert (alice.account, bob.account) == before


def test_switch_refuses_chains_and_takes_the_marker_away(server, alice, blue, guest):
    green, key = blue.successor(), alice.keys[0]["id"]
    assert listed(guest) == [blue.credential.id, MARKER]
    for _ in range(2):
        assert alice.call("keys/recovery", {"key": key, "on": False}).outcome == "ok"
    assert alice.log_in(blue, "alice") == "login" and not alice.keys[0]["recoverable"]
    assert listed(guest) == [blue.credential.id]
    assert guest.log_in(green, "alice") == "unrecoverable"
    assert refusal(server.push(green.chain)) == "unrecoverable"
    assert refusal(server.push(blue.revocation(chains.REVOKE_LAST))) == "unrecoverable"

    assert alice.call("keys/recovery", {"key": key, "on": "yes"}).outcome == "bad_request"
    alice.call("keys/recovery", {"key": key, "on": True})
    assert guest.log_in(green, "alice") == "recovered"
    assert guest.history() == ["added", "recovery_off", "recovery_on", "recovered"]


def test_revocation_spares_the_last_key_unless_it_is_forced(server, alice, blue, guest):
    assert refusal(server.push(blue.revocation())) == "last_credential"
    spare = alice.add_key(ModelKey())
    assert server.push(blue.revocation()).json == {"ok": True, "kind": "revoked"}
    assert alice.account is None and alice.log_in(blue, "alice") == "unknown_credential"
    assert refusal(server.push(blue.revocation())) == "unknown_credential"

    alice.log_in(spare, "alice")
    assert [(each["kind"], each["old"], each["new"]) for each in alice.notices] == [
        ("revoked", short(blue), "")]
    assert refusal(server.push(spare.revocation())) == "last_credential"
    assert server.push(spare.revocation(chains.REVOKE_LAST)).outcome == "revoked"
    assert guest.call("login/begin", {"name": "alice"}).outcome == "no_keys"
    assert guest.call("signup/begin", {"name": "alice"}).outcome == "name_taken"


def test_long_chain_is_pushed_in_pieces_and_each_only_once(server, alice, blue):
    green = blue.successor()
    red = green.successor(chains.transfer)
    assert refusal(server.push(red.chain)) == "unknown_credential"
    assert server.push(green.chain).outcome == "recovered"
    assert refusal(server.push(green.chain)) == "already_applied"
    assert server.push(red.chain).outcome == "transferred"
    assert alice.log_in(red) == "login" and len(alice.notices) == 2


def test_account_that_registered_a_seen_id_does_not_absorb_a_push(server, alice, blue):
    middle, last = chains.Credential(), chains.Credential()
    squatter = Visitor(server).sign_up(ModelKey(chains.Credential(middle.id)), "squatter")
    chain = chains.chain(blue.credential, chains.recover(blue.credential, middle, rp_id=RP_ID),
                         chains.transfer(middle, last, RP_ID))
    assert server.push(chain).outcome == "recovered"
    assert alice.log_in(ModelKey(last), "alice") == "login" and squatter.history() == ["added"]


def test_push_goes_on_to_other_accounts_after_a_success(server, alice, blue):
    green = blue.successor()
    squatter = Visitor(server).sign_up(ModelKey(green.credential), "squatter")
    chain = chains.chain(blue.credential,
                         chains.recover(blue.credential, green.credential, rp_id=RP_ID),
                         chains.revoke(green.credential, chains.REVOKE_LAST, rp_id=RP_ID))
    assert server.push(chain).outcome == "revoked"
    assert alice.account is None and squatter.account is None


def test_bad_pushes_change_nothing(server, alice, blue):
    chain, new = blue.successor().chain, chains.Credential()
    elsewhere = chains.chain(blue.credential, chains.recover(blue.credential, new))
    assert refusal(server.push(elsewhere)) == "bad_delegation"
    for body in b"", chain[:-1], bytes(4096):
        assert refusal(server.push(body)) == "bad_chain"
    assert server.push(bytes(4097)).outcome == "too_large"
    assert server.push(chain, **{"Content-Type": "text/plain"}).status == 415
    assert server.request("GET", PUSH).status == 404
    assert alice.history() == ["added"]
    assert server.push(iter([chain[:9], chain[9:]])).outcome == "recovered"
