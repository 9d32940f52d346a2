"""Sync, setup and status of a key that sheds entries."""
import shutil

import pytest

from harness import commands
from harness.protocol import Op
from harness.prsctl import PINS
from harness.relay import Relay
from mishaps import before, service_away
from service_file import ServiceFile, flipped

pytestmark = pytest.mark.long


def outcomes(accounts, key):
    return [account.outcome(key) for account in accounts]


def sites(computer, key):
    return sorted(each["site"] for each in computer.status(key, sites=True)["sites"])


def names(accounts):
    return sorted(account.site.rp_id for account in accounts)


def test_key_with_more_credentials_than_room_lists_and_recovers_them_all(
        computer, small, backup, new, many):
    result = computer.sync(small)
    assert ("3 credentials, and 4 older records" in result.stdout, result.prompts) == (True, [])
    status = computer.status(small, sites=True)
    assert [status[name] for name in ("verdict", "credentials", "shed", "missed")] == [
        "safe", 3, 4, 0]
    assert sorted((each["site"], each["user"], each.get("shed", False), each["coveredBy"])
                  for each in status["sites"]) == [
        (f"site{n}.example", "alice", n < 5, ["backup-1"]) for n in range(1, 8)]
    assert computer.drill(backup, key=small).would_recover == {"old": 7}
    small.destroy()
    computer.recover(backup, "old", new)
    assert outcomes(many, new) == ["recovered"] * 7
    assert many[1].outcome(new, listed=False) == "login"


def test_credentials_older_than_the_pairing_are_counted_until_a_login_notes_them(
        computer, small, backup, new, make_account):
    made = [make_account().register(small) for _ in range(5)]
    missed = "no room to note 2 credentials"
    assert missed in computer.setup(small, backup, name="old", pool=40).stderr
    assert "log in once" in computer.sync(small, status=1).stderr
    assert missed in computer.drill(backup, key=small).stderr
    status = computer.status(small)
    assert (status["verdict"], status["missed"]) == ("unsafe", 2) and missed in status["summary"]
    assert [each["reason"] for each in status["todo"]] == ["missed"]
    assert outcomes(made, small) == ["login"] * 5
    computer.sync(small)
    assert computer.status(small)["verdict"] == "safe"
    computer.recover(backup, "old", new)
    assert outcomes(made, new) == ["recovered"] * 5


def test_missed_credential_is_counted_off_once(computer, small, backup, make_account):
    for _ in range(3):
        make_account().register(small)
    account = make_account(discoverable=True).register(small)
    computer.setup(small, backup, pool=40)
    assert account.outcome(small) == "login"
    make_account(account.site.rp_id, discoverable=True).register(small)
    computer.sync(small)
    # Its stateless id works although it was overwritten, so this login notes it again.
    assert account.outcome(small) == "login"
    computer.sync(small)
    assert computer.status(small)["missed"] == 0
    assert computer.drill(backup).would_recover == {"key-1": 5}


def test_new_backup_gets_the_shed_entries_but_not_a_deleted_one(
        computer, small, backup, spare, new, many):
    many[1].register(small)
    result = computer.setup(small, spare, pool=2)
    assert "Copied" in result.stdout and len(result.prompts) == 3
    status = computer.status(small, sites=True)
    assert (status["verdict"], len(status["sites"])) == ("safe", 7)
    assert [(each["unsynced"], each["shedLacking"]) for each in status["backups"]] == [(0, 0)] * 2
    computer.recover(spare, "old", new, yes=True)
    assert computer.status(new)["credentials"] == 7
    assert outcomes(many, new) == ["recovered"] * 7


@pytest.fixture
def restored(computer, small, backup, spare, make_account, tmp_path):
    """Accounts of a key with two services. The first was restored to before they existed."""
    small.stop()
    small.entries = 4
    computer.setup(small.start(), backup, name="old", pool=80)
    computer.setup(small, spare, pool=80, service=tmp_path / "second.db")
    shutil.copy(computer.service, tmp_path / "copy")
    made = []
    for _ in range(3):
        made += [make_account().register(small) for _ in range(2)]
        computer.sync(small)
    shutil.copy(tmp_path / "copy", computer.service)
    return made


def test_restored_service_gets_the_shed_entries_from_another(
        computer, small, backup, new, restored):
    status = computer.status(small)
    assert (status["verdict"], status["shedLacking"]) == ("unfinished", 0)
    assert [each["shedLacking"] for each in status["backups"]] == [4, 0]
    askpass = computer.env.pop("PRS_ASKPASS")
    assert "PRS_ASKPASS" in computer.sync(small, status=1).stderr
    assert computer.status(small)["backups"][0]["uncovered"] == 0
    computer.env["PRS_ASKPASS"] = askpass
    result = computer.sync(small)
    assert ("Copied 4 records" in result.stdout, len(result.prompts)) == (True, 1)
    assert (computer.status(small)["verdict"], computer.sync(small).prompts) == ("safe", [])
    computer.recover(backup, "old", new, yes=True)
    assert outcomes(restored, new) == ["recovered"] * 6


