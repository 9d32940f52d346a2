"""Recovery, with a platform, a service or a paired device that does not keep to the rules."""
import pytest
from fido2 import cbor

from harness.operations import (begin_recovery, carried, claim, move, offer, open_record, refused,
                                roster_entry, set_up, sync)
from harness.peers import PythonBackup, PythonKey, core_of
from harness.protocol import (DELETED, IN_USE, LIST, PENDING, RECOVER, RECOVERED, RECOVERING,
                              RESERVED, ROTATE, KeyPair, Op, Status, cose, encode)


def standing(backup, key):
    return roster_entry(backup, key)[1:]


def test_recovery_needs_a_known_lost_key_that_is_not_the_new_one(paired, backup):
    touches = backup.key.touches()
    with refused(Status.NOT_PAIRED):
        backup.begin(RECOVER, bytes(16), paired.id, "old", "new")
    for device, peer in ((backup, paired), (paired, backup)):
        with refused(Status.MALFORMED):
            device.begin(RECOVER, paired.id, peer.id, "old", "new")
    assert backup.key.touches() == touches


def test_backup_asks_with_its_own_names_for_the_keys(paired, backup, maker):
    backup.begin(RECOVER, paired.id, maker.id, "spare", "mine")
    assert backup.key.touches()[-1] == 'move every account of "old" to "maker"'
    with refused(Status.NAME_TAKEN):
        backup.begin(RECOVER, paired.id, bytes(16), "old", "maker")


def test_successor_that_never_paired_finishes_nothing_and_gives_way(paired, backup):
    assert standing(backup, paired) == [IN_USE, bytes(16)]
    for new_id in (b"a" * 16, b"b" * 16):
        backup.begin(RECOVER, paired.id, new_id, "old", "unpaired")
        with refused(Status.NOT_PAIRED):
            backup.call(Op.FINISH)
        assert standing(backup, paired) == [RECOVERING, new_id]


def test_successor_is_displaced_only_once_the_backup_signs_for_another(recovery):
    lost, backup, new_key, other = recovery.lost, recovery.backup, recovery.new_key, PythonKey()
    assert standing(backup, lost) == [RECOVERING, new_key.id]
    backup.call(Op.FINISH)
    move(backup, new_key, recovery.record)
    begin_recovery(backup, lost, other)
    with refused(Status.FORGED):
        backup.call(Op.SUCCEED, recovery.record[0])
    assert standing(backup, lost) == [RECOVERED, new_key.id]
    backup.call(Op.SUCCEED, recovery.identity[0])
    assert standing(backup, lost) == [RECOVERING, other.id]


def test_recovery_reads_and_moves_only_the_lost_keys_records(paired, backup, maker, make_device):
    parts, identity, new_key = maker.make(), maker.identity_parts(offer(backup)), make_device()
    begin_recovery(backup, paired, new_key)
    for op, sent in ((Op.OPEN, maker.seal(parts)[0]), (Op.CHECK, parts[0])):
        with refused(Status.CEREMONY):
            backup.call(op, maker.id, sent)
        with refused(Status.FORGED):
            backup.call(op, paired.id, sent)
    with refused(Status.FORGED):
        move(backup, new_key, parts)
    with refused(Status.FORGED):
        backup.call(Op.SUCCEED, identity[0])


def test_check_refuses_a_record_that_would_not_recover(backup, maker):
    good = maker.make()[0]
    serial, point, wrapped = core_of(good).offer
    body, signature = cbor.decode(good)
    bad = [maker.make(**changes)[0] for changes in (
        {"delegation": core_of(good).delegation}, {"point": KeyPair().point}, {"version": 2},
        {"offer": [serial + 9, point, wrapped]}, {"offer": [serial, KeyPair().point, wrapped]},
        {"offer": [serial, point, bytes(96)]}, {"protect": 0}, {"traits": DELETED}, {"id": b""})]
    bad += [encode([[1, 2, *body[2:]], signature]), encode(maker.identity.signed("claim", body))]
    backup.begin(LIST)
    backup.call(Op.CHECK, maker.id, good)
    for core in bad:
        with refused(Status.FORGED):
            backup.call(Op.CHECK, maker.id, core)
    with refused(Status.NOT_PAIRED):
        backup.call(Op.CHECK, bytes(16), good)


