"""A backup and a key's record-maker in Python, from docs/spec/protocol.md.

Each takes the place of a harness.operations.Device in the flows there. Neither has ceremonies, and
both expose their secrets, so that a test can make them misbehave.
"""
import os
from collections import namedtuple

from fido2 import cbor

from harness.chains import sha256
from harness.protocol import (BACKUP, DELETED, KEY, RESERVED, KeyPair, Seal, be32, cose, der,
                              device_id, encode, kdf, label, pairing_code, pairing_hash, rest_hash,
                              signed_body, statement, verify)

Core = namedtuple("Core", "version number rp_hash id point traits protect hops rest offer "
                          "delegation")


def core_of(signed_core):
    return Core(*cbor.decode(signed_core)[0][:len(Core._fields)])


class Peer:
    def __init__(self, role):
        self.root = os.urandom(32)
        self.identity = KeyPair(kdf(self.root, label("identity")))
        self.agreement = KeyPair(kdf(self.root, label("agreement")))
        self.card = [role, self.identity.point, self.agreement.point]
        self.id = device_id(self.card)
        self.half = [self.card, os.urandom(32)]
        self.terms = ()

    def begin(self, purpose, *terms):
        self.terms = terms

    def call(self, op, *args):
        return getattr(self, op.name.lower())(*args)

    def pair_secret(self, card):
        ids = self.id + device_id(card) if self.card[0] == KEY else device_id(card) + self.id
        return kdf(self.agreement.ecdh(card[2]), label("pair") + ids)


class PythonBackup(Peer):
    def __init__(self):
        super().__init__(BACKUP)
        self.offer_secret = kdf(self.root, label("offer secret"))
        self.roster, self.serial = {}, 0
        self.later_fields = []

    def set_home(self, *home):
        self.home = home

    def pair_answer(self, commitment):
        self.commitment = commitment
        return self.half

    def pair_accept(self, card, nonce, key_name):
        assert pairing_hash("commitment", [card, nonce]) == self.commitment
        transcript = pairing_hash("transcript", [card, nonce], self.half)
        self.code = pairing_code(transcript)
        self.roster[device_id(card)] = card
        name, *place = self.home
        descriptor = [self.offer_secret, name, key_name, *place, *self.later_fields]
        return [Seal("descriptor", self.pair_secret(card), transcript).close(encode(descriptor))]

    def offers(self, count, above):
        first = max(self.serial, above) + 1
        self.serial = first + min(count, 6) - 1
        return [[serial, self._offer(serial)] for serial in range(first, self.serial + 1)]

    def _offer(self, serial):
        pair = KeyPair()
        wrapped = Seal("key", self.root, be32(serial) + pair.point).close(pair.secret)
        offer = self.identity.signed("offer", [serial, pair.point, wrapped])
        return Seal("offer", self.offer_secret).close(encode(offer))

    def _unwrap(self, serial, point, wrapped):
        return KeyPair(Seal("key", self.root, be32(serial) + point).open(wrapped))

    def open(self, key, sealed):
        return [Seal("part", self.pair_secret(self.roster[key])).open(sealed)]

    def check(self, key, signed_core):
        signed_body(self.roster[key][1], "record", signed_core)
        core = core_of(signed_core)
        if not core.traits & DELETED:
            verify(core.point, core.delegation, delegation(core))
            assert self._unwrap(*core.offer).point == core.offer[1]
        return []

    def step(self, signed_core, to_id, point):
        core = core_of(signed_core)
        signature = self._unwrap(*core.offer).sign(
            statement(2, core.rp_hash, sha256(delegation(core)), to_id, point))
        return [2, to_id, cose(point), der(signature), cose(core.offer[1]), der(core.delegation)]

    def seal_grant(self, signed_core, hop):
        secret = self.pair_secret(self.roster[self.terms[1]])
        return Seal("grant", secret, sha256(signed_core)).close(encode(hop))

    def grant(self, signed_core, claim):
        lost, new_key = self.terms[:2]
        self.check(lost, signed_core)
        core_hash, *target = signed_body(self.roster[new_key][1], "claim", encode(claim))
        assert core_hash == sha256(signed_core)
        hop = [core_of(signed_core).id, self.step(signed_core, *target)]
        return [self.seal_grant(signed_core, hop)]


def delegation(core):
    return statement(0, core.rp_hash, core.id, b"", core.offer[1])


class PythonKey(Peer):
    """A key that pairs with one backup and makes records for it."""

    def __init__(self):
        super().__init__(KEY)

    def pair_commit(self):
        return [pairing_hash("commitment", self.half)]

    def pair_reveal(self, card, nonce):
        self.backup_card, self.secret = card, self.pair_secret(card)
        self.transcript = pairing_hash("transcript", self.half, [card, nonce])
        return [*self.half, pairing_code(self.transcript)]

    def pair_finish(self, sealed):
        descriptor = Seal("descriptor", self.secret, self.transcript).open(sealed)
        self.offer_secret, *self.described = cbor.decode(descriptor)

    def open_offer(self, sealed):
        content = Seal("offer", self.offer_secret).open(sealed)
        return signed_body(self.backup_card[1], "offer", content)

    def parts(self, credential_id, pair, sealed_offer, site, about=None, hops=(), later_fields=(),
              **changes):
        """A record in the clear. The changes are made to its core before that is signed."""
        later = [encode(about or {}), *map(encode, hops)]
        core = Core(1, 1, sha256(site.encode()), credential_id, pair.point, 0, 1, len(hops),
                    rest_hash(later), self.open_offer(sealed_offer), None)
        core = core._replace(**{"delegation": pair.sign(delegation(core)), **changes})
        return [encode(self.identity.signed("record", [*core, *later_fields])), *later]

    def identity_parts(self, sealed_offer):
        return self.parts(self.id, self.identity, sealed_offer, RESERVED, number=0)

    def seal(self, parts):
        return [Seal("part", self.secret).close(part) for part in parts]

    def make_claim(self, signed_core, credential_id, point):
        return self.identity.signed("claim", [sha256(signed_core), credential_id, point])
