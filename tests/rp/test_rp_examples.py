"""The examples for python-fido2 and SimpleWebAuthn take a real key's recovery."""
import json
import os
import runpy
import sqlite3
import subprocess

import pytest
from fido2 import cbor

from harness import BUILD, ROOT
from harness.browser import Account
from harness.chains import ORIGIN, RP_ID, assertion, chain, client_data, is_short, recover
from harness.protocol import ENVELOPE
from harness.python_fido2 import AttestationObject, public_key_options
from harness.rp import MARKER, Site, b64, response, unb64

pytestmark = [pytest.mark.long, pytest.mark.no_coverage]

ALICE = b"alice"


class PythonFido2:
    def __init__(self):
        self.example = runpy.run_path(ROOT / "examples/python-fido2/login.py")
        self.db = sqlite3.connect(":memory:")
        self.db.executescript(self.example["SCHEMA"])

    def add(self, user, credential_id, key):
        with self.db:
            self.db.execute("INSERT INTO credentials VALUES (?, ?, ?, 0)",
                            [credential_id, user, key])

    def begin(self, user):
        options, self.state = self.example["begin"](self.db, user)
        options = public_key_options(options)
        return options.challenge, [each.id for each in options.allow_credentials]

    def complete(self, user, sent):
        try:
            return self.example["complete"](self.db, user, self.state, sent)
        except (ValueError, sqlite3.IntegrityError) as error:
            return str(error)

    def stored(self):
        rows = self.db.execute("SELECT id, user, counter FROM credentials")
        return ({id: (user, counter) for id, user, counter in rows},
                [kind for kind, in self.db.execute("SELECT kind FROM notices_to_send")])


class SimpleWebAuthn:
    def __init__(self):
        if not (ROOT / "examples/simplewebauthn/dist/login.js").exists():
            pytest.skip("the SimpleWebAuthn example is not built; ./dev test builds it")
        self.rows, self.notices = {}, []

    def call(self, user, **more):
        request = {"user": b64(user), "rows": self.rows, "notices": self.notices, **more}
        done = json.loads(subprocess.check_output(
            ["node", ROOT / "tests/rp/simplewebauthn_site.mjs"], input=json.dumps(request),
            text=True))
        self.rows, self.notices = done["rows"], done["notices"]
        return done.get("value") or done["error"]

    def add(self, user, credential_id, key):
        self.rows[b64(credential_id)] = {"user": b64(user), "credential": {
            "id": b64(credential_id), "publicKey": b64(key), "signCount": 0}}

    def begin(self, user):
        options = self.call(user)
        self.challenge = options["challenge"]
        return unb64(self.challenge), [unb64(each["id"]) for each in options["allowCredentials"]]

    def complete(self, user, sent):
        return self.call(user, challenge=self.challenge, response=sent)

    def stored(self):
        return {unb64(id): (unb64(row["user"]), row["credential"]["signCount"])
                for id, row in self.rows.items()}, self.notices


class ExampleSite(Site):
    """Lets harness.browser use an example. The examples check logins, not registrations."""

    def __init__(self, example):
        super().__init__(None, RP_ID)
        self.example = example

    def allow_list(self, user, marker=False):
        self.pending, self.listed = self.example.begin(user)
        return [{"type": "public-key", "id": each} for each in self.listed]

    def challenge(self):
        return self.pending or super().challenge()

    def register(self, user, credential_id, client_data, attestation_object):
        made = AttestationObject(attestation_object).auth_data.credential_data
        self.example.add(user, credential_id, cbor.encode(made.public_key))
        return {"ok": True}

    def login(self, user, credential_id, client_data, auth_data, signature, user_handle=None):
        return self.example.complete(user, response(
            credential_id, clientDataJSON=client_data, authenticatorData=auth_data,
            signature=signature, userHandle=user_handle))


@pytest.fixture(params=[PythonFido2, SimpleWebAuthn])
def example(request, monkeypatch):
    monkeypatch.setenv("PATH", str(BUILD / "bin"), prepend=os.pathsep)
    return request.param()


@pytest.mark.parametrize("carrier", ["envelope", "extension"])
def test_example_takes_a_real_recovery(example, computer, key, backup, make_key, carrier):
    new = make_key()
    account = Account(ExampleSite(example), ALICE).register(key)
    computer.setup(key, backup, name="old", pool=2)
    assert account.log_in(key) == "login"
    lost, marker = account.site.listed
    assert marker == MARKER
    key.destroy()
    computer.recover(backup, "old", new)

    assert account.log_in(new, carrier=carrier) == "recovered"
    assert account.assertions[0].signature.startswith(ENVELOPE) == (carrier == "envelope")
    assert account.chain[1] == lost
    assert account.log_in(new, carrier=carrier) == "login"
    successor = {account.assertions[0].credential["id"]: (
        ALICE, account.assertions[0].auth_data.counter)}
    assert example.stored() == (successor, ["recovered"]) and lost not in successor


def test_example_swaps_only_when_every_check_has_passed(example, old, new):
    example.add(ALICE, old.id, old.key)
    challenge, _ = example.begin(ALICE)

    def attempt(signer=new, origin=ORIGIN, challenge=challenge):
        return example.complete(ALICE, assertion(
            signer, chain(old, recover(old, new)),
            client=client_data(challenge=b64(challenge), origin=origin)))

    assert "challenge" in attempt(challenge=bytes(32))
    assert "origin" in attempt(origin="https://x.test")
    assert "signature" in attempt(signer=old)
    example.add(b"mallory", new.id, new.key)
    assert "UNIQUE" in attempt()
    assert example.stored() == ({old.id: (ALICE, 0), new.id: (b"mallory", 0)}, [])


def test_example_takes_a_signature_with_a_short_integer(example, old):
    example.add(ALICE, old.id, old.key)
    client = client_data(challenge=b64(example.begin(ALICE)[0]))
    sent = assertion(old, client=client)
    while not is_short(unb64(sent["response"]["signature"])):
        sent = assertion(old, client=client)
    assert example.complete(ALICE, sent) == "login"
