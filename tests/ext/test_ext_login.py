"""When an inherited credential answers, and with what."""
import pytest

from harness.chains import sha256
from harness.operations import (HASH, SITE, begin_recovery, carried, listed, move, offer, recover,
                                refused, set_up, sync)
from harness.peers import PythonBackup
from harness.protocol import DISCOVERABLE, EXTENSION, PENDING, Op, Status, cose
from harness.rp import MARKER

PROBE = {"options": {"up": False}}


@pytest.fixture
def new_key(recovery):
    """The new key, which has inherited alice's credential. Its chain is pending."""
    move(recovery.backup, recovery.new_key, recovery.record)
    sync(recovery.new_key, recovery.backup)
    return recovery.new_key


def newest_id(new_key, old):
    return carried(new_key.log_in(old))[1][-1][1]


def state(device):
    return {path.name: path.read_bytes() for path in device.key.state.iterdir()}


def test_chain_is_inert_until_its_record_is_stored(recovery):
    backup, new_key, other = recovery.backup, recovery.new_key, PythonBackup()
    move(backup, new_key, recovery.record)
    new_key.record(backup, 0, offer(backup))
    new_key.record(backup, 1)
    new_key.call(Op.STORED, backup.id, 1)
    set_up(new_key, other, "new")
    with refused(Status.NO_OFFER):
        new_key.call(Op.STORED, other.id, 2)
    for allowed in ([recovery.alice], []):
        for more in ({}, PROBE, {"extensions": {EXTENSION: True}}):
            with refused(Status.NOT_FOUND):
                new_key.log_in(*allowed, **more)
    new_key.call(Op.STORED, backup.id, 2)
    assert carried(new_key.log_in(recovery.alice))[0] == recovery.alice.credential_id


def test_probe_carries_no_chain_and_stores_nothing(recovery, new_key):
    old = recovery.alice.credential_id
    new, before = newest_id(new_key, old), state(new_key)
    for allowed, named in (([old], old), ([new], new), ([old, MARKER], old), ([], new)):
        for extensions in (None, {EXTENSION: True}):
            probe = new_key.log_in(*allowed, extensions=extensions, **PROBE)
            assert [probe.credential] == listed(named) and carried(probe) is None
    assert state(new_key) == before


def test_only_a_login_that_lists_the_newest_id_settles(recovery, new_key):
    old, backup = recovery.alice, recovery.backup
    new = newest_id(new_key, old)
    assert carried(new_key.log_in()) and new_key.traits(backup)[1] & PENDING
    settling = new_key.log_in(old, new)
    assert [settling.credential] == listed(new) and carried(settling) is None
    assert [traits & PENDING for traits in new_key.traits(backup)] == [0, 0]
    assert carried(new_key.log_in()) is None
    with refused(Status.NOT_FOUND):
        new_key.log_in(old)
    assert new_key.call(Op.CLAIM, recovery.record[0]) == []


def test_chain_answers_at_its_own_site_alone(recovery, new_key):
    for allowed in (listed(recovery.alice), None):
        with refused(Status.NOT_FOUND):
            new_key.ctap.get_assertion("example.com", HASH, allowed)


def test_chain_does_not_answer_a_site_whose_hash_only_starts_alike(backup, maker, key):
    parts = maker.make(rp_hash=sha256(SITE.encode())[:16] + bytes(16), traits=DISCOVERABLE)
    begin_recovery(backup, maker, key)
    move(backup, key, parts)
    sync(key, backup)
    key.register("bob")
    assert key.log_in().number_of_credentials is None


@pytest.mark.parametrize("protect", [1, 2, 3])
def test_inherited_credential_keeps_its_cred_protect_level(backup, maker, key, protect):
    parts = maker.make(b"old", about={2: b"alice"}, traits=DISCOVERABLE, protect=protect)
    recover(backup, maker, [None, maker.seal(parts)], key)
    new = carried(key.log_in(b"old", pin=True))[1][-1][1]
    for known_as in (b"old", new):
        for allowed, highest in (([], 1), ([known_as], 2)):
            assert key.log_in(*allowed, pin=True).user["id"] == b"alice"
            if protect <= highest:
                assert key.log_in(*allowed).user == {"id": b"alice"}
            else:
                with refused(Status.NOT_FOUND):
                    key.log_in(*allowed)
        key.log_in(new, pin=True)


def test_credential_that_was_not_discoverable_stays_so(backup, maker, key):
    recover(backup, maker, [None, maker.seal(maker.make(b"old"))], key)
    for allowed in (b"old", newest_id(key, b"old")):
        key.log_in(allowed)
        with refused(Status.NOT_FOUND):
            key.log_in(pin=True)


def test_marker_of_a_probe_serves_one_login_at_its_own_site(recovery, new_key):
    both = recovery.alice, new_key.register("alice")
    with refused(Status.NOT_FOUND):
        new_key.ctap.get_assertion("example.com", HASH, listed(MARKER), **PROBE)
    assert carried(new_key.log_in(*both)) is None
    with refused(Status.NOT_FOUND):
        new_key.log_in(MARKER, **PROBE)
    assert carried(new_key.log_in(*both))
    assert carried(new_key.log_in(*both)) is None


def test_listed_id_with_the_fewest_steps_answers(recovery, new_key, make_device):
    old, third = recovery.alice.credential_id, make_device()
    middle = newest_id(new_key, old)
    recover(recovery.backup, new_key, sync(new_key, recovery.backup), third)
    for allowed, first, count in (([old], old, 2), ([old, middle], middle, 1), ([], old, 2)):
        first_id, steps = carried(third.log_in(*allowed))
        assert (first_id, len(steps)) == (first, count)


@pytest.mark.parametrize("order", [1, -1], ids=["short first", "long first"])
def test_old_id_of_two_chains_leads_to_the_shorter(backup, maker, key, order):
    def record(*ids):
        steps = [[a, [1, b, cose(bytes(64)), bytes(8)]] for a, b in zip(ids, ids[1:])]
        return maker.make(ids[-1], hops=steps)

    records = [record(b"old", b"near"), record(b"old", *(bytes([n]) for n in range(9)))]
    begin_recovery(backup, maker, key)
    for parts in records[::order]:
        move(backup, key, parts)
    sync(key, backup)
    assert carried(key.log_in(b"old"))[1][0][1] == b"near"
