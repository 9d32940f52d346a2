"""Transfer from a key that sheds entries, and recovery and transfer onto one."""
import re

import pytest

from harness.browser import NO_CREDENTIAL, working
from harness.protocol import Op
from mishaps import before, service_away
from service_file import ServiceFile

pytestmark = pytest.mark.long


def waiting(result):
    """The numbers of the sites that the command lists as waiting for room."""
    return [int(n) for n in re.findall(r"  site(\d+)", result.stdout.partition("wait for room")[2])]


def test_transfer_takes_its_list_from_the_records_and_a_recovery_leaves_that_out(
        computer, small, backup, new, many, make_key, make_account):
    many[1].register(small)  # the deletion of a shed entry, which is not synced yet
    computer.transfer(small, new, name="green")
    assert computer.status(new)["credentials"] == 7
    assert [each.outcome(new) for each in many] == ["transferred"] * 7
    assert computer.status(small)["verdict"] == "transferred"
    later = make_account().register(small)
    computer.sync(small)
    text = computer.recover(backup, "old", last := make_key(), yes=True).stdout
    assert "Left out 7 credentials that the key had" in text and "Left out 1 deleted" in text
    assert computer.status(last)["credentials"] == 1
    assert working([later, many[0]], last) == [True, False]
    computer.recover(backup, "green", last)
    assert working(many, last) == [True] * 7


def test_thiefs_transfer_from_a_small_key_hides_nothing(
        computer, small, backup, new, many, make_key):
    computer.transfer(small, make_key())
    computer.recover(backup, "old", new, yes=True, include_deleted=True)
    assert [each.outcome(new) for each in many] == ["recovered"] * 7


def test_credential_that_is_covered_twice_moves_once(computer, small, new, many):
    small.stop()
    small.prints += 101  # this resizes its table of fingerprints, so it finds few of them
    small.start()
    for account in many[:4]:
        assert account.outcome(small) == "login"
        computer.sync(small)
    assert len(ServiceFile(computer.service).records()) > 8
    assert len(computer.status(small, sites=True)["sites"]) == 7
    computer.transfer(small, new)
    assert computer.status(new)["credentials"] == 7
    assert working(many, new) == [True] * 7


def test_transfer_moves_nothing_unless_it_has_the_whole_list(computer, small, new, many):
    with service_away(computer):
        assert "is missing" in computer.transfer(small, new, status=1).stderr
    service = ServiceFile(computer.service)
    records = service.records()
    service.set_records(records[:2] + records[3:])
    assert "1 of them could not be had" in computer.transfer(small, new, status=1).stderr
    assert many[0].log_in(new) == NO_CREDENTIAL
    service.set_records(records)
    computer.transfer(small, new)
    assert working(many, new) == [True] * 7


def test_missed_credential_is_reported_and_goes_in_a_second_transfer(
        computer, small, backup, new, make_account):
    made = [make_account().register(small) for _ in range(4)]
    computer.setup(small, backup, pool=40)
    assert "no room to note 1 credential" in computer.transfer(small, new, status=1).stderr
    assert made[3].outcome(small) == "login"
    assert computer.status(new)["credentials"] == 3
    computer.transfer(small, new)
    assert computer.status(new)["credentials"] == 4
    assert working(made, new) == [True] * 4


class Move:
    """Five accounts on their way to a key with room for two chains."""

    def __init__(self, verb, computer, key, backup, target, accounts):
        self.verb, self.computer, self.key, self.backup = verb, computer, key, backup
        self.target, self.accounts, self._id = target, accounts, computer.status(key)["id"]

    def run(self, status=1, to=None, **options):
        giver = {"key": self.key} if self.verb == "transfer" else {
            "backup": self.backup, "lost": "old"}
        return self.computer.prsctl(
            self.verb, to=to or self.target, name="green", status=status, **giver, **options)

    def is_finished(self):
        if self.verb == "transfer":
            return self.computer.status(self.key)["id"] != self._id
        return "recovered" in [
            each["standing"] for each in self.computer.status(self.backup)["keys"]]


@pytest.fixture(params=["recover", "transfer"])
def move(request, computer, key, backup, make_key, make_account, web):
    made = [make_account(discoverable=n == 1).register(key) for n in range(5)]
    computer.setup(key, backup, name="old", pool=40)
    web.serve(*made)
    target = make_key(small=True, entries=4, steps=2)
    return Move(request.param, computer, key, backup, target, made)


def test_sites_that_wait_are_named_and_move_once_others_have_settled(computer, move, web, new):
    result = move.run(site="SITE4.example")
    assert waiting(result) == [2, 3, 5] and "no room for 3 more" in result.stderr
    assert not move.is_finished()
    assert waiting(move.run()) == [2, 3, 5]
    assert working(move.accounts, move.target) == [True, False, False, True, False]
    assert working(move.accounts[:1], move.target) == [True]  # the second login settles it
    assert waiting(move.run()) == [3, 5]
    computer.push(move.target, web)
    assert " 5 credentials" in move.run(status=0).stdout and move.is_finished()
    assert working(move.accounts, move.target) == [True] * 5
    assert move.accounts[1].outcome(move.target, listed=False) == "login"
    assert len(computer.status(move.target, sites=True)["sites"]) == 5
    computer.recover(move.backup, "green", new)
    assert working(move.accounts, new) == [True] * 5


