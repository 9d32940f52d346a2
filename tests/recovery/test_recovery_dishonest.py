"""A dishonest service gains no account, and each gap that can be seen is reported."""
import shutil

import pytest

from harness.browser import NO_CREDENTIAL
from service_file import ServiceFile, flipped, sql

PARTS = 3  # their place in a record
REFUSED = 'refused 1 record of "old"'
LACKS_2 = 'lacks 1 record of "old": number 2.'


@pytest.fixture
def service(computer, accounts):
    return ServiceFile(computer.service)


@pytest.fixture
def foreign_service(make_computer, make_key, make_account):
    """Another user's service."""
    computer, key = make_computer(), make_key()
    for _ in range(3):
        make_account().register(key)
    computer.setup(key, make_key("backup"))
    return ServiceFile(computer.service)


@pytest.fixture
def check(computer, backup, new, accounts):
    """Drills and recovers. Both must say the same, and all but the lost records must log in."""
    def check(*warnings, lost=(), status=1):
        for result in (computer.drill(backup, status=status),
                       computer.recover(backup, "old", new, status=status)):
            for warning in warnings:
                assert warning in result.stderr
        for number, account in enumerate(accounts, 1):
            if number in lost:
                assert account.log_in(new) == NO_CREDENTIAL
            else:
                assert account.outcome(new) == "recovered"
        assert computer.status(new)["credentials"] == len(accounts) - len(lost)
    return check


@pytest.mark.parametrize("damage", [
    lambda core, about: [flipped(core), about],
    lambda core, about: [core, flipped(about)],
    lambda core, about: [about, core],
    lambda core, about: [core, about, about],
    lambda core, about: [core[:-16], about],
    lambda core, about: [b"", b""],
], ids=["core", "about", "order", "longer", "cut", "empty"])
def test_forged_record_is_reported_and_the_others_recover(service, check, damage):
    records = service.records()
    records[2][PARTS] = damage(*records[2][PARTS])
    service.set_records(records)
    check(f"The backup {REFUSED} as forged, foreign, damaged or of a later version.",
          f"The service {LACKS_2}", lost=[2])


def test_record_that_is_well_sealed_still_needs_the_keys_signature(service, backup, check):
    service.forge(2, backup)
    check(REFUSED, LACKS_2, lost=[2])


@pytest.mark.parametrize("number", [1, 2, 3])
def test_delegation_that_no_site_would_take_is_not_recovered(service, key, backup, check, number):
    service.forge(number, backup, "delegation", bytes(range(64)), key)
    check(REFUSED, lost=[number])


def test_parts_swapped_between_records_spoil_both(service, check):
    records = service.records()
    one, other = records[1][PARTS], records[2][PARTS]
    one[1], other[1] = other[1], one[1]
    service.set_records(records)
    check("refused 2 records", "number 1-2.", lost=[1, 2])


def test_reordered_relabelled_and_repeated_records_do_no_harm(service, check):
    records = service.records()
    service.set_records([[7, bytes(16), 1, each[PARTS]] for each in records[::-1] + records[1:3]])
    check("repeated 2 records", status=0)


def test_copies_of_any_record_are_counted_and_not_kept(
        computer, key, backup, service, accounts):
    accounts[1].register(key)  # which deletes the passkey that it replaces
    computer.sync(key)
    records = service.records()
    service.set_records(records * 3)
    assert f"repeated {2 * len(records)} records" in computer.drill(backup).stderr


def test_record_repeated_in_the_place_of_another_hides_no_gap(service, check):
    records = service.records()
    records[2][PARTS] = records[1][PARTS]
    service.set_records(records)
    check(LACKS_2, lost=[2])


@pytest.mark.parametrize("number, lost", [(0, []), (2, [2])], ids=["identity", "credential"])
def test_dropped_record_is_reported(service, check, number, lost):
    service.set_records([each for each in service.records() if each[0] != number])
    check(f'lacks 1 record of "old": number {number}.', lost=lost)


def test_dropped_tail_shows_to_a_drill_with_the_key(computer, key, backup, service):
    service.set_records(service.records()[:-1])
    assert "Add --key" in computer.drill(backup).stdout
    assert "number 3." in computer.drill(backup, key=key, status=1).stderr


@pytest.mark.parametrize("statement", [
    "DELETE FROM records", "DELETE FROM members WHERE role = 1"])
def test_recovery_with_no_record_at_all_pairs_and_finishes_nothing(
        computer, backup, new, service, statement):
    sql(service.path, statement)
    assert 'no good record of "old"' in computer.drill(backup, status=1).stderr
    result = computer.recover(backup, "old", new, status=1)
    assert 'no good record of "old"' in result.stderr and "--service" in result.stderr
    assert new.touches() == []
    assert computer.status(backup)["keys"][0]["standing"] != "recovered"


def test_record_of_another_user_is_refused(service, foreign_service, check):
    records = service.records()
    records[2] = foreign_service.records()[2]
    service.set_records(records)
    check(REFUSED, LACKS_2, lost=[2])


def test_records_swapped_between_two_keys_move_no_account_of_the_other(
        computer, backup, new, service, check, make_key, make_account):
    other = make_key()
    others = [make_account().register(other) for _ in range(3)]
    computer.setup(other, backup)
    ours, theirs = service.records(0), service.records(1)
    ours[2], theirs[2] = theirs[2], ours[2]
    service.set_records(ours, 0)
    service.set_records(theirs, 1)
    check(REFUSED, LACKS_2, lost=[2])
    assert others[1].log_in(new) == NO_CREDENTIAL


