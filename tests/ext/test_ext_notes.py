"""Handing a backup on, and its adoption of a key, with notes and hops that a thief has made."""
import os

import pytest

from harness.chains import sha256
from harness.operations import begin_recovery, claim, offer, refused, roster_entry, set_up
from harness.peers import PythonBackup, PythonKey
from harness.protocol import (DELETED, IN_USE, LIST, NOTE, RECOVER, RECOVERED, RESERVED,
                              TRANSFERRED, KeyPair, Op, Seal, Status, cose, der, encode, statement)

NOBODY = bytes(16)


def hop(source, heir, recovers=False, site=RESERVED, signer=None, point=None):
    rp_hash, point = sha256(site.encode()), point or heir.card[1]
    signer = (signer or source).identity
    if not recovers:
        signature = signer.sign(statement(1, rp_hash, source.id, heir.id, point))
        return encode([source.id, [1, heir.id, cose(point), der(signature)]])
    offered = KeyPair()
    delegation = statement(0, rp_hash, source.id, b"", offered.point)
    signature = offered.sign(statement(2, rp_hash, sha256(delegation), heir.id, point))
    return encode([source.id, [2, heir.id, cose(point), der(signature), cose(offered.point),
                               der(signer.sign(delegation))]])


def adopt(backup, stranger, *hops, name=None, renewal=False):
    backup.call(Op.MEET, stranger.card)
    for each in hops:
        backup.call(Op.TRACE, each)
    backup.call(Op.ADOPT, name or os.urandom(4).hex(), renewal)


def member(backup, key):
    """Its name, standing, successor, former identity, and whether it is renewed and adopted."""
    return [*roster_entry(backup, key), *backup.call(Op.KIN, key.id)]


@pytest.fixture
def known(backup, maker):
    """A key in the roster of the backup, which is ready to adopt."""
    backup.begin(LIST)
    return maker


@pytest.mark.parametrize("recovers, standing", [(False, TRANSFERRED), (True, RECOVERED)])
def test_trail_from_a_known_key_adopts_its_end(backup, known, recovers, standing):
    between, stranger = PythonKey(), PythonKey()
    adopt(backup, stranger, hop(known, between, recovers), hop(between, stranger), name="far")
    assert member(backup, stranger) == ["far", IN_USE, NOBODY, NOBODY, False, True]
    assert member(backup, known)[1:3] == [standing, stranger.id]
    adopt(backup, later := PythonKey(), hop(known, later))
    assert member(backup, known)[1:3] == [standing, stranger.id]


@pytest.mark.parametrize("recovers", [False, True])
def test_trace_refuses_a_hop_that_is_forged_or_foreign(backup, known, recovers):
    between, stranger, other = PythonKey(), PythonKey(), PythonKey()
    backup.call(Op.MEET, stranger.card)
    altered = hop(known, other, recovers).replace(other.id, stranger.id)
    for status, sent in [(Status.FORGED, hop(known, stranger, recovers, signer=stranger)),
                         (Status.FORGED, hop(known, stranger, recovers, site="example.org")),
                         (Status.FORGED, altered),
                         (Status.NOT_PAIRED, hop(other, stranger, recovers)),
                         (Status.MALFORMED, encode([known.id, [3, b"", b"", b"", b"", b""]])),
                         (Status.MALFORMED, encode([known.id + b"x", [1]]))]:
        with refused(status):
            backup.call(Op.TRACE, sent)
    with refused(Status.ORDER):
        backup.call(Op.ADOPT, "stranger", False)
    backup.call(Op.TRACE, hop(known, between))
    with refused(Status.NOT_PAIRED):
        backup.call(Op.TRACE, hop(other, stranger, recovers))
    with refused(Status.FORGED):
        backup.call(Op.TRACE, hop(between, stranger, recovers, signer=known))


