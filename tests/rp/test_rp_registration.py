"""What is particular to a registration: the new credential and its attestation."""
import base64

import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import NameOID
from fido2 import cbor

from harness.chains import (
    AAGUID, Credential, assertion, attestation, auth_data, chain, recover, unsorted)
from harness.credentials import RS1, RS256, SUBJECT, Certified, Keyed, authority, packed
from harness.rp import b64

START_OF_2001 = 978307200


def on_another_curve():
    key = Keyed()
    key.private = ec.generate_private_key(ec.SECP256K1())
    return key


@pytest.mark.parametrize("make", [
    attestation,
    lambda new: attestation(new, "packed"),
    lambda new: attestation(new, encode=unsorted),
    lambda new: attestation(new, extensions={"credProtect": 2, "hmac-secret": True}),
    lambda new: packed(new, Certified(aaguid=AAGUID)),
    lambda new: packed(new, Certified(years=(2000, 2001))),
], ids=["none", "self", "unsorted", "extensions", "x5c", "expired"])
def test_registration_gives_exactly_the_key(register, new, make):
    answer = register(make(new))
    assert (answer["kind"], answer["credential"]) == ("registered", new.stored(1))
    assert "remove" not in answer


def test_registered_id_is_refused(register, new):
    assert register(attestation(new), [Credential(new.id)])["error"] == "id_taken"
    assert register(attestation(new), otherIds=[b64(new.id)])["error"] == "id_taken"


def test_response_must_name_the_attested_id(register, old, new):
    assert register(attestation(new, named=old))["error"] == "id_mismatch"


def test_registration_needs_a_credential(register, new):
    assert register(attestation(new, data=auth_data()))["error"] == "bad_auth_data"
    assert register(attestation(Credential(b""), named=new))["error"] == "bad_auth_data"
    assert register(assertion(new))["error"] == "bad_response"


@pytest.mark.parametrize("members, error", [
    ({-3: bytes(32)}, "bad_key"), ({-1: 8}, "bad_key"), ({3: "ES256"}, "bad_key"),
    ({3: -25}, "unsupported_algorithm")])
def test_unusable_key_is_never_stored(register, new, members, error):
    new.key = cbor.encode({**new.cose, **members})
    assert register(attestation(new))["error"] == error


@pytest.mark.parametrize("encode", [
    lambda o: cbor.encode(o) + b"\0",
    lambda o: cbor.encode(o)[:-1],
    lambda o: cbor.encode(list(o.values())),
    lambda o: cbor.encode({**o, "attStmt": []}),
    lambda o: cbor.encode({**o, "attStmt": {"alg": -7}}),
    lambda o: cbor.encode({**o, "fmt": b"none"}),
    lambda o: cbor.encode({**o, "authData": "text"}),
    lambda o: cbor.encode({**o, "fmu": "packed"}).replace(b"cfmu", b"cfmt"),
])
def test_malformed_attestation_object_is_refused(register, new, encode):
    assert register(attestation(new, encode=encode))["error"] == "bad_attestation"


@pytest.mark.parametrize("name", ["None", "unheard-of", ""])
def test_unknown_format_is_refused(register, new, name):
    assert register(attestation(new, name))["error"] == "unsupported_attestation"


@pytest.mark.parametrize("make, cause", [
    (lambda new: attestation(new, "packed", Credential()), "signature"),
    (lambda new: attestation(new, "packed", members={"alg": -257}), "algorithm"),
    (lambda new: attestation(new, "packed", members={"alg": None}), "malformed"),
    (lambda new: attestation(new, "packed", members={"sig": None}), "malformed"),
    (lambda new: attestation(new, "packed", members={"x5c": []}), "malformed"),
    (lambda new: attestation(new, "packed", members={"x5c": [b"junk"]}), "malformed"),
    (lambda new: attestation(new, "packed", members={"x5c": [Certified().der + b"\0"]}),
     "malformed"),
    (lambda new: attestation(new, "packed", members={"x5c": [Certified().der]}), "signature"),
    (lambda new: packed(new, *[Certified()] * 9), "malformed"),
    (lambda new: packed(new, Certified(key=on_another_curve())), "algorithm"),
    (lambda new: packed(new, Certified(key=Keyed(RS256))), "algorithm"),
    (lambda new: packed(new, Certified(key=Keyed(RS256, 1024)), alg=RS256), "algorithm"),
    (lambda new: packed(new, Certified(), alg=RS256), "algorithm"),
    (lambda new: packed(new, Certified(), alg=-8), "algorithm"),
    (lambda new: packed(new, Certified(ca=True)), "CA"),
    (lambda new: packed(new, Certified(aaguid=bytes(16))), "AAGUID"),
    (lambda new: packed(new, Certified(aaguid=AAGUID, critical=True)), "AAGUID"),
    (lambda new: packed(new, Certified(
        subject={**SUBJECT, NameOID.ORGANIZATIONAL_UNIT_NAME: "Sales"})), "subject"),
])
def test_faulty_packed_statement_is_refused(register, new, make, cause):
    answer = register(make(new))
    assert answer["error"] == "bad_attestation" and cause in answer["message"]


@pytest.mark.parametrize("missing", SUBJECT)
def test_certificate_needs_its_whole_subject(register, new, missing):
    signer = Certified(subject={oid: SUBJECT[oid] for oid in SUBJECT if oid != missing})
    assert "subject" in register(packed(new, signer))["message"]


