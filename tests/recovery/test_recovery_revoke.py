"""prsctl revoke."""
import pytest

from harness.browser import working


@pytest.fixture
def second(make_key, accounts, web):
    """A key with no backup, which each account has too."""
    second = make_key()
    for account in accounts:
        account.register(second)
    web.serve(*accounts)
    return second


def test_each_site_gets_its_own_verdict(computer, key, backup, make_key, make_account, web):
    shared, alone, deaf, _ = accounts = [make_account().register(key) for _ in range(3)] + [
        make_account("far.example").register(key)]
    shared.register(second := make_key())
    web.serve(shared, alone)
    computer.setup(key, backup, name="old")
    result = computer.revoke(backup, "old", web, status=1)
    assert [line.split(": ")[1].split(" (")[0].split(".")[0] for line in result.stdout.splitlines()
            ] == ["removed", "refused as the last credential", "unsupported", "unreachable"]
    assert "3 of 4 credentials" in result.stderr
    assert backup.touches()[-1] == 'REMOVE the key "old" from its sites'
    assert working(accounts, key) == [False, True, True, True]
    assert shared.outcome(second) == "login"
    computer.sync(key, status=1)
    assert computer.refused_at(key) == ["backup-1"]
    assert computer.status(backup)["keys"][0]["standing"] == "revoked"

    computer.recover(backup, "old", new := make_key())
    assert (working([shared], new), alone.outcome(new)) == ([False], "recovered")


def test_nothing_happens_before_the_user_agrees_to_the_list(computer, key, backup, accounts, second,
                                                            web):
    result = computer.revoke(backup, "old", web, yes=False, status=1)
    assert all(f"{each.site.rp_id} (alice): remove" in result.stderr for each in accounts)
    assert web.hosts == [] and computer.status(backup)["keys"][0]["standing"] == "in use"
    computer.sync(key)


def test_one_site_leaves_the_key_in_use(computer, key, backup, accounts, second, web):
    computer.revoke(backup, "old", web, site="site2.example")
    assert working(accounts, key) == [True, False, True]
    computer.sync(key)
    assert "no record" in computer.revoke(backup, "old", web, site="x.example", status=1).stderr
    assert "no longer has it" in computer.revoke(backup, "old", web).stdout


def test_last_credential_goes_only_after_a_warning(computer, key, backup, accounts, web, tmp_path):
    web.serve(*accounts)
    refusal = computer.revoke(backup, "old", out=tmp_path, even_if_last=True, yes=False, status=1)
    assert "no way in" in refusal.stderr and list(tmp_path.glob("*.cbor")) == []
    computer.revoke(backup, "old", web, even_if_last=True)
    assert backup.touches()[-1].endswith("even where it is the last way in")
    assert [each.site.ids(b"alice") for each in accounts] == [[]] * 3


def test_writing_files_retires_the_key_only_after_a_question(computer, key, backup, accounts,
                                                             tmp_path):
    out, warning = tmp_path / "out", 'retires "old" at the service for good'
    assert warning in computer.revoke(backup, "old", out=out, yes=False, status=1).stderr
    assert list(out.iterdir()) == []
    one = computer.revoke(backup, "old", out=out, site="site1.example", yes=False)
    assert warning not in one.stderr and len(list(out.iterdir())) == 1
    computer.sync(key)
    assert warning in computer.revoke(backup, "old", out=out).stderr
    computer.sync(key, status=1)
    assert computer.refused_at(key) == ["backup-1"]


def test_files_revoke_as_the_network_would(computer, key, backup, accounts, second, tmp_path):
    computer.revoke(backup, "old", out=tmp_path / "out")
    for account, file in zip(accounts, sorted((tmp_path / "out").iterdir()), strict=True):
        assert account.site.push(file.read_bytes())["kind"] == "revoked"
    assert working(accounts, key) == [False] * 3 and working(accounts, second) == [True] * 3


@pytest.mark.parametrize("how", ["recover", "transfer", "both"])
def test_successor_is_never_stranded(computer, key, backup, new, accounts, second, web, make_key,
                                     how):
    if how == "recover":
        computer.recover(backup, "old", new, name="green")
    else:
        computer.transfer(key, new, name="green")
    if how == "both":
        computer.recover(backup, "green", new := make_key(), name="red")
    assert accounts[0].log_in(new)["ok"]
    result = computer.revoke(backup, "old", web, even_if_last=True)
    assert result.stdout.count("handed to") == 2
    assert working(accounts, key) == [False] * 3 and working(accounts, new) == [True] * 3


def test_what_the_old_key_registered_after_a_transfer_is_removed(
        computer, key, backup, new, accounts, web, make_account):
    computer.transfer(key, new)
    accounts.append(make_account().register(key))
    web.serve(*accounts)
    computer.sync(key)
    computer.revoke(backup, "old", web, even_if_last=True)
    assert working(accounts, key) == [False] * 4 and working(accounts, new) == [True] * 3 + [False]
    computer.sync(new)


def test_successor_that_this_backup_cannot_see_is_not_stranded(
        computer, key, backup, spare, new, accounts, second, web):
    computer.setup(key, spare)
    computer.recover(spare, "old", new)  # and the first backup is not confirmed
    assert computer.revoke(backup, "old", web, status=1).stdout.count("left alone") == 3
    assert web.hosts == [] and working(accounts, new) == [True] * 3


def test_lost_successor_is_out_before_the_site_has_seen_it(computer, key, backup, new, accounts,
                                                           second, web):
    computer.transfer(key, new, name="green")
    assert 'and with it "old"' in computer.revoke(backup, "green", web).stderr
    assert working(accounts, new) == [False] * 3


def test_twice_recovered_key_keeps_its_other_successor(computer, key, backup, new, accounts, second,
                                                       web, make_key):
    computer.recover(backup, "old", new, name="green")
    computer.recover(backup, "old", other := make_key(), name="red", yes=True)
    assert accounts[0].outcome(new) == "recovered"
    computer.revoke(backup, "green", web)
    assert working(accounts, new) == working(accounts, key) == [False] * 3
    assert working(accounts, other) == [False, True, True]


def test_thiefs_successor_gets_nothing_once_it_is_revoked(computer, key, backup, new, accounts,
                                                          second, web):
    computer.transfer(key, new, name="thief")
    web.sites.clear()
    computer.revoke(backup, "thief", web, status=1)
    web.serve(*accounts)
    computer.revoke(backup, "old", web)
    assert [list(each.site.swaps.values()) for each in accounts] == [[None]] * 3  # all removed
    assert working(accounts, new) == working(accounts, key) == [False] * 3


def test_of_two_successors_the_latest_gets_the_accounts(computer, key, backup, new, accounts, web,
                                                        make_key):
    web.serve(*accounts)
    computer.recover(backup, "old", new, name="green")
    computer.recover(backup, "old", latest := make_key(), name="red", yes=True)
    computer.revoke(backup, "old", web)
    assert working(accounts, key) == working(accounts, new) == [False] * 3
    assert [each.outcome(latest) for each in accounts] == ["login"] * 3
