"""Handing a backup on, and its adoption of a key, with notes and hops that a thief has made."""
import os

import pytest

from harness.chains import sha256
from harness.operations import begin_recovery, claim, offer, refused, roster_entry, set_up
from harness.peers import PythonBackup, PythonKey
from harness.protocol import (DELETED, IN_USE, LIST, NOTE, RECOVER, RECOVERED, RESERVED,
                              TRANSFERRED, KeyPair, Op, Seal, Status, cose, der, encode, statement)

NOBODY = bytes(16)


def hop(source, target, recovers=False, site=RESERVED, signer=None, point=None):
    rp_hash, point = sha256(site.encode()), point or target.card[1]
    signer = (signer or source).identity
    if not recovers:
        signature = signer.sign(statement(1, rp_hash, source.id, target.id, point))
        return encode([source.id, [1, target.id, cose(point), der(signature)]])
    offered = KeyPair()
    delegation = statement(0, rp_hash, source.id, b"", offered.point)
    signature = offered.sign(statement(2, rp_hash, sha256(delegation), target.id, point))
    return encode([source.id, [2, target.id, cose(point), der(signature), cose(offered.point),
                               der(signer.sign(delegation))]])


def adopt(backup, unmet, *hops, name=None, renewal=False):
    backup.call(Op.MEET, unmet.card)
    for each in hops:
        backup.call(Op.TRACE, each)
    backup.call(Op.ADOPT, name or os.urandom(4).hex(), renewal)


def member(backup, key):
    """A key's name, standing, successor, former identity, and whether it is renewed and adopted."""
    return [*roster_entry(backup, key), *backup.call(Op.KIN, key.id)]


@pytest.fixture
def known(backup, maker):
    """A key in the roster of the backup, which is ready to adopt."""
    backup.begin(LIST)
    return maker


@pytest.mark.parametrize("recovers, standing", [(False, TRANSFERRED), (True, RECOVERED)])
def test_lineage_from_a_known_key_adopts_its_end(backup, known, recovers, standing):
    between, unmet = PythonKey(), PythonKey()
    adopt(backup, unmet, hop(known, between, recovers), hop(between, unmet), name="far")
    assert member(backup, unmet) == ["far", IN_USE, NOBODY, NOBODY, False, True]
    assert member(backup, known)[1:3] == [standing, unmet.id]
    adopt(backup, later := PythonKey(), hop(known, later))
    assert member(backup, known)[1:3] == [standing, unmet.id]


@pytest.mark.parametrize("recovers", [False, True])
def test_trace_refuses_a_hop_that_is_forged_or_foreign(backup, known, recovers):
    between, unmet, other = PythonKey(), PythonKey(), PythonKey()
    backup.call(Op.MEET, unmet.card)
    altered = hop(known, other, recovers).replace(other.id, unmet.id)
    for status, sent in [(Status.FORGED, hop(known, unmet, recovers, signer=unmet)),
                         (Status.FORGED, hop(known, unmet, recovers, site="example.org")),
                         (Status.FORGED, altered),
                         (Status.NOT_PAIRED, hop(other, unmet, recovers)),
                         (Status.MALFORMED, encode([known.id, [3, b"", b"", b"", b"", b""]])),
                         (Status.MALFORMED, encode([known.id + b"x", [1]]))]:
        with refused(status):
            backup.call(Op.TRACE, sent)
    with refused(Status.ORDER):
        backup.call(Op.ADOPT, "unmet", False)
    backup.call(Op.TRACE, hop(known, between))
    with refused(Status.NOT_PAIRED):
        backup.call(Op.TRACE, hop(other, unmet, recovers))
    with refused(Status.FORGED):
        backup.call(Op.TRACE, hop(between, unmet, recovers, signer=known))


