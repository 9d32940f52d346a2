"""prsctl status: the verdict, the table of sites, and what to do next."""
import re
import shutil
import unicodedata

import pytest

from harness.operations import ES256, HASH, Device
from harness.protocol import ROTATE, Op

pytestmark = pytest.mark.long

POOL = 20  # enough that status does not call the pool low


@pytest.fixture
def accounts(accounts, computer, key, backup):
    computer.setup(key, backup, pool=POOL)
    return accounts


@pytest.fixture
def advice(computer):
    """advice(device) is the verdict and then the reasons, most urgent first."""
    def ask(device, **options):
        status = computer.status(device, **options)
        return [status["verdict"], *(each["reason"] for each in status["todo"])]

    return ask


@pytest.fixture
def screen(computer):
    """screen(device) is the text, which must fit 80 columns but for the service's path."""
    def show(device, **options):
        text = computer.prsctl("status", **{device.role: device}, **options).stdout
        text = text.replace(str(computer.service), "FILE")
        assert max(map(columns, text.splitlines())) < 80, text
        return text

    return show


def columns(line):
    return sum(2 if unicodedata.east_asian_width(each) == "W" else 1 for each in line)


def table(text):
    """The cells of each row, under the group's heading."""
    return {title: [re.split("  +", row.strip()) for row in rows.splitlines()]
            for title, rows in re.findall(r"^(\w.*\(\d+\))\n  SITE.*\n((?:.+\n)+)", text, re.M)}


def register(key, site, name="alice", **extensions):
    key.ctap().make_credential(HASH, {"id": site}, {"id": b"1", "name": name}, [ES256],
                               extensions=extensions or None)


def test_verdict_comes_first_and_names_need_the_pin(computer, key, accounts, make_account, screen):
    assert screen(key) == """\
SAFE: Every credential is covered, for sites that take chains.

Key "old": 3 credentials
Backup "backup-1": 3 covered, 0 not covered, 20 offers left
  Service: FILE

"prsctl status --sites" names the sites. It takes the PIN and a touch.
"""
    make_account("late.example").register(key)
    assert screen(key, sites=True) == """\
UNSAFE: 1 of 4 credentials would be lost with this key.

Key "old": 4 credentials
Backup "backup-1": 3 covered, 1 not covered, 20 offers left
  Service: FILE

Not covered (1)
  SITE                   STATE     TAKES CHAINS  COVERED BY
  late.example (alice)   -         unknown       none

Nothing to do (3)
  SITE                   STATE     TAKES CHAINS  COVERED BY
  site1.example (alice)  -         unknown       backup-1
  site2.example (alice)  -         unknown       backup-1
  site3.example (alice)  -         unknown       backup-1

To do
  1. Run "prsctl sync", so that "backup-1" covers 1 more credential.
"""


def test_following_the_advice_makes_a_key_safe(computer, key, backup, make_account, advice):
    make_account().register(key)
    assert (advice(key), advice(backup)) == (["unsafe", "setup"],) * 2
    computer.setup(key, backup, pool=1)
    assert advice(key) == advice(backup) == ["safe", "pool"]
    make_account().register(key)
    assert advice(key) == ["unsafe", "sync", "pool"]
    make_account().register(key)
    assert advice(key) == ["unsafe", "pool"]
    computer.setup(key, backup, pool=POOL)
    assert advice(key) == advice(backup) == ["safe"]


@pytest.mark.parametrize("how", ["recover", "transfer"])
def test_new_key_has_a_checklist_that_logins_and_pushes_work_off(
        computer, key, backup, new, accounts, web, advice, screen, how):
    if how == "recover":
        computer.recover(backup, "old", new)
    else:
        computer.transfer(key, new)
    assert screen(new).startswith(
        "UNFINISHED: The key that this one replaces may still work at 3 sites.\n")
    assert all(accounts[0].log_in(new)["ok"] for _ in range(2))
    computer.push(new, web, site="site3.example", status=1)
    assert table(screen(new, sites=True)) == {
        "Still to visit (2)": [["site2.example (alice)", "waiting", "unknown", "backup-1"],
                               ["site3.example (alice)", "waiting", "not by push", "backup-1"]],
        "Nothing to do (1)": [["site1.example (alice)", "settled", "yes", "backup-1"]]}
    web.serve(*accounts)
    computer.push(new, web)
    assert advice(new)[0] == "safe" and "pending" not in advice(new)


def test_each_backup_is_judged_apart(computer, key, backup, spare, accounts, make_account, advice,
                                     screen):
    computer.setup(key, spare, backup_name="spare", pool=0)
    make_account("late.example").register(key)
    computer.sync(key, status=1)
    assert advice(key) == ["unfinished", "pool"]
    assert [row[-1] for row in table(screen(key, sites=True))["Nothing to do (4)"]] == [
        "backup-1", "all", "all", "all"]


def test_service_that_cannot_be_asked_is_not_taken_for_no_cover(computer, key, backup, spare,
                                                                accounts, advice):
    moved = computer.service.rename(computer.home / "moved.db")
    assert advice(key, status=1) == advice(backup, status=1) == ["unknown", "service"]
    assert "uncovered" not in computer.status(key, status=1)
    text = computer.prsctl("status", key=key, sites=True, status=1).stdout
    assert {row[-1] for row in table(text)["Not known to be covered (3)"]} == {"unknown"}

    computer.setup(key, spare, service=moved, pool=POOL)
    assert advice(key, status=1) == ["unfinished", "service"]


