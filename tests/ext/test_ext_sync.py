"""Offers and records, with a service or a platform that does not keep to the rules."""
import pytest
from fido2 import cbor

from harness.operations import (SITE, begin_recovery, move, offer, open_record, refused, set_up,
                                sync)
from harness.peers import PythonBackup, core_of
from harness.protocol import (DELETED, DISCOVERABLE, HAS_OFFER, LIST, KeyPair, Op, Seal, Status,
                              encode)


@pytest.fixture
def bad_offers(paired, backup, maker):
    genuine, foreign = offer(backup), PythonBackup()
    serial, point, wrapped = maker.open_offer(genuine)
    seal = Seal("offer", maker.offer_secret)
    signature = cbor.decode(seal.open(genuine))[1]
    return genuine, [
        offer(foreign),
        seal.close(encode(maker.identity.signed("offer", [serial, KeyPair().point, wrapped]))),
        seal.close(encode([[serial + 1, point, wrapped], signature])),
        seal.close(encode([serial, point, wrapped])),
        Seal("part", maker.offer_secret).close(seal.open(genuine)),
        genuine[:-1], genuine[16:], bytes([genuine[0] ^ 1]) + genuine[1:], bytes(48)]


def test_forged_or_foreign_offer_is_refused_and_costs_nothing(paired, backup, bad_offers):
    genuine, forgeries = bad_offers
    for forged in forgeries:
        with refused(Status.FORGED):
            paired.record(backup, 0, forged)
        paired.register(offers=[[backup.id, forged]], rk=False)
        assert paired.output is None
    assert not any(paired.traits(backup))
    assert paired.call(Op.RECORD, backup.id, 0, 0, genuine)[1] == 1


def test_repeated_or_falling_offer_is_refused(paired, backup):
    low, high = offer(backup), offer(backup)
    paired.record(backup, 0, high)
    for stale in (high, low):
        paired.register(offers=[[backup.id, stale]], rk=False)
        assert paired.output is None
        with refused(Status.STALE_OFFER):
            paired.record(backup, 1, stale)


def test_inherited_offer_is_not_taken_for_another_credential(paired, backup, make_device):
    sealed, new_key = offer(backup), make_device()
    paired.register(offers=[[backup.id, sealed]])
    begin_recovery(backup, paired, new_key)
    move(backup, new_key, open_record(backup, paired, paired.record(backup, 1)))
    with refused(Status.STALE_OFFER):
        new_key.record(backup, 0, sealed)


def test_entry_keeps_its_first_offer_and_its_tag(paired, backup):
    first, second = offer(backup), offer(backup)
    paired.register(offers=[[backup.id, first], [backup.id, second]])
    [[_, _, record]] = paired.output
    assert paired.call(Op.RECORD, backup.id, 1, 0, second)[:3] == record[:3]
    assert paired.call(Op.RECORD, backup.id, 0, 0, second)[1] == 2


def test_one_bad_offer_does_not_hold_up_another(paired, backup):
    paired.register(offers=[[bytes(16), offer(backup)], [backup.id, offer(backup)], 7])
    assert [entry[:2] for entry in paired.output] == [[backup.id, 1]]


def test_record_goes_only_to_a_paired_backup(paired, backup):
    unpaired = PythonBackup()
    paired.register()
    for request in ([Op.RECORD, unpaired.id, 1, 0, offer(unpaired)], [Op.STORED, unpaired.id, 1]):
        with refused(Status.NOT_PAIRED):
            paired.call(*request)
    with refused(Status.NO_OFFER):
        paired.record(backup, 1)
    with refused(Status.NOT_FOUND):
        paired.record(backup, 2, offer(backup))


def test_sealed_record_shows_no_site_user_or_key(paired, backup):
    made = [paired.register(name) for name in ("alice", "a" * 40)]
    _, *records = sync(paired, backup)
    assert [[len(part) for part in record] for record in records] == [[560, 304]] * 2
    for secret in (SITE.encode(), b"alice", made[0].credential_id, made[0].public_key[-2]):
        assert secret not in b"".join(records[0])


def test_credential_from_before_the_pairing_is_covered(key, backup):
    made = key.register()
    assert key.traits(backup) == [0, DISCOVERABLE]
    set_up(key, backup, "old")
    records = sync(key, backup)
    backup.begin(LIST)
    assert core_of(open_record(backup, key, records[1])[0]).id == made.credential_id


def test_stored_covers_only_records_that_exist_and_never_falls(paired, backup):
    paired.register()
    paired.record(backup, 0, offer(backup))
    for below, status in ((2, Status.NO_OFFER), (3, Status.NOT_FOUND)):
        with refused(status):
            paired.call(Op.STORED, backup.id, below)
    for below in (1, 0):
        paired.call(Op.STORED, backup.id, below)
        assert paired.call(Op.BACKUP, 0)[-1] == 1


def test_deletion_is_a_new_entry_only_if_a_record_may_exist(paired, backup):
    paired.register()
    paired.register(offers=[[backup.id, offer(backup)]])
    assert paired.traits(backup) == [0, DELETED, DISCOVERABLE | HAS_OFFER]
    paired.register()
    assert paired.traits(backup) == [0, DELETED, DELETED, DELETED, DISCOVERABLE]


def test_serials_rise_and_never_wrap(paired, backup):
    def serials(count, above):
        return [serial for serial, _ in backup.call(Op.OFFERS, count, above)]

    assert serials(100, 0) == [1, 2, 3, 4, 5, 6]
    assert serials(1, 3) == [7]
    assert serials(1, 2 ** 32 - 2) == [2 ** 32 - 1]
    with refused(Status.LIMIT):
        serials(1, 0)
