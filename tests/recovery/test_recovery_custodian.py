"""A backup that prs-custodian keeps."""
import hashlib
import itertools
import json
import os
import re
import signal
import subprocess
from contextlib import ExitStack, closing

import pytest
from fido2 import cbor

from harness import operations, program, sheets
from harness.custodian import DAY, HOUR, WAIT, WINDOW, Custodian
from harness.daemon import PATIENCE
from harness.device import (BAD_LOGIN, CONFLICT, MALFORMED, NOT_ENROLLED, NO_SESSION, OK,
                            PIN_REQUIRED, QUOTA, UNKNOWN_ROUTE, UNSUPPORTED)
from harness.files import sql
from harness.protocol import SYNC, Op, cose
from harness.prsctl import PINS
from harness.rp import b64
from service_file import flipped


@pytest.fixture
def make_custodian(tmp_path):
    numbers = itertools.count(1)
    with ExitStack() as cleanup:
        yield lambda *flags: cleanup.enter_context(
            closing(Custodian(tmp_path / f"custodian{next(numbers)}", *flags)))


@pytest.fixture
def custodian(make_custodian):
    return make_custodian()


class User:
    def __init__(self, computer, custodian, key):
        self.computer, self.custodian, self.key = computer, custodian, key
        self.sheet = computer.home / "code/recovery-code-1.txt"
        computer.env["SSL_CERT_FILE"] = str(custodian.certificate)

    def enrol(self, **options):
        return self.computer.prsctl("custodian", **{
            "key": self.key, "url": self.custodian.url, "out": self.sheet.parent, "pool": 4,
            "name": "old", "backup_name": "held", **options})

    def uses(self, verb, **options):
        self.computer.will_type(*sheets.lines(self.sheet))
        return self.computer.prsctl(verb, backup=self.custodian, **{"yes": True, **options})

    def is_kept_waiting(self):
        return "The custodian is waiting" in self.uses("drill", status=1).stderr

    def waits(self):
        assert self.is_kept_waiting()
        self.custodian.clock.advance(WAIT)

    def request_state(self, key=None):
        return next(backup["custodian"] for backup in self.computer.status(
            key or self.key)["backups"] if "custodian" in backup)

    def vetoes(self, key=None, **options):
        return self.computer.prsctl("veto", key=key or self.key, **options)


@pytest.fixture
def account(key, make_account):
    return make_account().register(key)


@pytest.fixture
def user(computer, custodian, key, account):
    user = User(computer, custodian, key)
    assert "PRC1" not in user.enrol().text
    return user


def test_recovery_code_recovers_after_the_wait_on_a_new_computer(user, custodian, make_computer,
                                                                 key, new, account):
    key.destroy()
    custodian.close()
    custodian.start()
    user.computer = make_computer()
    options = {"lost": "old", "to": new, "ca": custodian.certificate}
    assert "Start the wait?" in user.uses("recover", yes=False, status=1, **options).stderr
    custodian.clock.advance(WAIT)
    for seconds in (WAIT - HOUR, HOUR):
        assert "Run this command again after" in user.uses("recover", status=1, **options).stderr
        custodian.clock.advance(seconds)
    user.uses("recover", **options)
    assert account.outcome(new) == "recovered"


def test_every_use_waits_and_a_release_holds_for_its_window(user, custodian, new):
    assert "is waiting" in user.uses("setup", key=new, status=1).stderr
    custodian.clock.advance(WAIT)
    user.uses("setup", key=new, pool=4)
    custodian.clock.advance(WINDOW - HOUR)
    user.uses("drill")
    custodian.clock.advance(HOUR)
    assert user.is_kept_waiting()
    user.vetoes(new)
    assert user.request_state(new)["state"] == "vetoed"