def test_settled_chain_is_not_inherited_again_when_its_fingerprint_is_gone(computer, move, web):
    move.run()
    computer.push(move.target, web)
    move.target.stop()
    move.target.prints += 101
    move.target.start()
    assert waiting(move.run()) == [5]


def test_chain_that_is_put_off_frees_its_room_and_comes_back_only_by_name(computer, move, web):
    first, second = move.accounts[:2]
    del web.sites[first.site.rp_id], web.sites[second.site.rp_id]
    move.run()
    assert computer.push(move.target, web, put_off=True).stdout.count(": put off.") == 2
    assert computer.status(move.target)["pending"] == 0
    assert waiting(move.run()) == [5]
    computer.push(move.target, web)
    text = move.run(status=0, site=second.site.rp_id, yes=True).stdout
    assert re.search(r"put off .*:\n  site1.example \(alice\)\n(?! )", text)
    assert working(move.accounts, move.target) == [False] + [True] * 4


@pytest.mark.parametrize("move", ["transfer"], indirect=True)
def test_old_key_does_not_renew_unasked_while_a_chain_is_put_off(computer, move, web):
    del web.sites["site1.example"]
    for _ in range(2):
        move.run()
        computer.push(move.target, web, put_off=True)
    assert "Finish without 1 credential?" in move.run().stderr and not move.is_finished()


@pytest.mark.parametrize("move", ["recover"], indirect=True)
def test_only_a_small_key_puts_off_and_a_silent_site_only_by_name(computer, move, web, key):
    assert "puts none off" in computer.push(key, web, put_off=True, status=1).stderr
    computer.push(move.target, out="out", put_off=True, status=2)
    assert "no credential for nowhere.example" in move.run(site="nowhere.example").stderr
    move.run()
    computer.push(move.target, web, put_off=True, ca=None, status=1)
    assert computer.status(move.target)["pending"] == 2
    computer.push(move.target, web, put_off=True, ca=None, site="site2.example")
    assert computer.status(move.target)["pending"] == 1


def test_new_key_that_is_full_of_uncovered_credentials_is_synced_first(
        computer, move, make_account):
    for _ in range(4):
        make_account().register(move.target)
    assert waiting(move.run()) == [3, 4, 5]
    status = computer.status(move.target, sites=True)
    assert (status["uncovered"], status["pending"], len(status["sites"])) == (0, 2, 6)


@pytest.mark.parametrize("verb", ["recover", "transfer"])
def test_backup_that_is_handed_on_gets_the_new_keys_shed_entries(
        computer, small, key, spare, backup, many, new, make_account, verb):
    account = make_account().register(key)
    computer.setup(key, spare, name="other", pool=40, backup_name="spare")
    small.stop()
    small.entries = 5
    small.start()
    if verb == "recover":
        computer.setup(key, backup, pool=40)
        computer.recover(backup, "other", small, yes=True)
    else:
        computer.transfer(key, small)
    assert [each["unsynced"] for each in computer.status(small)["backups"]] == [0, 0]
    computer.recover(spare, "old", new, yes=True)
    assert working([*many, account], new) == [True] * 8


def test_history_that_can_never_fit_is_called_that(
        computer, key, backup, small, make_key, accounts):
    for name in "ab":
        computer.transfer(key, key := make_key(), name=name)
    result = computer.recover(backup, "b", small, status=1)
    assert waiting(result) == [1, 2, 3] and "too long for this key" in result.stderr


@pytest.mark.parametrize("op, victim", [(Op.ACCEPT, "key"), (Op.STORED, "prsctl")])
def test_kill_on_the_way_to_a_small_key_loses_nothing(computer, move, web, op, victim):
    move.run()
    computer.push(move.target, web)
    kill = computer.kill if victim == "prsctl" else lambda: move.target.process.kill() or True
    with before(op, move.target, kill, skip=op == Op.ACCEPT) as relay:
        move.run(to=relay, status=1 if victim == "key" else -9)
    move.target.kill()
    move.target.start()
    assert waiting(move.run()) == [5]
    computer.push(move.target, web)
    move.run(status=0)
    assert working(move.accounts, move.target) == [True] * 5


@pytest.mark.parametrize("op, skip", [(Op.SIGN_OVER, 3), (Op.RENEW, 0)])
def test_kill_in_a_transfer_between_small_keys_loses_nothing(
        computer, small, many, make_key, op, skip):
    target = make_key(small=True)
    with before(op, small, computer.kill, skip=skip) as relay:
        computer.transfer(relay, target, status=-9)
    computer.transfer(small, target)
    assert len(computer.status(target, sites=True)["sites"]) == 7
    assert [each.outcome(target) for each in many] == ["transferred"] * 7