def test_adopt_takes_only_the_card_that_the_lineage_ends_at(backup, known):
    unmet, other = PythonKey(), PythonKey()
    backup.call(Op.TRACE, hop(known, unmet))
    with refused(Status.ORDER):  # no MEET came first
        backup.call(Op.ADOPT, "unmet", False)
    with refused(Status.ORDER):  # MEET forgets the lineage that was traced before
        adopt(backup, unmet)
    with refused(Status.FORGED):
        adopt(backup, other, hop(known, unmet))
    with refused(Status.FORGED):
        adopt(backup, unmet, hop(known, unmet, point=other.card[1]))
    with refused(Status.FORGED):
        adopt(backup, unmet, hop(known, other, point=unmet.card[1]))
    with refused(Status.NAME_TAKEN):
        adopt(backup, unmet, hop(known, unmet), name="maker")
    assert member(backup, known)[1] == IN_USE


def test_lineage_does_not_go_on_past_a_meeting(backup, known):
    between, unmet = PythonKey(), PythonKey()
    backup.call(Op.TRACE, hop(known, between))
    with refused(Status.NOT_PAIRED):
        adopt(backup, unmet, hop(between, unmet))


def test_meeting_reads_one_unmet_key_and_only_a_key(backup, known):
    unmet = PythonKey()
    unmet.secret = unmet.pair_secret(backup.card)
    [sealed] = unmet.seal([b"part"])
    with refused(Status.NOT_PAIRED):  # before a meeting, the id and the secret are zeros
        backup.call(Op.OPEN, NOBODY, Seal("part", bytes(32)).close(b"part"))
    backup.call(Op.MEET, unmet.card)
    assert backup.call(Op.OPEN, unmet.id, sealed) == [b"part"]
    with refused(Status.NOT_PAIRED):
        backup.call(Op.OPEN, NOBODY, sealed)
    for status, card in [(Status.MALFORMED, PythonBackup().card),
                         (Status.FORGED, [*unmet.card[:2], bytes(64)])]:
        with refused(status):
            backup.call(Op.MEET, card)
        with refused(Status.NOT_PAIRED):
            backup.call(Op.OPEN, unmet.id, sealed)


def test_only_one_next_identity_by_transfers_takes_over_a_name(backup, known):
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
    for new_key in adopted, former:
        backup.begin(RECOVER, lost.id, new_key.id, "lost", "new")
        for request in [(Op.SUCCEED, identity), (Op.VOUCH, core, identity), (Op.FINISH,),
                        (Op.GRANT, core, new_key.make_claim(core, b"id", KeyPair().point))]:
            with refused(Status.NOT_PAIRED):
                backup.call(*request)


def test_adoption_leaves_room_in_the_roster_for_pairing(backup, known):
    for _ in range(191):
        adopt(backup, unmet := PythonKey(), hop(known, unmet))
    with refused(Status.LIMIT):
        adopt(backup, unmet := PythonKey(), hop(known, unmet))
    set_up(unmet, backup, "paired")


def make_note(author, sealed_offer, backup=None, retired=False, card=None, site=RESERVED):
    backup, descriptor = backup or PythonBackup(), [bytes(32), "other", "lost", b"/a", bytes(16)]
    return author.parts(
        backup.id, KeyPair(), sealed_offer, site, {5: [card or backup.card, descriptor, retired,
                                                       False]},
        traits=NOTE | DELETED, offer=None, delegation=None)


class Handing:
    """A recovery of the Python key, in which a test chooses the content of that key's notes."""

    def __init__(self, backup, maker, new_key):
        self.backup, self.maker, self.new_key, self.offer = backup, maker, new_key, offer(backup)
        self.identity = maker.identity_parts(self.offer)[0]
        begin_recovery(backup, maker, new_key)

    def note(self, *args, **more):
        return make_note(self.maker, self.offer, *args, **more)

    def join(self, note):
        assert claim(self.new_key, note) is None
        self.new_key.call(Op.JOIN, *self.backup.call(Op.VOUCH, note[0], self.identity), "new")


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
        key.call(Op.JOIN, *handing.backup.call(Op.VOUCH, other[0], handing.identity), "new")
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