def test_custodian_holds_neither_root_nor_code_nor_a_way_to_ask(user, custodian, computer):
    code, stored = sheets.content(user.sheet), custodian.db.read_bytes()
    ((ticket, token, sealed),) = sql(custodian.db, "SELECT ticket, steward, sealed FROM deposits")
    deposit = sheets.unseal(code, "deposit", sealed)
    root, service = deposit[:32], deposit[32:]
    assert service == bytes(computer.service)
    assert ticket == hashlib.sha256(sheets.derive(code, "ticket")).digest()
    assert token == hashlib.sha256(sheets.derive(root, "steward")).digest()
    assert not any(secret in stored for secret in (code, root, service, b"held"))
    assert custodian.call("request", ticket, True)[0] == NOT_ENROLLED
    assert {path.stat().st_mode & 0o777 for path in (custodian.db, user.sheet)} == {0o600}


def test_custodian_cannot_pass_off_another_root(user, custodian):
    ((sealed,),) = sql(custodian.db, "SELECT sealed FROM deposits")
    sql(custodian.db, "UPDATE deposits SET sealed = ?", flipped(sealed))
    user.waits()
    assert "is damaged" in user.uses("drill", status=1).stderr


def test_a_custodian_is_never_the_service(user, custodian):
    deposit = sheets.seal(sheets.content(user.sheet), "deposit",
                          os.urandom(32) + f"{custodian.url.upper()}/service".encode())
    sql(custodian.db, "UPDATE deposits SET sealed = ?", deposit)
    user.waits()
    assert "is where the service is" in user.uses("drill", status=2).stderr


def test_a_custodian_may_not_share_the_services_host(computer, custodian, key):
    user = User(computer, custodian, key)
    result = user.enrol(url="https://shared.example", service="https://shared.example:8443",
                        connect_to=f"::127.0.0.1:{custodian.port}", status=2)
    assert "is where the service is" in result.stderr and not user.sheet.exists()


def test_plain_http_on_loopback_serves_too(computer, key, tmp_path):
    with closing(Custodian(tmp_path / "plain", tls=False)) as custodian:
        user = User(computer, custodian, key)
        user.enrol()
        assert user.request_state()["state"] == "idle"


def test_sync_and_status_tell_of_a_request_and_a_veto_ends_it(user, custodian, computer, key):
    assert "custodian" not in computer.sync(key).stderr
    assert user.request_state() == {"url": custodian.url, "state": "idle", "vetoesLeft": 3}
    idle = user.vetoes()
    assert "No request" in idle.stdout and idle.prompts == []
    assert user.is_kept_waiting()
    assert 'asked for the backup "held"' in computer.sync(key).stderr
    status = computer.status(key)
    assert (status["verdict"], status["todo"][0]["reason"]) == ("unsafe", "custodian")
    assert "prsctl veto" in " ".join(computer.prsctl("status", key=key).stdout.split())
    computer.types("key", b"wrong PIN\n")
    user.vetoes(status=1)
    assert user.request_state()["state"] == "waiting"
    computer.types("key", PINS["key"].encode())
    assert re.search("Vetoed.*2 more times", user.vetoes().stdout, re.DOTALL)
    assert (user.request_state()["state"], user.request_state()["vetoesLeft"]) == ("vetoed", 2)
    assert computer.status(key)["verdict"] == "safe"
    custodian.clock.advance(WAIT)
    refused = user.uses("drill", status=1).stderr
    assert "vetoed the last request" in refused and "is waiting" in refused


def test_a_release_shows_on_the_key_and_its_taker_cannot_hide_it(user, custodian, computer, key):
    user.waits()
    user.uses("drill")
    assert "--yes" in user.enrol(status=1).stderr
    user.enrol(yes=True)  # which ends by closing an enrolment
    assert 'gave the backup "held" out' in computer.sync(key).stderr
    assert "given out already" in user.vetoes().stdout
    assert user.is_kept_waiting()
    custodian.clock.advance(WAIT + WINDOW)
    assert "Last given out" in computer.prsctl("status", key=key).stdout


def test_watch_tells_of_a_request_once(user, computer, key, clock, make_account, start_watch):
    plain = computer.env
    computer.env = {**plain, **clock.env}
    watch = start_watch(key)
    computer.env = plain
    watch.says("covers everything")
    assert user.is_kept_waiting()
    clock.advance(601)
    watch.says("has asked for the backup")
    clock.advance(601)
    make_account().register(key)
    watch.says("covers everything")
    assert sum("has asked" in line for line in watch.said) == 1


