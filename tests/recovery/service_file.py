"""Reads and edits the service's file, as whoever runs the service could."""
import sqlite3
from contextlib import closing

from fido2 import cbor

from harness.files import sql
from harness.peers import Core
from harness.protocol import KEY, KeyPair, Seal, encode, kdf, label


def flipped(data):
    return data[:20] + bytes([data[20] ^ 1]) + data[21:]


class ServiceFile:
    """Keys are counted in their order of enrolment. A record is [number, tag, serial, parts]."""

    def __init__(self, path):
        self.path = path

    def keys(self):
        return [number for number, in sql(
            self.path, "SELECT number FROM members WHERE role = ? ORDER BY number", KEY)]

    def records(self, key=0):
        return [cbor.decode(encoded) for encoded, in sql(
            self.path, "SELECT encoded FROM records WHERE key = ? ORDER BY position",
            self.keys()[key])]

    def set_records(self, records, key=0):
        """Replaces the records but not their ranges, so the service claims to hold the old ones."""
        member = self.keys()[key]
        ((backup,),) = sql(self.path, "SELECT DISTINCT backup FROM ranges WHERE key = ?", member)
        sql(self.path, "DELETE FROM records WHERE key = ?", member)
        for position, record in enumerate(records, 1):
            sql(self.path, "INSERT INTO records VALUES (?, ?, ?, randomblob(16), ?)",
                member, backup, position, cbor.encode(record))

    def forge(self, index, backup, field="protect", value=3, signer=None):
        """Changes a record's core and seals it anew, with the secret in the backup's roster.

        With the key as signer, its identity signs the changed core.
        """
        (member,), = sql(
            backup.state / "state.db", "SELECT value FROM secret WHERE hex(name) LIKE '52%'")
        seal = Seal("part", cbor.decode_from(cbor.decode_from(member[1:])[1])[0])
        records = self.records()
        core, signature = cbor.decode(seal.open(records[index][3][0]))
        core[Core._fields.index(field)] = value
        if signer:
            (device,), = sql(signer.state / "state.db",
                             "SELECT value FROM secret WHERE name = ?", b"D")
            identity = KeyPair(kdf(cbor.decode_from(device[1:])[0], label("identity")))
            signature = identity.sign(label("record") + encode(core))
        records[index][3][0] = seal.close(cbor.encode([core, signature]))
        self.set_records(records)

    def offers(self):
        """The sealed bytes of each offer that is not active, by serial."""
        return dict(sql(self.path, "SELECT serial, sealed FROM offers WHERE sealed IS NOT NULL"))

    def set_offers(self, offers):
        """Makes these offers free, with these bytes."""
        with closing(sqlite3.connect(self.path)) as db, db:
            db.executemany("UPDATE offers SET holder = 0, sealed = ? WHERE serial = ?",
                           [(sealed, serial) for serial, sealed in offers.items()])
            db.execute("UPDATE members SET pool_free = "
                       "(SELECT count(*) FROM offers WHERE backup = number AND holder = 0)")
