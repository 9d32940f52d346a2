"""The two keys of a transfer, with a platform that does not keep to the rules."""
import itertools

import pytest
from fido2.ctap import CtapError

from harness.operations import carried, claim, open_record, pair, refused, sync
from harness.peers import PythonKey, core_of
from harness.protocol import GIVE, LIST, TAKE, KeyPair, Op, Status

ALICE, BOB, NOTE = 1, 2, 3


def begin_transfer(old, new):
    old.begin(GIVE, old.id, new.id, "old", "new")
    new.begin(TAKE, old.id, old.id, "old", "new")


def export(old, number):
    parts = []
    for index in itertools.count():
        try:
            parts += old.call(Op.EXPORT, number, index)
        except CtapError as error:
            assert error.code == Status.NOT_FOUND
            return parts


def grant(old, new, number):
    parts = export(old, number)
    return old.call(Op.SIGN_OVER, parts[0], claim(new, parts))[0]


@pytest.fixture
def old(paired, backup):
    paired.alice, _ = paired.register("alice"), paired.register("bob")
    sync(paired, backup)
    return paired


@pytest.fixture
def new(old, make_device):
    """The new key, paired with the old one for a transfer."""
    begin_transfer(old, new := make_device())
    pair(new, old, "new")
    return new


def test_terms_must_name_the_old_key_and_another(key):
    other, third = b"o" * 16, b"t" * 16
    for terms in [(GIVE, other, third), (GIVE, key.id, key.id), (TAKE, key.id, key.id),
                  (TAKE, other, third)]:
        with refused(Status.MALFORMED):
            key.begin(*terms, "old", "new")
    assert key.key.touches() == []


def test_transfer_pairs_only_with_the_key_that_was_named(old, backup):
    for status, named, card in [(Status.CEREMONY, b"n" * 16, PythonKey().card),
                                (Status.FORGED, backup.id, backup.card)]:
        old.begin(TAKE, named, named, "old", "new")
        old.call(Op.PAIR_COMMIT)
        with refused(status):
            old.call(Op.PAIR_REVEAL, card, bytes(32))
    old.begin(GIVE, old.id, b"n" * 16, "old", "new")
    with refused(Status.CEREMONY):
        pair(PythonKey(), old, "new")


def test_each_key_of_a_transfer_asks_twice(old, new):
    for key in old, new:
        terms, pairing = key.key.touches()[-2:]
        assert terms == 'hand every account of "old" to "new"'
        assert pairing.endswith(new.key.pairing_codes()[-1])


def test_old_key_holds_the_new_one_to_its_commitment(key):
    new = PythonKey()
    key.begin(GIVE, key.id, new.id, "old", "new")
    key.call(Op.PAIR_ANSWER, *new.pair_commit())
    with refused(Status.FORGED):
        key.call(Op.PAIR_ACCEPT, new.card, bytes(32), "new")


def test_old_key_does_not_sign_its_identity_over_to_a_claim(paired, backup):
    [identity], new = sync(paired, backup), PythonKey()
    backup.begin(LIST)
    core = open_record(backup, paired, identity)[0]
    paired.begin(GIVE, paired.id, new.id, "old", "new")
    new.pair_finish = lambda sealed: None
    pair(new, paired, "new")
    with refused(Status.MALFORMED):
        paired.call(Op.SIGN_OVER, core, new.make_claim(core, b"id", KeyPair().point))


def test_nothing_moves_before_the_keys_have_paired(old, new, backup):
    parts = export(old, ALICE)
    signed = claim(new, parts)
    [sealed], [gift] = old.call(Op.SIGN_OVER, parts[0], signed), old.call(
        Op.GIVE_OFFER, backup.id, ALICE)
    begin_transfer(old, new)
    for request in [(Op.EXPORT, ALICE, 0), (Op.SIGN_OVER, parts[0], signed),
                    (Op.GIVE_OFFER, backup.id, ALICE), (Op.RENEW, 1)]:
        with refused(Status.ORDER):
            old.call(*request)
    with refused(Status.NOT_PAIRED):
        new.call(Op.ACCEPT, sealed)
    with refused(Status.ORDER):
        new.call(Op.TAKE_OFFER, gift)

    pair(new, old, "new")  # and then with another secret
    for request in (Op.ACCEPT, sealed), (Op.TAKE_OFFER, gift):
        with refused(Status.FORGED):
            new.call(*request)


