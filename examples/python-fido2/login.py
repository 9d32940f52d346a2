"""Logins with recovery, at a site that keeps python-fido2. See docs/sites.md."""
import json
import sqlite3
import subprocess
from importlib.metadata import version
from typing import Any

from fido2 import cbor
from fido2.server import Fido2Server
from fido2.utils import websafe_decode as decode, websafe_encode as encode

FIDO2_MAJOR = int(version("fido2").split(".")[0])
if FIDO2_MAJOR == 0:
    from fido2.client import ClientData as CollectedClientData
    from fido2.ctap2 import AttestedCredentialData, AuthenticatorData
else:
    from fido2.webauthn import AttestedCredentialData, AuthenticatorData, CollectedClientData

# The primary key is what refuses a new id that another account has.
SCHEMA = """CREATE TABLE credentials (id BLOB PRIMARY KEY, user BLOB, key BLOB, counter INTEGER);
            CREATE TABLE notices_to_send (user BLOB, kind TEXT);"""
MARKER = b"prsRecovery/1 site"
server = Fido2Server({"id": "example.org", "name": "Example"})


def begin(db: sqlite3.Connection, user: bytes) -> Any:
    """The options for get(), and the state to keep for one call of complete()."""
    ids = [id for id, in db.execute("SELECT id FROM credentials WHERE user = ?", [user])]
    listed = [*ids, MARKER] if 0 < len(ids) < 64 else ids
    return server.authenticate_begin([{"type": "public-key", "id": id} for id in listed])


def complete(db: sqlite3.Connection, user: bytes, state: Any, response: Any) -> str:
    """Gives "login", "recovered" or "transferred". Any exception means that nobody logged in."""
    with db:
        db.execute("BEGIN IMMEDIATE")
        rows = db.execute("SELECT id, key, counter FROM credentials WHERE user = ?", [user])
        answer = json.loads(subprocess.check_output("prs-rp", input=json.dumps({
            "op": "unwrap", "rpId": server.rp.id, "userHandle": encode(user), "response": response,
            "credentials": [{"id": encode(id), "publicKey": encode(key), "signCount": counter}
                            for id, key, counter in rows]}).encode()))
        if not answer["ok"]:
            raise ValueError(answer["message"])

        id, key = decode(answer["verifyWith"]["id"]), decode(answer["verifyWith"]["publicKey"])
        credentials = [AttestedCredentialData.create(bytes(16), id, cbor.decode(key))]
        if FIDO2_MAJOR >= 2:
            server.authenticate_complete(state, credentials, answer["response"])
        else:
            plain = answer["response"]["response"]
            server.authenticate_complete(
                state, credentials, id, CollectedClientData(decode(plain["clientDataJSON"])),
                AuthenticatorData(decode(plain["authenticatorData"])), decode(plain["signature"]))

        counter = answer["credential"]["signCount"]
        if "remove" in answer:
            db.execute("DELETE FROM credentials WHERE id = ?", [decode(answer["remove"])])
            db.execute("INSERT INTO credentials VALUES (?, ?, ?, ?)", [id, user, key, counter])
            db.execute("INSERT INTO notices_to_send VALUES (?, ?)", [user, answer["kind"]])
        else:
            db.execute("UPDATE credentials SET counter = ? WHERE id = ?", [counter, id])
    return str(answer["kind"])