def test_remedy_for_a_damaged_record_works(computer, key, backup, service, check):
    records = service.records()
    records[2][PARTS][0] = flipped(records[2][PARTS][0])
    service.set_records(records)
    assert '"prsctl setup --service" and a new file' in computer.drill(backup, status=1).stderr
    computer.setup(key, backup, service="fresh.db", yes=True)
    check(status=0)


def test_another_copy_of_the_file_completes_a_recovery(
        computer, backup, new, accounts, service, check):
    shutil.copy(service.path, computer.home / "copy.db")
    service.set_records([each for each in service.records() if each[0] != 2])
    check(LACKS_2, lost=[2])
    computer.recover(backup, "old", new, service="copy.db")
    assert accounts[1].outcome(new) == "recovered"
    computer.drill(backup, key=new)


def test_older_copy_of_the_file_is_brought_level_by_a_sync(
        computer, key, backup, accounts, service, check, make_account):
    older = service.path.read_bytes()
    accounts += [make_account().register(key) for _ in range(2)]
    computer.sync(key)
    service.path.write_bytes(older)
    assert "number 4-5." in computer.drill(backup, key=key, status=1).stderr

    accounts.append(make_account().register(key))
    result = computer.sync(key)
    assert "lacked 2 records that it had before" in result.stderr
    # Of six offers, the key has taken three, although this copy has heard of one.
    assert "3 offers left" in result.stdout
    assert computer.status(key)["backups"][0]["offers"] == 3
    check(status=0)
    assert len({account.chain[2][0][4] for account in accounts}) == len(accounts)


@pytest.mark.parametrize("kind", ["forged", "foreign", "record", "repeated", "swapped"])
def test_key_passes_over_a_bad_offer(
        computer, key, accounts, service, check, make_account, request, kind):
    offers = service.offers()
    first, second = sorted(offers)[:2]
    if kind == "forged":
        offers[first] = flipped(offers[first])
    elif kind == "foreign":
        offers[first] = request.getfixturevalue("foreign_service").offers()[first]
    elif kind == "record":
        offers[first] = service.records()[1][PARTS][1]
    elif kind == "repeated":
        offers[second] = offers[first]
    else:
        offers[first], offers[second] = offers[second], offers[first]
    service.set_offers(offers)

    accounts += [make_account().register(key) for _ in range(2)]
    assert "The key refused 1 offer from the service" in computer.sync(key).stderr
    check(status=0)
    assert len({account.chain[2][0][4] for account in accounts}) == len(accounts)


@pytest.mark.parametrize("kind", ["forged", "dropped"])
def test_setup_replaces_a_whole_pool_of_bad_offers(
        computer, key, backup, accounts, service, check, make_account, kind):
    computer.setup(key, backup, pool=140)
    if kind == "forged":
        service.set_offers({serial: flipped(each) for serial, each in service.offers().items()})
    else:
        sql(service.path, "DELETE FROM offers")
    accounts.append(make_account().register(key))
    result = computer.sync(key, status=1)
    assert "1 of 4 credentials is not covered" in result.stderr and "prsctl setup" in result.stderr

    computer.setup(key, backup)
    assert [(each["offers"], each["uncovered"]) for each in computer.status(key)["backups"]] == [
        (6, 0)]
    accounts.append(make_account().register(key))
    assert "refused" not in computer.sync(key).stderr
    check(status=0)


def test_drill_reports_an_offer_given_to_two_keys(
        computer, key, backup, service, make_key, make_account):
    other = make_key()
    computer.setup(other, backup, name="other")
    offers = service.offers()
    ours = make_account("ours.example", discoverable=True).register(key)
    computer.sync(key)
    service.set_offers(offers)
    make_account("theirs.example").register(other)
    computer.sync(other)

    result = computer.drill(backup, status=1)
    assert f"gave offer {min(offers)} out twice" in result.stderr
    assert 'ours.example (alice) on "old"' in result.stderr
    assert 'theirs.example (alice) on "other"' in result.stderr
    assert "replace one credential of each pair" in result.stderr
    ours.register(key)
    computer.sync(key)
    computer.drill(backup)


def test_service_that_takes_records_and_keeps_none_is_caught(computer, key, service, make_account):
    sql(service.path, "CREATE TRIGGER t BEFORE INSERT ON records BEGIN SELECT RAISE(IGNORE); END")
    make_account().register(key)
    assert "took record 4 and does not hold it" in computer.sync(key, status=1).stderr


@pytest.mark.parametrize("file", ["good", "damaged", "foreign"])
def test_drill_changes_nothing(computer, key, backup, service, request, file):
    if file == "damaged":
        service.set_records(service.records()[1:])
    elif file == "foreign":
        shutil.copy(request.getfixturevalue("foreign_service").path, service.path)

    def everything():
        # Trying the PIN writes its counter, so the devices' files are compared by their rows.
        return service.path.read_bytes(), [
            sql(device.state / "state.db", f"SELECT * FROM {table}")
            for device in (key, backup) for table in ("secret", "credential")]

    before = everything()
    computer.drill(backup, key=key, status=0 if file == "good" else 1)
    assert everything() == before
    assert list(service.path.parent.iterdir()) == [service.path]