def test_wrapped_backup_key_is_bound_to_its_serial_and_its_point(backup, maker):
    serial, point, wrapped = maker.open_offer(offer(backup))
    backup.begin(LIST)
    for altered in [serial + 1, point, wrapped], [serial, KeyPair().point, wrapped]:
        maker.open_offer = lambda sealed: altered  # so that the delegation is good
        with refused(Status.FORGED):
            backup.call(Op.CHECK, maker.id, maker.parts(b"id", KeyPair(), None, "example.org")[0])


def test_deletion_cannot_be_recovered(backup, maker, key):
    deletion, _ = maker.make(traits=DELETED, offer=None, delegation=None)
    new_key = PythonKey()
    begin_recovery(backup, maker, new_key)
    backup.call(Op.CHECK, maker.id, deletion)
    with refused(Status.NO_OFFER):
        backup.call(Op.GRANT, deletion, new_key.make_claim(deletion, b"new", KeyPair().point))
    key.begin(RECOVER, maker.id, backup.id, "old", "new")
    with refused(Status.MALFORMED):
        key.call(Op.CLAIM, deletion)


def test_reserved_rp_id_is_no_site(recovery):
    core, new_key = recovery.identity[0], PythonKey()
    with refused(Status.FORGED):
        recovery.new_key.call(Op.CLAIM, core)
    begin_recovery(recovery.backup, recovery.lost, new_key)
    with refused(Status.FORGED):
        recovery.backup.call(Op.GRANT, core, new_key.make_claim(core, b"new", KeyPair().point))


def test_succeed_signs_only_for_the_lost_keys_identity(backup, maker, key):
    cores = [maker.make(maker.id)[0], maker.make(bytes(16), RESERVED)[0]]
    begin_recovery(backup, maker, key)
    for core in cores:
        with refused(Status.FORGED):
            backup.call(Op.SUCCEED, core)


def test_grant_needs_the_new_keys_claim_for_this_record(maker, recovery):
    backup, core = recovery.backup, recovery.record[0]
    for_other = claim(recovery.new_key, recovery.other)
    (core_hash, new_id, point), signature = genuine = claim(recovery.new_key, recovery.record)
    for forged in (for_other, maker.make_claim(core, new_id, point),
                   [[core_hash, new_id, KeyPair().point], signature]):
        with refused(Status.FORGED):
            backup.call(Op.GRANT, core, forged)
    [grant] = backup.call(Op.GRANT, core, genuine)
    assert new_id not in grant and recovery.new_key.call(Op.ACCEPT, grant) == [0]


def test_parts_come_after_a_claim_and_before_the_grant(recovery):
    new_key, (core, about) = recovery.new_key, recovery.record
    for op in (Op.INHERIT, Op.ACCEPT):
        with refused(Status.ORDER):
            new_key.call(op, about)
    [grant] = recovery.backup.call(Op.GRANT, core, *new_key.call(Op.CLAIM, core))
    with refused(Status.ORDER):
        new_key.call(Op.ACCEPT, grant)
    new_key.call(Op.INHERIT, about)
    with refused(Status.ORDER):
        new_key.call(Op.INHERIT, about)
    assert new_key.call(Op.ACCEPT, grant) == [0]


def test_altered_or_swapped_parts_are_refused(backup, maker, key):
    core, about, *hops = maker.make(about={2: b"alice"}, hops=[[b"a", [1]], [b"b", [2]]])
    begin_recovery(backup, maker, key)
    for parts, status in (([encode({2: b"bob"}), *hops], Status.FORGED),
                          ([about, *reversed(hops)], Status.FORGED),
                          ([about, hops[0], hops[0]], Status.FORGED),
                          ([hops[0], about, hops[1]], Status.MALFORMED),
                          ([about, about, hops[1]], Status.MALFORMED)):
        with refused(status):
            move(backup, key, [core, *parts])
    assert len(key.traits(backup)) == 1