def test_nothing_is_written_off_while_a_service_is_out_of_reach(
        computer, small, backup, restored, tmp_path):
    shutil.move(tmp_path / "second.db", tmp_path / "away")
    assert "waits for 4 records" in computer.sync(small, yes=True, status=1).text
    status = computer.status(small, sites=True, status=1)
    assert (status["unlisted"], status["writtenOff"]) == (4, 0)
    shutil.move(tmp_path / "away", tmp_path / "second.db")
    computer.sync(small)
    assert [each["shedLacking"] for each in computer.status(small)["backups"]] == [0, 0]
    assert sites(computer, small) == names(restored)


def test_user_can_give_up_a_service_that_is_gone(computer, small, restored, tmp_path):
    (tmp_path / "second.db").unlink()
    computer.sync(small, write_off=True, status=1)
    status = computer.status(small, sites=True, status=1)
    assert (status["writtenOff"], status["backups"][0]["unsynced"]) == (4, 0)


def test_record_that_nobody_has_is_reported_written_off_and_covered_at_its_next_login(
        computer, small, backup, new, make_account, tmp_path):
    computer.setup(small, backup, name="old", pool=80)
    shutil.copy(computer.service, tmp_path / "copy")
    made = []
    for count in 3, 2:
        made += [make_account().register(small) for _ in range(count)]
        computer.sync(small)
    shutil.copy(tmp_path / "copy", computer.service)
    assert "No service in reach has 2 records" in computer.sync(small, status=1).stderr
    status = computer.status(small)
    assert (status["verdict"], status["shedLacking"]) == ("unsafe", 2)
    assert "Wrote off 2 records" in computer.sync(small, yes=True).stderr
    status = computer.status(small, sites=True)
    assert (len(status["sites"]), status["writtenOff"]) == (3, 2)
    assert "written-off" in [each["reason"] for each in status["todo"]]
    assert outcomes(made[:2], small) == ["login"] * 2
    computer.sync(small)
    assert sites(computer, small) == names(made)
    computer.recover(backup, "old", new)
    assert outcomes(made, new) == ["recovered"] * 5


def test_damaged_record_makes_the_list_of_sites_unsafe(computer, small, many):
    service = ServiceFile(computer.service)
    records = service.records()
    records[1][3][0] = flipped(records[1][3][0])
    service.set_records(records)
    status = computer.status(small, sites=True)
    assert (status["verdict"], status["unlisted"], status["shedLacking"]) == ("unsafe", 1, 0)
    assert "list lacks 1 record" in computer.prsctl("status", key=small, sites=True).stdout


def test_record_that_a_backup_has_forged_reaches_no_other(computer, small, backup, spare, many):
    ServiceFile(computer.service).forge(1, backup)
    computer.setup(small, spare, status=1)
    status = computer.status(small, sites=True)
    assert [each["shedLacking"] for each in status["backups"]] == [0, 1]
    assert status["unlisted"] == 1


@pytest.mark.parametrize("op", [None, Op.RECALL, Op.RECORD, Op.PAIR_COMMIT])
def test_move_to_a_new_service_takes_the_shed_entries_along_even_if_it_is_killed(
        computer, small, backup, new, many, tmp_path, op):
    options = {"service": tmp_path / "next.db", "yes": True}
    if op:
        with before(op, small, computer.kill, skip=0 if op == Op.PAIR_COMMIT else 2) as relay:
            computer.setup(relay, backup, status=-9, **options)
    computer.setup(small, backup, **options)
    computer.service.unlink()
    status = computer.status(small, sites=True)
    assert (status["verdict"], status["writtenOff"]) == ("safe", 0)
    computer.recover(backup, "old", new)
    assert outcomes(many, new) == ["recovered"] * 7


def test_key_does_not_leave_a_service_out_of_reach_unasked(computer, small, backup, many, tmp_path):
    with before(Op.RECALL, small, computer.kill) as relay:
        computer.setup(relay, backup, service=tmp_path / "next.db", yes=True, status=-9)
    with service_away(computer):
        result = computer.setup(small, backup, service=tmp_path / "next.db", status=1)
    assert "Leave that service all the same?" in result.stderr
    assert sites(computer, small) == names(many)


@pytest.mark.parametrize("verb, options", [("retire", {"lost": "backup-1"}), ("rotate", {})])
def test_small_key_says_why_it_cannot_retire_or_rotate(computer, small, backup, verb, options):
    computer.setup(small, backup)
    result = computer.prsctl(verb, key=small, yes=True, status=1, **options)
    assert ('"prsctl transfer" to a key that can' in result.stderr, result.prompts) == (True, [])


def register(account, key):
    return commands.register(account.site, key, account.user, "-x", pin=PINS["key"]).result


def test_registration_makes_room_first_and_fits_the_request(computer, make_key, make_account, new):
    key, backups = make_key(small=True, entries=5), [make_key("backup") for _ in range(3)]
    for backup in backups:
        computer.setup(key, backup, name="old", pool=20)
    made, messages = [make_account().register(key) for _ in range(2)] + [make_account()], []
    with Relay(key, lambda _, message: messages.append(message)) as relay:
        register(made[-1], relay)
    assert computer.status(key)["missed"] == 0
    assert max(len(each.data) for each in messages if each.is_request) <= 1024
    computer.recover(backups[-1], "old", new, yes=True)
    assert outcomes(made, new) == ["recovered"] * 3


def test_registration_that_is_missed_says_so(computer, small, backup, make_account):
    computer.setup(small, backup)
    for _ in range(3):
        make_account().register(small)
    with service_away(computer):
        assert "no room to note 1 credential" in register(make_account(), small).stderr