def test_a_custodian_that_cannot_be_asked_is_a_warning(user, custodian, computer, key,
                                                       make_account):
    del computer.env["SSL_CERT_FILE"]
    assert "certificate" in computer.sync(key).stderr
    custodian.close()
    make_account().register(key)
    assert "would go unnoticed" in computer.sync(key).stderr
    status = computer.status(key)
    assert (status["verdict"], status["credentials"], status["uncovered"]) == ("unknown", 2, 0)
    assert "Cannot reach the custodian" in user.vetoes(status=1).stderr


def test_a_veto_reaches_one_custodian_although_another_is_down(user, custodian, computer, key,
                                                               tmp_path):
    with closing(Custodian(tmp_path / "second", tls=False)) as second:
        computer.prsctl("custodian", key=key, url=second.url, out="second", pool=4)
        computer.will_type(*sheets.lines(computer.home / "second/recovery-code-1.txt"))
        computer.drill(second, yes=True, status=1)
        custodian.close()
        assert "1 of 2 custodians" in user.vetoes(status=1).stderr
        assert [each["custodian"].get("state") for each in computer.status(key)["backups"]] == [
            None, "vetoed"]


def test_a_key_with_no_custodian_has_nothing_to_veto(computer, key, backup):
    computer.setup(key, backup)
    result = computer.prsctl("veto", key=key, status=1)
    assert "nothing to veto" in result.stderr and result.prompts == []


def test_keys_that_the_custodian_never_met_can_veto(user, computer, key, backup, new, make_key):
    computer.setup(key, backup)
    computer.transfer(key, new, name="green", yes=True)
    computer.recover(backup, "green", third := make_key(), yes=True)
    for each in (key, third):  # the first has renewed its identity
        assert user.is_kept_waiting()
        user.vetoes(each)
        assert user.request_state(each)["state"] == "vetoed"


def test_a_thief_with_a_key_and_its_pin_delays_a_recovery_but_cannot_block_it(user, key, new,
                                                                              account):
    for _ in range(3):
        assert user.is_kept_waiting()
        user.custodian.clock.advance(WAIT - HOUR)
        user.vetoes()
        user.custodian.clock.advance(2 * HOUR)
    user.waits()
    state = user.request_state()
    assert state["vetoesLeft"] == 0 and "no veto is left" in state["notice"]
    assert "No veto is left" in user.vetoes(status=1).stderr
    user.uses("recover", lost="old", to=new)
    assert account.outcome(new) == "recovered"
    assert "recovered or revoked" in user.vetoes(status=1).stderr
    assert user.request_state(new)["vetoesLeft"] == 3


def test_a_revoked_key_and_its_later_successor_cannot_veto(user, computer, key, new, backup,
                                                           tmp_path):
    computer.setup(key, backup)
    user.waits()
    user.uses("revoke", lost="old", out=tmp_path)
    assert "recovered or revoked" in user.vetoes(status=1).stderr
    computer.recover(backup, "old", new, yes=True, status=None)
    assert "knows no such" in user.vetoes(new, status=1).stderr


def test_vetoes_come_back_once_the_asking_stops(user, custodian):
    assert user.is_kept_waiting()
    user.vetoes()
    custodian.clock.advance(WAIT + WINDOW)
    assert user.is_kept_waiting()
    assert user.request_state()["vetoesLeft"] == 3


