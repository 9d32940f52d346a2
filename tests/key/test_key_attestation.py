"""The attestation statements that prs-key makes, and the options that choose them."""
import datetime
import subprocess

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import NameOID
from fido2 import cbor
from fido2.attestation import AttestationType, PackedAttestation
from fido2.ctap1 import Ctap1
from fido2.ctap2.config import Config

from harness.chains import sha256
from harness.daemon import PATIENCE
from harness.operations import (ES256, HASH, MAKE_CREDENTIAL, PIN, Device, account, offer, set_up,
                                token)
from harness.protocol import EXTENSION
from harness.python_fido2 import AuthenticatorData, statement
from key_client import CONFIGURE, attest

PEM, DER = serialization.Encoding.PEM, serialization.Encoding.DER
AAGUID = bytes.fromhex("281515ca2d8446628d4f494b0529488a")
APP = sha256(b"https://example.org")


def verified(made):
    assert made.fmt == "packed"
    return PackedAttestation().verify(statement(made), made.auth_data, HASH)


def certify(key, unit="Authenticator Attestation", ca=False, aaguid=AAGUID, name="Test"):
    subject = x509.Name([x509.NameAttribute(oid, value) for oid, value in [
        (NameOID.COUNTRY_NAME, "ZZ"), (NameOID.ORGANIZATION_NAME, name),
        (NameOID.ORGANIZATIONAL_UNIT_NAME, unit), (NameOID.COMMON_NAME, "Test")] if value])
    return x509.CertificateBuilder(
        subject, subject, key.public_key(), 1, datetime.datetime(2020, 1, 1),
        datetime.datetime(2040, 1, 1)
    ).add_extension(x509.BasicConstraints(ca, None), True).add_extension(
        x509.UnrecognizedExtension(x509.ObjectIdentifier("1.3.6.1.4.1.45724.1.1.4"),
                                   b"\4\x10" + aaguid), False).sign(key, hashes.SHA256())


@pytest.fixture
def signer():
    return ec.generate_private_key(ec.SECP256R1())


@pytest.fixture
def flags(tmp_path):
    def save(key, *certificates, encoding=PEM, edit=bytes):
        (tmp_path / "cert").write_bytes(
            edit(b"".join(each.public_bytes(encoding) for each in certificates)))
        (tmp_path / "key").write_bytes(edit(key.private_bytes(
            encoding, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())))
        return ["--attestation-cert", tmp_path / "cert", "--attestation-key", tmp_path / "key"]

    return save


def test_certificate_says_nothing_of_which_device_made_it(make_key):
    one, other = make_key(), make_key()
    results = [verified(attest(key.ctap(), site)) for key in (one, other) for site in "ab"]
    assert {each.attestation_type for each in results} == {AttestationType.BASIC}
    encoded = [each.trust_path[0] for each in results]
    encoded.append(Ctap1(one.device()).register(HASH, APP).certificate)
    certificates = list(map(x509.load_der_x509_certificate, encoded))
    for each in certificates:
        each.public_key().verify(
            each.signature, each.tbs_certificate_bytes, ec.ECDSA(hashes.SHA256()))
    assert len({each.public_key().public_numbers().x for each in certificates}) == 5
    assert len({each.serial_number for each in certificates}) == 5
    assert len({(each.subject, each.issuer, each.not_valid_before, each.not_valid_after,
                 tuple(each.extensions)) for each in certificates}) == 1


def test_self_attestation_is_an_option_that_u2f_lacks(make_key):
    key = make_key(flags=["--attestation", "self"])
    assert verified(attest(key.ctap())).attestation_type == AttestationType.SELF
    Ctap1(key.device()).register(HASH, APP).verify(APP, HASH)


@pytest.mark.parametrize("edit", [
    bytes, lambda text: text.replace(b"\n", b"\r\n"), lambda text: b"\xef\xbb\xbf" + text,
    bytes.rstrip], ids=["plain", "CRLF", "BOM", "no last newline"])
