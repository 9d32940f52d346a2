"""Pairing, with a platform or a peer that does not keep to it."""
import pytest

from harness.operations import HOME, offer, pair, refused, set_up, sync
from harness.peers import PythonBackup, PythonKey
from harness.protocol import BACKUP, KEY, RECOVER, SET_UP, Op, Status, pairing_hash


@pytest.fixture(autouse=True)
def ready(key, backup):
    key.begin(SET_UP)
    backup.begin(SET_UP)
    backup.call(Op.SET_HOME, *HOME)


def revealed(key, backup):
    return key.call(Op.PAIR_REVEAL, *backup.call(Op.PAIR_ANSWER, *key.call(Op.PAIR_COMMIT)))[:2]


def assert_unpaired(device):
    with refused(Status.NOT_FOUND):
        device.call(*((Op.BACKUP, 0) if device.card[0] == KEY else (Op.ROSTER, b"")))


def test_step_out_of_turn_ends_the_attempt(key, backup):
    for device, early, first in [
            (key, [Op.PAIR_REVEAL, *PythonBackup().half], [Op.PAIR_COMMIT]),
            (key, [Op.PAIR_FINISH, bytes(304)], [Op.PAIR_COMMIT]),
            (backup, [Op.PAIR_ACCEPT, *PythonKey().half, "a"], [Op.PAIR_ANSWER, bytes(32)])]:
        device.begin(SET_UP)
        for request in (early, first):
            with refused(Status.ORDER):
                device.call(*request)


def test_key_gives_one_code_for_each_ceremony(key, backup):
    revealed(key, backup)
    for again in ([Op.PAIR_REVEAL, *PythonBackup().half], [Op.PAIR_COMMIT]):
        with refused(Status.ORDER):
            key.call(*again)
    assert len(key.key.pairing_codes()) == 1


def test_finished_pairing_cannot_be_followed_by_another(key, backup):
    pair(key, backup, "old")
    with refused(Status.ORDER):
        pair(key, PythonBackup(), "old")
    with refused(Status.ORDER):
        pair(PythonKey(), backup, "other")


@pytest.mark.parametrize("changed", [0, 1], ids=["card", "nonce"])
def test_broken_commitment_ends_the_attempt(key, backup, changed):
    half = revealed(key, backup)
    other = list(half)
    other[changed] = PythonKey().half[changed]
    with refused(Status.FORGED):
        backup.call(Op.PAIR_ACCEPT, *other, "old")
    with refused(Status.ORDER):
        backup.call(Op.PAIR_ACCEPT, *half, "old")
    assert_unpaired(backup)


def test_each_device_shows_the_code_of_the_peer_that_it_really_has(key, backup):
    impostor = PythonBackup()
    impostor.set_home(*HOME)
    pair(key, impostor, "old")
    code = pair(PythonKey(), backup, "old")
    for device, shown in ((key, impostor.code), (backup, code)):
        assert device.key.touches()[-1].endswith(f"{shown // 1000:03} {shown % 1000:03}")


@pytest.mark.parametrize("position", [0, 255, 256, -1], ids=["first", "last", "iv", "mac"])
def test_altered_descriptor_is_refused_before_the_touch(key, backup, position):
    sealed = bytearray(backup.call(Op.PAIR_ACCEPT, *revealed(key, backup), "old")[0])
    sealed[position] ^= 1
    with refused(Status.FORGED):
        key.call(Op.PAIR_FINISH, bytes(sealed))
    assert_unpaired(key)
    assert len(key.key.touches()) == 1


def test_descriptor_of_an_earlier_pairing_is_refused(key, backup):
    [earlier] = backup.call(Op.PAIR_ACCEPT, *revealed(key, backup), "old")
    key.begin(SET_UP)
    backup.begin(SET_UP)
    revealed(key, backup)
    with refused(Status.FORGED):
        key.call(Op.PAIR_FINISH, earlier)


def test_peer_of_the_same_role_is_refused(key, backup):
    key.call(Op.PAIR_COMMIT)
    with refused(Status.FORGED):
        key.call(Op.PAIR_REVEAL, *PythonKey().half)
    half = PythonBackup().half
    backup.call(Op.PAIR_ANSWER, pairing_hash("commitment", half))
    with refused(Status.FORGED):
        backup.call(Op.PAIR_ACCEPT, *half, "old")


def test_agreement_key_off_the_curve_is_refused(key, backup):
    key.call(Op.PAIR_COMMIT)
    key.call(Op.PAIR_REVEAL, [BACKUP, backup.card[1], bytes(64)], bytes(32))
    with refused(Status.FORGED):
        key.call(Op.PAIR_FINISH, bytes(304))
    half = [[KEY, key.card[1], bytes(64)], bytes(32)]
    backup.call(Op.PAIR_ANSWER, pairing_hash("commitment", half))
    with refused(Status.FORGED):
        backup.call(Op.PAIR_ACCEPT, *half, "old")


def test_recovery_pairs_only_with_the_peer_in_its_terms(key, backup, maker):
    backup.begin(RECOVER, maker.id, key.id, "maker", "new")
    with refused(Status.CEREMONY):
        pair(PythonKey(), backup, "new")
    key.begin(RECOVER, maker.id, backup.id, "maker", "new")
    with refused(Status.CEREMONY):
        pair(key, PythonBackup(), "new")


def test_backup_without_a_home_pairs_with_nothing(key, make_device):
    homeless = make_device("backup")
    homeless.begin(SET_UP)
    with refused(Status.ORDER):
        pair(key, homeless, "old")
    assert_unpaired(homeless)


def test_name_of_another_key_is_refused(key, backup, maker):
    with refused(Status.NAME_TAKEN):
        set_up(key, backup, "maker")


def test_pairing_again_renames_and_keeps_the_serial(key, backup):
    pair(key, backup, "old")
    early = offer(backup)
    sync(key, backup)
    set_up(key, backup, "renamed")
    assert key.call(Op.BACKUP, 0) == [backup.id, *HOME, "renamed", 2, 1]
    key.register()
    with refused(Status.STALE_OFFER):
        key.record(backup, 1, early)


def test_key_takes_eight_backups_and_covers_a_credential_for_each(key):
    backups = [PythonBackup() for _ in range(8)]
    for backup in backups:
        set_up(key, backup, "old")
    with refused(Status.LIMIT):
        set_up(key, PythonBackup(), "old")
    set_up(key, backups[-1], "again")
    key.register(offers=[[backup.id, offer(backup)] for backup in backups[:2]])
    assert [entry[0] for entry in key.output] == [backup.id for backup in backups[:2]]
    for index, backup in enumerate(backups):
        assert key.call(Op.BACKUP, index)[0] == backup.id
        [core] = backup.open(key.id, sync(key, backup)[1][0])
        backup.check(key.id, core)
    with refused(Status.NOT_FOUND):
        key.call(Op.BACKUP, 8)


def test_backup_takes_256_keys(backup):
    keys = [PythonKey() for _ in range(256)]
    for number, key in enumerate(keys):
        backup.begin(SET_UP)
        pair(key, backup, str(number))
    with refused(Status.LIMIT):
        set_up(PythonKey(), backup, "one more")
    set_up(keys[0], backup, "renamed")