def test_service_that_lost_records_is_not_safe(computer, key, accounts, make_account, advice):
    older = shutil.copy(computer.service, computer.directory / "older")
    make_account().register(key)
    computer.sync(key)
    shutil.copy(older, computer.service)
    assert advice(key) == ["unsafe", "sync"]


def test_retired_backup_shows_at_each_site_until_that_takes_the_rotation(
        computer, key, spare, accounts, make_account, web, advice, screen):
    computer.setup(key, spare, backup_name="spare", pool=POOL)
    computer.retire(key, "backup-1")
    make_account("late.example").register(key)
    computer.sync(key)
    assert advice(key) == ["unfinished", "rotating"]

    (stored,) = accounts[1].site.accounts[b"alice"].values()
    stored["recoverable"] = False
    for account in accounts[:2] * 2 + accounts[2:]:
        account.log_in(key, marker=True)
    text = screen(key, sites=True)
    assert 'Retired backup "backup-1": may still have power at 2 sites' in text
    assert table(text) == {
        "Still to visit (2)": [["site2.example (alice) !", "rotating", "refused", "spare"],
                               ["site3.example (alice) !", "rotating", "tried", "spare"]],
        "Nothing to do (2)": [["late.example (alice)", "-", "unknown", "spare"],
                              ["site1.example (alice)", "settled", "yes", "spare"]]}

    (stored,) = accounts[1].site.accounts[b"alice"].values()
    stored["recoverable"] = True
    web.serve(*accounts)
    computer.push(key, web)
    assert advice(key) == ["safe"] and '"backup-1": has no power' in screen(key)


def test_backup_cannot_know_that_it_is_retired_and_says_that_first(computer, key, backup, spare,
                                                                   accounts, screen):
    computer.setup(key, spare, pool=POOL)
    computer.retire(key, "backup-1")
    assert screen(backup).startswith("SAFE: Unless a key has retired this backup")
    assert "the key has retired it" in computer.drill(backup, key=key, status=1).stderr


def test_retirement_that_stopped_before_its_rotations_is_unsafe(
        computer, key, backup, spare, accounts, advice):
    computer.setup(key, spare, pool=POOL)
    device = Device(key)
    device.begin(ROTATE)
    device.call(Op.RETIRE, Device(backup).id)
    status = computer.status(key, sites=True)
    assert [each["exposedTo"] for each in status["sites"]] == [["backup-1"]] * 3
    assert (status["unrotated"], advice(key)) == (3, ["unsafe", "rotate", "sync"])
    computer.rotate(key)
    assert advice(key) == ["unfinished", "rotating"]


def test_retired_backup_shows_on_the_key_that_inherits_a_rotation(computer, key, spare, new,
                                                                  accounts):
    computer.setup(key, spare)
    computer.retire(key, "backup-1")
    computer.transfer(key, new)
    assert [each["exposed"] for each in computer.status(new)["retired"]] == [3]
    assert computer.status(key)["transferred"] == 3


def test_key_says_that_it_has_transferred_its_credentials(computer, key, new, accounts,
                                                          make_account, advice, screen):
    computer.transfer(key, new)
    assert screen(key).startswith("TRANSFERRED: This key has handed its credentials to another.")
    make_account().register(key)
    computer.sync(key)
    assert advice(key) == ["safe"]
    assert "1 credential, and 3 that it has transferred to another key" in screen(key)


def test_key_that_was_recovered_says_so(computer, key, backup, new, accounts, advice):
    computer.recover(backup, "old", new)
    assert advice(key, status=1) == ["unsafe", "refused", "service"]


def test_backup_counts_unmet_keys_with_no_pin_and_no_change(computer, key, backup, new, accounts,
                                                            tmp_path, advice, screen):
    computer.transfer(key, new, name="green")
    before = backup.touches(), computer.status(backup)
    assert computer.prsctl("status", backup=backup).prompts == []
    assert (backup.touches(), computer.status(backup)) == before
    assert (advice(backup), before[1]["unmet"]) == (["unfinished", "unmet"], 2)

    computer.drill(backup)
    computer.revoke(backup, "green", out=tmp_path / "out")
    text = screen(backup)
    assert re.search(r'"old": in use, \d+ records; it transferred credentials to "green"\n', text)
    assert '"green": revoked' in text and "Not met" not in text


@pytest.mark.parametrize("how, words", [("recover", "recovered by another backup"),
                                        ("revoke", "refused by the service")])
def test_backup_shows_what_another_has_done(computer, key, backup, spare, new, accounts, tmp_path,
                                            screen, how, words):
    computer.setup(key, spare)
    if how == "recover":
        computer.recover(spare, "old", new)
    else:
        computer.revoke(spare, "old", out=tmp_path / "out")
    assert f'Key "old": {words}' in screen(backup)


def test_long_list_keeps_its_columns_and_repeats_the_verdict(computer, key, backup, screen):
    long = "login." * 8 + "example"
    for number in range(12):
        register(key, f"site{11 - number:02}.example")
    register(key, long)
    register(key, "wide.example", "山田太郎")
    register(key, "vault.example", credBlob=b"blob")
    computer.setup(key, backup, backup_name="the one in the kitchen drawer", pool=POOL)
    text = screen(key, sites=True)
    rows = [line for line in text.splitlines() if "unknown" in line]
    assert len(rows) == 15 and len({columns(row.split("unknown")[0]) for row in rows}) == 1
    assert re.findall(r"site(\d\d)", text) == [f"{number:02}" for number in range(12)]
    assert f"  {long} (alice)\n" in text and "vault.example (alice) * " in text
    assert text.count("SAFE: ") == 2 and "cannot move the secret" in text.split("To do")[1]