def test_a_veto_needs_the_pin_a_fresh_challenge_and_this_origin(user, custodian, key, new,
                                                                monkeypatch):
    assert user.is_kept_waiting()
    ((held,),) = sql(custodian.db, "SELECT id FROM deposits")
    new.set_pin(PINS["key"])
    ours, unmet = operations.Device(key), operations.Device(new)

    def assertion(device, origin=custodian.url):
        (challenge,) = custodian.call("challenge")[1]
        data = json.dumps({"type": "webauthn.get", "challenge": b64(challenge),
                           "origin": origin}).encode()
        monkeypatch.setattr(operations, "HASH", hashlib.sha256(data).digest())
        device.send(device.request(Op.LOGIN) if device.secret else [Op.LOGIN, []], operations.HASH)
        return [held, device.card, b"", challenge, data, device.reply[2], device.reply[3]]

    assert custodian.call("veto", *assertion(ours))[0] == PIN_REQUIRED
    for device in (ours, unmet):
        device.begin(SYNC)
    assert custodian.call("veto", *assertion(unmet))[0] == NOT_ENROLLED
    forged = assertion(unmet)
    forged[2] = cbor.encode([1, ours.id, [[1, unmet.id, cose(unmet.card[1]), forged[6]]]])
    assert custodian.call("veto", *forged)[0] == NOT_ENROLLED
    assert custodian.call("veto", *assertion(ours, "https://other.example"))[0] == BAD_LOGIN
    used = assertion(ours)
    assert custodian.call("look", *used)[0] == OK
    assert custodian.call("veto", *used)[0] == NO_SESSION
    stale = assertion(ours)
    custodian.clock.advance(600)
    assert custodian.call("veto", *stale)[0] == NO_SESSION
    assert custodian.call("admit", held, bytes(32), unmet.card)[0] == NOT_ENROLLED
    assert custodian.call("dismiss", held, bytes(32), ours.id)[0] == NOT_ENROLLED
    assert custodian.call("veto", *assertion(ours))[1][0] == 3
    assert user.request_state()["state"] == "vetoed"


def test_guesses_are_limited_and_lock_nobody_else_out(user, custodian, computer):
    def guess():
        return custodian.call("request", os.urandom(32), True, source="127.0.0.2")[0]

    ticket = sheets.derive(sheets.content(user.sheet), "ticket")
    assert [guess() for _ in range(11)] == [NOT_ENROLLED] * 10 + [QUOTA]
    assert custodian.call("request", ticket, False, source="127.0.0.2",
                          X_Forwarded_For="192.0.2.1")[0] == QUOTA
    assert {custodian.call("request", ticket, False)[0] for _ in range(11)} == {OK}
    custodian.clock.advance(HOUR)
    assert guess() == NOT_ENROLLED
    good = "".join(sheets.lines(user.sheet))
    computer.will_type(good[:-2], sheets.block("PRC1", os.urandom(19)).lower())
    said = computer.drill(custodian, status=1).stderr
    assert "typing mistake, so it was not tried" in said and "has no backup under that" in said


def test_behind_a_proxy_a_client_is_its_last_forwarded_network(make_custodian):
    custodian = make_custodian("--behind-proxy", "--origin", "https://custodian.example",
                               "--rate", "1")
    assert [custodian.http("POST", "/challenge", b"", X_Forwarded_For=client)[0] for client in (
        "192.0.2.1", "192.0.2.2, 192.0.2.1", "192.0.2.2", "2001:db8::1", "2001:db8::2",
        "2001:db8:0:1::1")] == [200, 429, 200, 200, 429, 200]


def test_users_of_one_custodian_are_apart(make_custodian, make_computer, make_key):
    custodian = make_custodian("--max-users", "2")
    one, other, third = (User(make_computer(), custodian, make_key()) for _ in range(3))
    one.enrol()
    other.enrol()
    assert "no more users" in third.enrol(status=1).stderr
    assert third.computer.status(third.key)["backups"] == []
    assert one.is_kept_waiting()
    assert other.vetoes().prompts == []
    assert other.request_state() == {"url": custodian.url, "state": "idle", "vetoesLeft": 3}
    assert one.request_state()["state"] == "waiting"
    ((held,), _) = sql(custodian.db, "SELECT id FROM deposits")
    custodian.close()
    custodian.flags += ["--max-users", "3"]
    custodian.start()
    assert custodian.call("enrol", held, bytes(32), bytes(32), b"mine")[0] == CONFLICT