def test_grant_serves_only_the_claim_that_it_answers(recovery):
    backup, new_key, record = recovery.backup, recovery.new_key, recovery.record
    stale = [backup.call(Op.GRANT, each[0], claim(new_key, each))
             for each in (recovery.other, record)]
    [grant] = backup.call(Op.GRANT, record[0], claim(new_key, record))
    for [other] in stale:
        with refused(Status.FORGED):
            new_key.call(Op.ACCEPT, other)
    new_key.call(Op.ACCEPT, grant)
    with refused(Status.ORDER):
        new_key.call(Op.ACCEPT, grant)
    assert new_key.call(Op.CLAIM, record[0]) == []
    assert len(new_key.traits(backup)) == 2


def test_key_refuses_a_grant_that_leads_elsewhere(key):
    backup, lost = PythonBackup(), PythonKey()
    set_up(lost, backup, "old")
    parts = lost.parts(b"old", KeyPair(), offer(backup), "example.org")
    begin_recovery(backup, lost, key)
    step = backup.step(parts[0], *claim(key, parts)[0][1:])
    for hop in ([b"other", step], [b"old", [2, b"other", *step[2:]]],
                [b"old", [*step[:2], cose(KeyPair().point), *step[3:]]],
                [b"old", [1, *step[1:4]]], [b"old", [*step[:5], bytes(330)]], [b"old"]):
        with refused(Status.FORGED):
            key.call(Op.ACCEPT, backup.seal_grant(parts[0], hop))
    assert key.call(Op.ACCEPT, backup.seal_grant(parts[0], [b"old", step])) == [0]


def test_retired_backup_grants_nothing(key):
    backup, lost = PythonBackup(), PythonKey()
    for each in lost, key:
        set_up(each, backup, "name")
    parts = lost.parts(b"old", KeyPair(), offer(backup), "example.org")
    key.begin(ROTATE)
    key.call(Op.RETIRE, backup.id)
    backup.begin(RECOVER, lost.id, key.id)
    key.begin(RECOVER, lost.id, backup.id, "old", "new")
    step = backup.step(parts[0], *claim(key, parts)[0][1:])
    with refused(Status.NOT_PAIRED):
        key.call(Op.ACCEPT, backup.seal_grant(parts[0], [b"old", step]))


def test_grant_for_a_core_with_no_offer_leaves_the_journal_readable(key):
    backup, lost = PythonBackup(), PythonKey()
    set_up(lost, backup, "old")
    arguments = b"old", KeyPair(), offer(backup), "example.org"
    covered, bare = lost.parts(*arguments), lost.parts(*arguments, offer=None, delegation=None)
    begin_recovery(backup, lost, key)
    step = backup.step(covered[0], *claim(key, bare)[0][1:])
    key.call(Op.ACCEPT, backup.seal_grant(bare[0], [b"old", step]))
    assert key.traits(backup) == [0, PENDING]
    assert len(sync(key, backup)) == 2


def test_registration_drops_a_claim_and_its_credential(recovery):
    backup, new_key, record = recovery.backup, recovery.new_key, recovery.record
    signed = claim(new_key, record)
    with refused(Status.NOT_FOUND):
        new_key.record(backup, 1, offer(backup))
    new_key.register("carol")
    with refused(Status.ORDER):
        new_key.call(Op.ACCEPT, *backup.call(Op.GRANT, record[0], signed))
    with refused(Status.NOT_FOUND):
        new_key.log_in(signed[0][1])
    assert move(backup, new_key, record) == 0


@pytest.mark.parametrize("hops", [31, 32])
def test_record_keeps_the_newest_32_hops(backup, maker, key, hops):
    ids = [bytes([n]) * 32 for n in range(hops + 1)]
    old = [[a, [1, b, cose(bytes(64)), bytes(8)]] for a, b in zip(ids, ids[1:])]
    parts = maker.make(ids[-1], hops=old)
    begin_recovery(backup, maker, key)
    assert move(backup, key, parts) == 32 - 8
    record = sync(key, backup)[1]
    first_id, steps = carried(key.log_in(ids[-8]))
    assert (first_id, len(steps)) == (ids[-8], 8)
    with refused(Status.NOT_FOUND):
        key.log_in(ids[-9])
    backup.begin(LIST)
    _, _, *kept, last = open_record(backup, key, record)
    assert kept == parts[-31:] and cbor.decode(last) == [ids[-1], steps[-1]]