def test_own_certificates_are_sent_in_order(make_key, flags, signer, edit):
    path = [certify(signer), certify(signer, ca=True)]
    key = make_key(flags=flags(signer, *path, edit=edit))
    assert verified(attest(key.ctap())).trust_path == [each.public_bytes(DER) for each in path]
    made = Ctap1(key.device()).register(HASH, APP)
    made.verify(APP, HASH)
    assert made.certificate == path[0].public_bytes(DER)


def test_own_certificate_may_be_in_der(make_key, flags, signer):
    certificate = certify(signer)
    key = make_key(flags=flags(signer, certificate, encoding=DER))
    assert verified(attest(key.ctap())).trust_path == [certificate.public_bytes(DER)]


def test_longest_certificates_leave_room_for_every_extension(make_key, flags, signer):
    """The reply then has no room for the record's parts, which wait for the next sync."""
    path, padding, room = [], 1, 1280
    while room != 0:  # a signature's length varies
        path = [certify(signer), certify(signer, ca=True, name="n" * padding)]
        room = 1280 - sum(len(each.public_bytes(DER)) for each in path)
        padding += int(room / 3)
    key = Device(make_key(pin=PIN, flags=flags(signer, *path)))
    backup = Device(make_key("backup", pin=PIN))
    set_up(key, backup, "blue")
    site = "s" * 255
    Config(key.ctap, *token(key.ctap, CONFIGURE)).set_min_pin_length(4, [site])
    reply = key.ctap.send_cbor(MAKE_CREDENTIAL, {
        1: HASH, 2: {"id": site}, 3: account("a" * 64), 4: [ES256], 7: {"rk": True},
        6: {"credBlob": HASH, "credProtect": 3, "hmac-secret": True, "largeBlobKey": True,
            "minPinLength": True, EXTENSION: [[backup.id, offer(backup)]]},
        8: key.pin_auth(HASH, site), 9: 2})
    [[_, _, [_, _, total, parts]]] = reply[6][EXTENSION]
    assert len(parts) < total and len(cbor.encode(reply)) < 2048
    assert len(AuthenticatorData(reply[2]).extensions) == 4 and len(reply[5]) == 32
    PackedAttestation().verify(reply[3], AuthenticatorData(reply[2]), HASH)
    assert len(key.record(backup, 1)) == total


def test_certificate_that_sites_would_refuse_stops_the_start(make_key, flags, signer):
    other, large = (ec.generate_private_key(curve()) for curve in (ec.SECP256R1, ec.SECP384R1))
    good = certify(signer)
    for save, words in [
            (lambda: flags(other, good), "for another key"),
            (lambda: flags(large, certify(large)), "P-256"),
            (lambda: flags(signer, certify(signer, unit="Sales")), "OU=Authenticator Attestation"),
            (lambda: flags(signer, certify(signer, name=None)), "C, O and CN"),
            (lambda: flags(signer, good, good, encoding=DER), "Give several in PEM"),
            (lambda: flags(signer, good, edit=lambda text: text.decode().encode("utf-16")),
             "UTF-16"),
            (lambda: flags(signer, certify(signer, ca=True)), "CA:FALSE"),
            (lambda: flags(signer, certify(signer, aaguid=bytes(16))), "AAGUID"),
            (lambda: flags(signer, *[good] * 4), "room for 3 certificates"),
            (lambda: flags(signer, certify(signer, name="n" * 500)), "1280 bytes"),
            (lambda: flags(signer), "no certificate"),
            (lambda: flags(signer, good, edit=lambda text: text * 99), "more than 16384 bytes"),
            (lambda: flags(signer, good, edit=lambda text: text.replace(b"PRIVATE", b"X")),
             "no unencrypted private key"),
            (lambda: [*flags(signer, good)[:3], "absent"], "cannot read absent")]:
        key = make_key(start=False, flags=save())
        done = subprocess.run(key.command(), capture_output=True, text=True, timeout=PATIENCE)
        assert done.returncode == 1 and words in done.stderr, done.stderr
        assert not key.state.exists()