def test_a_killed_enrolment_is_finished_by_running_it_again(computer, custodian, key, new, backup,
                                                            account, dying):
    computer.setup(key, backup, name="old")
    user, states = User(computer, custodian, key), set()
    plain = computer.env
    for change in itertools.chain(range(2, 8, 2), range(8, 200, 7)):
        computer.env = {**plain, **dying(change)}
        status = user.enrol(yes=True, status=None).status
        computer.env = plain
        if status != -signal.SIGKILL:
            break
        backups = computer.status(key)["backups"]
        states.add(backups[1]["custodian"]["state"] if backups[1:] else None)
    assert status == 0 and states == {None, "enrolling"}
    assert sql(custodian.db, "SELECT count(*) FROM deposits") == [(1,)]
    user.waits()
    user.uses("recover", lost="old", to=new)
    assert account.outcome(new) == "recovered"


def test_an_enrolment_that_no_key_took_up_is_dropped(computer, custodian, key):
    user = User(computer, custodian, key)
    computer.types("key", b"no\n")
    user.enrol(status=1)
    abandoned = sql(custodian.db, "SELECT id FROM deposits")
    custodian.clock.advance(DAY)
    computer.types("key", PINS["key"].encode())
    user.enrol(yes=True)
    assert len({*abandoned, *sql(custodian.db, "SELECT id FROM deposits")}) == 2
    assert sql(custodian.db, "SELECT count(*) FROM deposits") == [(1,)]


def test_no_sheet_names_a_custodian_that_is_unfit(computer, custodian, key):
    user = User(computer, custodian, key)
    assert "this computer alone" in user.enrol(
        url="http://custodian.example", connect_to=f"::127.0.0.1:{custodian.port}", status=2).stderr
    assert "255 bytes together" in user.enrol(service=computer.home / ("s" * 120), status=2,
                                              url=custodian.url + "/" + "c" * 130).stderr
    assert "no such route" in user.enrol(url=custodian.url + "/wrong", status=1).stderr
    assert not user.sheet.exists()


def test_bad_requests_are_refused(custodian):
    assert custodian.http("GET", "/challenge")[0] == 404
    assert custodian.http("PUT", "/challenge")[0] == 501
    assert custodian.http("POST", "/" + "x" * 33)[0] == 404
    assert custodian.http("POST", "/challenge", Content_Type="text/plain")[0] == 415
    assert custodian.http("POST", "/challenge", Content_Length="8193")[0] == 413
    for body, status in ((b"", MALFORMED), (bytes(8192), MALFORMED), (b"\x82\x02\x80", UNSUPPORTED),
                         (iter([b"\x82\x01", b"\x80"]), OK)):
        assert cbor.decode(custodian.http("POST", "/challenge", body)[1])[0] == status
    assert custodian.call("nothing")[0] == UNKNOWN_ROUTE
    for route, count in (("enrol", 4), ("request", 2), ("admit", 3), ("dismiss", 3), ("close", 2),
                         ("look", 7), ("veto", 7)):
        assert custodian.call(route, *[b""] * count)[0] == MALFORMED
    assert custodian.call("enrol", bytes(16), bytes(32), bytes(32), bytes(1025))[0] == MALFORMED


@pytest.mark.parametrize("flags, status, said", [
    ("--wait 7", 2, "a number and a unit"), ("--wait 0d", 2, "a number and a unit"),
    ("--window 366d", 2, "a number and a unit"), ("--listen 127.0.0.1", 2, "address and a port"),
    ("--listen 127.0.0.1:65536", 2, "0 to 65535"), ("--behind-proxy", 2, "--origin is needed"),
    ("--listen 0.0.0.0:0 --db other", 2, "needs --tls-cert"),
    ("--tls-cert other", 2, "go together"),
    ("--tls-cert other --tls-key other", 1, "cannot start"), ("--db other", 1, "cannot use other")])
def test_server_says_why_it_does_not_start(tmp_path, flags, status, said):
    (tmp_path / "other").write_text("some other file\n" * 100)
    result = subprocess.run(
        [program("prs-custodian"), "--listen", "127.0.0.1:0", "--db", "db", *flags.split()],
        cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE)
    assert (result.returncode, result.stdout) == (status, "") and said in result.stderr
    assert (tmp_path / "other").read_text() == "some other file\n" * 100