def test_adopt_takes_only_the_card_that_the_trail_ends_at(backup, known):
    stranger, other = PythonKey(), PythonKey()
    backup.call(Op.TRACE, hop(known, stranger))
    with refused(Status.ORDER):  # nobody was met
        backup.call(Op.ADOPT, "stranger", False)
    with refused(Status.ORDER):  # and a meeting starts a new trail
        adopt(backup, stranger)
    with refused(Status.FORGED):
        adopt(backup, other, hop(known, stranger))
    with refused(Status.FORGED):
        adopt(backup, stranger, hop(known, stranger, point=other.card[1]))
    with refused(Status.FORGED):
        adopt(backup, stranger, hop(known, other, point=stranger.card[1]))
    with refused(Status.NAME_TAKEN):
        adopt(backup, stranger, hop(known, stranger), name="maker")
    assert member(backup, known)[1] == IN_USE


def test_trail_does_not_go_on_past_a_meeting(backup, known):
    between, stranger = PythonKey(), PythonKey()
    backup.call(Op.TRACE, hop(known, between))
    with refused(Status.NOT_PAIRED):
        adopt(backup, stranger, hop(between, stranger))


def test_meeting_reads_one_stranger_and_only_a_key(backup, known):
    stranger = PythonKey()
    stranger.secret = stranger.pair_secret(backup.card)
    [sealed] = stranger.seal([b"part"])
    with refused(Status.NOT_PAIRED):  # before a meeting, the id and the secret are zeros
        backup.call(Op.OPEN, NOBODY, Seal("part", bytes(32)).close(b"part"))
    backup.call(Op.MEET, stranger.card)
    assert backup.call(Op.OPEN, stranger.id, sealed) == [b"part"]
    with refused(Status.NOT_PAIRED):
        backup.call(Op.OPEN, NOBODY, sealed)
    for status, card in [(Status.MALFORMED, PythonBackup().card),
                         (Status.FORGED, [*stranger.card[:2], bytes(64)])]:
        with refused(status):
            backup.call(Op.MEET, card)
        with refused(Status.NOT_PAIRED):
            backup.call(Op.OPEN, stranger.id, sealed)


def test_only_one_heir_by_transfers_takes_over_a_name(backup, known):
    between, recovered, renewed, rival = (PythonKey() for _ in range(4))
    adopt(backup, recovered, hop(known, between), hop(between, recovered, True), renewal=True)
    adopt(backup, renewed, hop(known, between), hop(between, renewed), renewal=True)
    adopt(backup, rival, hop(known, rival), renewal=True)
    assert member(backup, renewed) == ["maker", IN_USE, NOBODY, known.id, False, True]
    assert member(backup, known) == ["maker", IN_USE, NOBODY, NOBODY, True, False]
    assert [member(backup, each)[3] for each in (recovered, rival)] == [NOBODY] * 2


def test_neither_an_adopted_key_nor_a_former_identity_inherits(backup, make_maker):
    lost, former, adopted = make_maker("lost"), make_maker("former"), PythonKey()
    identity, core = lost.identity_parts(offer(backup))[0], lost.make()[0]
    backup.begin(LIST)
    adopt(backup, adopted, hop(former, adopted), renewal=True)
    for heir in adopted, former:
        backup.begin(RECOVER, lost.id, heir.id, "lost", "heir")
        for request in [(Op.SUCCEED, identity), (Op.VOUCH, core, identity), (Op.FINISH,),
                        (Op.GRANT, core, heir.make_claim(core, b"id", KeyPair().point))]:
            with refused(Status.NOT_PAIRED):
                backup.call(*request)


def test_adoption_leaves_room_in_the_roster_for_pairing(backup, known):
    for _ in range(191):
        adopt(backup, stranger := PythonKey(), hop(known, stranger))
    with refused(Status.LIMIT):
        adopt(backup, stranger := PythonKey(), hop(known, stranger))
    set_up(stranger, backup, "paired")


def make_note(author, sealed_offer, backup=None, retired=False, card=None, site=RESERVED):
    backup, descriptor = backup or PythonBackup(), [bytes(32), "other", "lost", b"/a", bytes(16)]
    return author.parts(
        backup.id, KeyPair(), sealed_offer, site, {5: [card or backup.card, descriptor, retired,
                                                       False]},
        traits=NOTE | DELETED, offer=None, delegation=None)


