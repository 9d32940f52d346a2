"""prs-key in one role and the Python implementation in the other, with prs-rp as the site."""
import pytest
from fido2 import cbor
from fido2.cose import CoseKey

from harness import chains
from harness.chains import sha256
from harness.operations import (HASH, HOME, SITE, begin_recovery, listed, move, offer, open_record,
                                recover, set_up, sync)
from harness.peers import PythonBackup, PythonKey, core_of
from harness.protocol import (DELETED, DISCOVERABLE, EXTENSION, HAS_OFFER, IN_USE, LIST, PENDING,
                              RECOVERED, RESERVED, KeyPair, Op, be32, cose, kdf, label)
from harness.rp import Verifier, b64, response


def site_takes(new_key, old_id, old_key, **more):
    client = chains.client_data()
    login = new_key.ctap.get_assertion(SITE, sha256(client), listed(old_id), **more)
    sent = response(login.credential["id"], clientDataJSON=client,
                    authenticatorData=login.auth_data, signature=login.signature)
    stored = {"id": b64(old_id), "publicKey": b64(old_key), "signCount": 0}
    with Verifier() as verifier:
        answer = verifier.ask(chains.ceremony("login", [stored], sent))
    return answer.get("kind") == "recovered" and answer["remove"] == b64(old_id)


@pytest.mark.parametrize("extensions", [None, {EXTENSION: True}])
def test_python_backup_recovers_a_real_key_twice(make_device, extensions):
    backup, keys = PythonBackup(), [make_device() for _ in range(3)]
    code = set_up(keys[0], backup, "old")
    assert code == backup.code and keys[0].key.pairing_codes()[0].replace(" ", "") == f"{code:06}"
    old = keys[0].register()
    records = sync(keys[0], backup)
    for lost, new_key in zip(keys, keys[1:]):
        records = recover(backup, lost, records, new_key)
        assert site_takes(
            new_key, old.credential_id, cbor.encode(old.public_key), extensions=extensions)


def test_real_backup_recovers_a_python_key_onto_a_real_one(backup, key):
    lost, credential = PythonKey(), KeyPair()
    set_up(lost, backup, "old")
    assert lost.described == [HOME[0], "old", *HOME[1:]]
    parts = lost.parts(b"id", credential, offer(backup), SITE, {2: b"alice"}, traits=DISCOVERABLE)
    recover(backup, lost, [None, lost.seal(parts)], key)
    assert site_takes(key, b"id", cose(credential.point))
    assert key.log_in().user == {"id": b"alice"}


def test_registration_gives_the_record_that_the_document_describes(key):
    backup = PythonBackup()
    set_up(key, backup, "old")
    made = key.register(offers=[[backup.id, offer(backup)]])
    [[backup_id, number, [tag, serial, total, sealed]]] = key.output
    assert (backup_id, number, serial, total) == (backup.id, 1, 1, 2)
    context = be32(number) + made.credential_id
    assert tag == kdf(backup.pair_secret(key.card), label("tag") + context)[:16]
    signed_core, about = open_record(backup, key, sealed)
    core = core_of(signed_core)
    assert core[:4] == (1, 1, sha256(SITE.encode()), made.credential_id)
    assert cose(core.point) == cbor.encode(made.public_key)
    assert (core.traits, core.protect, core.hops) == (DISCOVERABLE, 1, 0)
    assert cbor.decode(about) == {1: SITE.encode(), 2: b"alice", 3: b"alice", 4: b"Alice"}


def test_identity_is_recovered_by_a_chain_that_a_verifier_takes(backup, key):
    lost = PythonKey()
    set_up(lost, backup, "old")
    signed_core, _ = lost.identity_parts(offer(backup))
    begin_recovery(backup, lost, key)
    [chain] = backup.call(Op.SUCCEED, signed_core)
    stored = {"id": b64(lost.id), "publicKey": b64(cose(lost.card[1])), "signCount": 0}
    with Verifier() as verifier:
        answer = verifier.ask(chains.request("push", [stored], rpId=RESERVED, chain=b64(chain)))
    assert answer["credential"]["id"] == b64(key.id)
    assert answer["credential"]["publicKey"] == b64(cose(key.card[1]))


def test_login_claims_pin_and_touch_only_within_a_ceremony(key, backup):
    for device in (key, backup):
        for flags in (0, chains.UP | chains.UV):
            device.call(Op.LOGIN)
            assert [device.reply[1]] == listed(device.id)
            assert device.reply[2] == chains.auth_data(flags, 0, RESERVED)
            public_key = CoseKey.parse(cbor.decode(cose(device.card[1])))
            public_key.verify(device.reply[2] + HASH, device.reply[3])
            device.call(Op.INFO)
            assert device.reply[3] == b""
            device.begin(LIST)


def test_devices_tell_their_state_as_the_document_describes(recovery):
    lost, backup, new_key = recovery.lost, recovery.backup, recovery.new_key
    move(backup, new_key, recovery.record)
    sync(new_key, backup)
    backup.call(Op.FINISH)
    assert backup.call(Op.HOME) == [*HOME, 4]
    first = backup.call(Op.ROSTER, b"")
    assert [first, backup.call(Op.ROSTER, first[0])] == sorted(
        [[lost.id, "old", RECOVERED, new_key.id], [new_key.id, "new", IN_USE, bytes(16)]])
    assert new_key.call(Op.BACKUP, 0) == [backup.id, *HOME, "new", 4, 2]
    assert new_key.traits(backup) == [HAS_OFFER, DISCOVERABLE | PENDING | HAS_OFFER]
    new_key.begin(LIST)
    assert new_key.call(Op.SITES, 0) == [
        [1, DISCOVERABLE | PENDING, sha256(SITE.encode()), recovery.record[1]]]
    assert new_key.call(Op.SITES, 1) == []


def test_overwritten_credential_gets_a_deletion_that_names_it(key):
    backup = PythonBackup()
    set_up(key, backup, "old")
    old = key.register(offers=[[backup.id, offer(backup)]])
    key.register()
    deletion, about = open_record(backup, key, sync(key, backup)[2])
    core = core_of(deletion)
    assert (core.number, core.id, core.traits, about) == (2, old.credential_id, DELETED, b"\xa0")


def test_backup_and_key_read_the_core_of_a_later_version(maker, backup, key):
    parts = maker.make(about={2: b"alice", 9: [1]}, traits=0x100 | DISCOVERABLE,
                       later_fields=[{1: b"later"}])
    records = recover(backup, maker, [None, maker.seal(parts)], key)
    assert key.log_in().user == {"id": b"alice"}
    assert key.traits(backup)[1] == DISCOVERABLE | PENDING | HAS_OFFER
    backup.begin(LIST)
    assert open_record(backup, key, records[1])[1] == parts[1]


def test_key_reads_the_descriptor_of_a_later_version(key):
    backup = PythonBackup()
    backup.later_fields = [[1, 2], b"later"]
    set_up(key, backup, "old")
    assert key.call(Op.BACKUP, 0) == [backup.id, *HOME, "old", 0, 0]
