"""The operations of a push, a rotation and a revocation."""
import pytest
from fido2 import cbor

from harness.operations import carried, move, offer, refused, set_up, sync
from harness.protocol import (DELETED, EXTENSION, PUSH, RECOVERING, REVOKE, REVOKED, ROTATE, Op,
                              Status)

TAKEN, DECLINED, NO_PUSHES = 1, 2, 3


def test_chain_stays_on_the_key_until_its_record_is_stored(recovery):
    new_key, backup = recovery.new_key, recovery.backup
    move(backup, new_key, recovery.record)
    new_key.begin(PUSH)
    for request in (Op.HOP, 1, 0), (Op.OUTCOME, 1, TAKEN):
        with refused(Status.ORDER):
            new_key.call(*request)
    sync(new_key, backup)
    assert cbor.decode(*new_key.call(Op.HOP, 1, 0))[0] == recovery.alice.credential_id
    for request in (Op.HOP, 1, 1), (Op.HOP, 0, 0), (Op.HOP, 2, 0), (Op.OUTCOME, 0, TAKEN):
        with refused(Status.NOT_FOUND):
            new_key.call(*request)
    for outcome in 0, 6:
        with refused(Status.MALFORMED):
            new_key.call(Op.OUTCOME, 1, outcome)
    new_key.call(Op.OUTCOME, 1, TAKEN)
    with refused(Status.NOT_FOUND):
        new_key.call(Op.HOP, 1, 0)


@pytest.fixture
def spare(paired, backup, make_device):
    """A second backup. The first, which is retired, covered alice but never bob."""
    paired.alice = paired.register("alice")
    sync(paired, backup)
    paired.register("bob")
    set_up(paired, spare := make_device("backup"), "old")
    sync(paired, spare)
    paired.begin(ROTATE)
    assert paired.call(Op.ROTATE, 1) == []
    paired.call(Op.RETIRE, backup.id)
    return spare


def test_retired_backup_gets_nothing_more(paired, backup, spare):
    assert paired.key.touches()[-1] == 'stop using the backup "drawer"'
    assert paired.call(Op.INFO)[1] != paired.card and paired.call(Op.BACKUP, 0)[0] == spare.id
    for request in [(Op.RETIRE, backup.id), (Op.RETIRE, bytes(16)), (Op.STORED, backup.id, 1),
                    (Op.RECORD, backup.id, 1, 0, b""), (Op.LINEAGE, backup.id, 0)]:
        with refused(Status.NOT_PAIRED):
            paired.call(*request)
    paired.register("carol", [[backup.id, offer(backup)]])
    assert paired.output is None


def test_only_what_the_retired_backup_could_recover_is_rotated_and_only_once(paired, spare):
    count = len(paired.traits(spare))
    assert [paired.call(Op.ROTATE, number) for number in range(count)] == [
        [], [count], *[[]] * (count - 2)]
    assert paired.call(Op.ROTATE, 1) == paired.call(Op.ROTATE, count) == []
    with refused(Status.NOT_FOUND):
        paired.call(Op.ROTATE, count + 1)


def test_rotation_waits_for_its_record_and_keeps_the_old_credential_until_it_settles(paired, spare):
    [replacement] = paired.call(Op.ROTATE, 1)
    asked = {"extensions": {EXTENSION: True}}
    assert carried(paired.log_in(paired.alice, **asked)) is None
    with refused(Status.ORDER):
        paired.call(Op.HOP, replacement, 0)
    sync(paired, spare)
    assert carried(paired.log_in(paired.alice, **asked))[0] == paired.alice.credential_id
    assert not paired.traits(spare)[1] & DELETED
    paired.call(Op.OUTCOME, replacement, TAKEN)
    with refused(Status.NOT_FOUND):
        paired.log_in(paired.alice)


@pytest.mark.parametrize("outcome", [DECLINED, NO_PUSHES])
def test_outcome_takes_back_only_the_push_that_it_is_of(paired, spare, outcome):
    [replacement] = paired.call(Op.ROTATE, 1)
    sync(paired, spare)
    for pushes, credentials in (1, 2), (2, 3):
        for _ in range(pushes):
            paired.call(Op.HOP, replacement, 0)
        paired.call(Op.OUTCOME, replacement, outcome)
        assert paired.log_in().number_of_credentials == credentials


@pytest.mark.parametrize("even_if_last, kind", [(False, 3), (True, 4)])
def test_revocation_is_of_the_kind_and_the_key_that_were_confirmed(backup, make_maker, even_if_last,
                                                                   kind):
    lost, other = make_maker("lost"), make_maker("other")
    good, foreign = lost.make()[0], other.make()[0]
    deletion = lost.make(traits=DELETED, offer=None, delegation=None)[0]
    with refused(Status.NOT_PAIRED):
        backup.begin(REVOKE, bytes(16), even_if_last)
    backup.begin(REVOKE, lost.id, even_if_last)
    asked = backup.key.touches()[-1]
    assert asked.startswith('REMOVE the key "lost"') and ("last way in" in asked) == even_if_last
    assert cbor.decode(*backup.call(Op.REVOKE, good))[:3] == [kind, b"", b""]
    for status, core in (Status.FORGED, foreign), (Status.NO_OFFER, deletion):
        with refused(status):
            backup.call(Op.REVOKE, core)


def test_revocation_does_not_hide_that_a_key_has_a_successor(recovery):
    backup, standings = recovery.backup, {}
    for key in recovery.lost, recovery.new_key:
        backup.begin(REVOKE, key.id, False)
        backup.call(Op.REVOKED)
    for _ in range(2):
        key_id, _, standings[key_id], _ = backup.call(Op.ROSTER, max(standings, default=b""))
    assert standings == {recovery.lost.id: RECOVERING, recovery.new_key.id: REVOKED}