def test_failed_pairing_step_leaves_the_transfer_secret_as_it_was(old, new):
    sealed = grant(old, new, ALICE)
    with refused(Status.ORDER):
        new.call(Op.PAIR_FINISH, b"")
    assert new.call(Op.ACCEPT, sealed) == [0]
    with refused(Status.ORDER):
        old.call(Op.PAIR_ACCEPT, new.card, bytes(32), "new")
    assert new.call(Op.ACCEPT, grant(old, new, BOB)) == [0]


def test_old_key_signs_only_its_own_core_over_to_its_peer(old, maker, make_device):
    foreign = maker.make()
    begin_transfer(old, new := make_device())
    pair(new, old, "new")
    alice, bob = export(old, ALICE), export(old, BOB)
    for core, signed in [(foreign[0], claim(new, foreign)), (alice[0], claim(new, bob)),
                         (alice[0], maker.make_claim(alice[0], b"id", KeyPair().point))]:
        with refused(Status.FORGED):
            old.call(Op.SIGN_OVER, core, signed)
    with refused(Status.MALFORMED):
        old.call(Op.SIGN_OVER, alice[0], None)
    assert export(old, 0) == export(old, NOTE + 1) == [] and not core_of(alice[0]).offer


def test_grant_serves_one_claim_and_the_chain_waits_for_its_record(old, new, backup):
    new.call(Op.JOIN, grant(old, new, NOTE), "new")
    stale, _ = grant(old, new, ALICE), grant(old, new, BOB)
    with refused(Status.FORGED):
        new.call(Op.ACCEPT, stale)
    sealed = grant(old, new, ALICE)
    with refused(Status.ORDER):
        new.call(Op.JOIN, sealed, "new")
    with refused(Status.FORGED):
        new.call(Op.ACCEPT, stale)
    new.call(Op.ACCEPT, sealed)
    with refused(CtapError.ERR.NO_CREDENTIALS):
        new.log_in(old.alice)

    with refused(Status.NOT_FOUND):
        new.call(Op.TAKE_OFFER, *old.call(Op.GIVE_OFFER, backup.id, BOB))
    for number in 0, ALICE:
        new.call(Op.TAKE_OFFER, *old.call(Op.GIVE_OFFER, backup.id, number))
    new.call(Op.STORED, backup.id, len(new.traits(backup)))
    first_id, [step] = carried(new.log_in(old.alice))
    assert (first_id, step[0]) == (old.alice.credential_id, 1)


def test_offer_passes_only_for_a_backup_of_both_keys(old, new, backup):
    for status, *args in (Status.NOT_PAIRED, bytes(16), ALICE), (Status.NO_OFFER, backup.id, NOTE):
        with refused(status):
            old.call(Op.GIVE_OFFER, *args)
    with refused(Status.NOT_PAIRED):
        new.call(Op.TAKE_OFFER, *old.call(Op.GIVE_OFFER, backup.id, 0))


def test_renewal_ends_the_transfer_and_takes_nothing_back(old, new):
    parts = export(old, ALICE)
    with refused(Status.NOT_FOUND):
        old.call(Op.RENEW, NOTE + 2)
    old.call(Op.RENEW, BOB)
    with refused(Status.ORDER):
        old.call(Op.EXPORT, BOB, 0)
    assert old.log_in(old.alice).credential["id"] == old.alice.credential_id

    renewed = type(old)(old.key)
    begin_transfer(renewed, new)
    pair(new, renewed, "new")
    assert renewed.id != old.id and export(renewed, ALICE) == [] != export(renewed, BOB)
    with refused(Status.FORGED):
        renewed.call(Op.SIGN_OVER, parts[0], claim(new, parts))
    with refused(Status.NOT_FOUND):
        renewed.call(Op.RENEW, ALICE)