def test_certificate_must_be_version_3(register, new):
    signer = Certified()
    signer.der = signer.der.replace(bytes.fromhex("a003020102"), bytes.fromhex("a003020101"), 1)
    assert "version 3" in register(packed(new, signer))["message"]


def test_certificate_of_an_unknown_algorithm_is_refused(register, new):
    assert register(packed(new, Certified(), alg=-25))["error"] == "unsupported_algorithm"
    with_sha1 = packed(new, Certified(key=Keyed(RS1)), alg=RS1)
    assert register(with_sha1)["error"] == "unsupported_algorithm"


def test_anchored_credential_is_unrecoverable(register, login, old, new):
    root = authority("root")
    middle = authority("middle", root)
    signer = Certified(middle)
    for anchor in root, middle, signer:
        anchors = [b64(authority("other").der), b64(anchor.der)]
        stored = register(packed(old, signer, middle), trustAnchors=anchors)["credential"]
        assert stored == old.stored(1, recoverable=False)
    response = assertion(new, chain(old, recover(old, new)))
    assert login([stored], response)["error"] == "unrecoverable"


@pytest.mark.parametrize("make", [
    lambda new, root: attestation(new),
    lambda new, root: attestation(new, "packed"),
    lambda new, root: packed(new, Certified()),
    lambda new, root: packed(new, Certified(fake := authority("root")), fake),
    lambda new, root: packed(new, Certified(), Certified(root)),
    lambda new, root: packed(new, Certified(leaf := authority("leaf", root, False)), leaf),
    lambda new, root: packed(new, Certified(root, years=(2000, 2001))),
    lambda new, root: packed(new, Certified(root, years=(2998, 2999))),
], ids=["none", "self", "own root", "root's name", "bystander", "not a CA", "expired", "early"])
def test_attestation_must_lead_to_an_anchor(register, new, make):
    root = authority("root")
    answer = register(make(new, root), trustAnchors=[b64(root.der)])
    assert answer["error"] == "untrusted_attestation"


@pytest.mark.parametrize("now, error", [
    (START_OF_2001 - 1, None), (START_OF_2001 + 1, "untrusted_attestation"),
    (0, "untrusted_attestation"), (None, "untrusted_attestation")])
def test_certificates_are_judged_by_the_sites_clock(register, new, now, error):
    root = authority("root")
    response = packed(new, Certified(root, years=(2000, 2001)))
    assert register(response, trustAnchors=[b64(root.der)], now=now).get("error") == error


@pytest.mark.parametrize("write", [
    lambda root: root.pem,
    lambda root: b64(root.pem.encode()),
    lambda root: base64.b64encode(root.der).decode(),
    lambda root: "\ufeff" + root.pem.replace("\n", "\r\n").rstrip(),
    lambda root: f"Our makers:\n\n{authority('other').pem}\n# root\n{root.pem}\n",
], ids=["PEM", "PEM in base64url", "base64", "Windows", "bundle"])
def test_anchor_may_be_written_as_it_is_published(register, new, write):
    root = authority("root")
    assert register(packed(new, Certified(root)), trustAnchors=[write(root)])["ok"]
    assert not register(packed(new, Certified()), trustAnchors=[write(root)])["ok"]


@pytest.mark.parametrize("write", [
    lambda pem: pem + pem[:200], lambda pem: pem.replace("CERTIFICATE", "PRIVATE KEY"),
    lambda pem: pem + pem.replace("MI", "AA", 1), lambda pem: "", lambda pem: pem + " " * 65536])
def test_faulty_bundle_of_anchors_is_refused_whole(register, new, write):
    root = authority("root")
    answer = register(packed(new, Certified(root)), trustAnchors=[write(root.pem)])
    assert answer["error"] == "bad_request" and "trustAnchors" in answer["message"]


@pytest.mark.parametrize("make, fmt, kind", [
    (attestation, "none", "none"), (lambda new: attestation(new, "packed"), "packed", "self"),
    (lambda new: packed(new, Certified()), "packed", "basic")])
def test_registration_describes_its_attestation(register, new, make, fmt, kind):
    answer = register(make(new))
    assert (answer["attestationFormat"], answer["attestationType"]) == (fmt, kind)
    assert answer["aaguid"] == "00010203-0405-0607-0809-0a0b0c0d0e0f"


@pytest.mark.parametrize("sent, kept", [
    (["nfc", "usb"], ["nfc", "usb"]), (["smart-card", "not-yet-known"],) * 2, ([], None),
    ("usb", None), (['"><b>', "a,b", "", 1, "usb\0", "ble"], ["ble"]),
    (["x" * 256, "y" * 251, "hybrid", "usb"], ["y" * 251, "usb"])])
def test_transports_are_kept_but_never_refuse(register, new, sent, kept):
    response = attestation(new)
    response["response"]["transports"] = sent
    assert register(response)["credential"].get("transports") == kept


def test_transports_outlast_a_login_but_not_a_swap(login, old, new):
    account = [old.stored(transports=["nfc"])]
    assert login(account, assertion(old))["credential"] == old.stored(1, transports=["nfc"])
    swap = assertion(new, chain(old, recover(old, new)))
    assert login(account, swap)["credential"] == new.stored(1)