class Handing:
    """A recovery of the maker, whose notes say what the test wants."""

    def __init__(self, backup, maker, heir):
        self.backup, self.maker, self.heir, self.offer = backup, maker, heir, offer(backup)
        self.identity = maker.identity_parts(self.offer)[0]
        begin_recovery(backup, maker, heir)

    def note(self, *args, **more):
        return make_note(self.maker, self.offer, *args, **more)

    def join(self, note):
        assert claim(self.heir, note) is None
        self.heir.call(Op.JOIN, *self.backup.call(Op.VOUCH, note[0], self.identity), "heir")


@pytest.fixture
def handing(backup, maker, key):
    return Handing(backup, maker, key)


def test_backup_joins_once_and_with_a_touch_unless_it_is_retired(handing, key):
    active, retired = PythonBackup(), PythonBackup()
    touches = key.key.touches()
    for note in handing.note(active), handing.note(retired, retired=True):
        handing.join(note)
        assert key.call(Op.CLAIM, note[0]) == []
    assert key.key.touches() == [*touches, 'let the backup "other" recover this key too']
    assert [key.call(Op.SLOT, slot)[::7] for slot in (1, 2)] == [
        [active.id, False], [retired.id, True]]
    assert key.call(Op.LINEAGE, active.id, 0)[0].startswith(encode([handing.maker.id, 0])[:-1])
    for status, args in (Status.NOT_FOUND, (active.id, 1)), (Status.NOT_PAIRED, (retired.id, 0)):
        with refused(status):
            key.call(Op.LINEAGE, *args)


def test_vouch_needs_a_note_and_an_identity_of_one_signer(backup, make_maker, key):
    former, other, lost = make_maker("lost"), make_maker("other"), PythonKey()
    lost.open_offer = former.open_offer
    sealed = offer(backup)
    backup.begin(LIST)
    adopt(backup, lost, hop(former, lost), renewal=True)
    begin_recovery(backup, lost, key)
    identities = {each: each.identity_parts(sealed)[0] for each in (former, other, lost)}
    notes = {each: make_note(each, sealed)[0] for each in identities}
    for author, signer in [(former, lost), (lost, former), (other, lost), (other, other)]:
        with refused(Status.FORGED):
            backup.call(Op.VOUCH, notes[author], identities[signer])
    credential = lost.parts(lost.id, KeyPair(), sealed, "example.org")[0]
    for sent in (credential, identities[lost]), (notes[lost], credential):
        with refused(Status.FORGED):
            backup.call(Op.VOUCH, *sent)
    for each in former, lost:
        backup.call(Op.VOUCH, notes[each], identities[each])


def test_key_refuses_a_note_that_is_not_what_it_says(handing, key):
    a_key = PythonKey()
    for note in handing.note(card=PythonBackup().card), handing.note(a_key):
        with refused(Status.FORGED):
            handing.join(note)
    with refused(Status.MALFORMED):
        key.call(Op.CLAIM, handing.note(site="example.org")[0])
    note, other = handing.note(), handing.note()
    claim(key, note)
    with refused(Status.FORGED):
        key.call(Op.JOIN, *handing.backup.call(Op.VOUCH, other[0], handing.identity), "heir")
    with refused(Status.ORDER):
        key.call(Op.ACCEPT, *handing.backup.call(Op.VOUCH, note[0], handing.identity))
    with refused(Status.NOT_FOUND):
        key.call(Op.SLOT, 1)


def test_notes_leave_a_key_room_for_its_own_backups(handing):
    for _ in range(127):
        handing.join(handing.note(retired=True))
    with refused(Status.LIMIT):
        handing.join(handing.note(retired=True))
    for _ in range(7):
        handing.join(handing.note())
    with refused(Status.LIMIT):
        handing.join(handing.note())
