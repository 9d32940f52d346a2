"""The formats of attestation beyond none and packed: each made right, then spoilt in one place."""
import hashlib
import struct

import pytest
from cryptography import x509
from cryptography.x509.oid import NameOID

from harness.chains import AAGUID, RP_ID, attestation, auth_data, client_data, sha256
from harness.credentials import (
    EDDSA, ES256, ES384, ES512, HASHES, PS256, RS1, RS256, Certified, Keyed, authority, der,
    extension, name)
from harness.rp import b64

CLIENT_HASH = sha256(client_data("create"))
INTEGER, OCTETS, NULL, ENUMERATED, SEQUENCE, SET = 0x02, 0x04, 0x05, 0x0a, 0x30, 0x31
APPLE_OID, ANDROID_OID = "1.2.840.113635.100.8.2", "1.3.6.1.4.1.11129.2.1.17"
AIK_USAGE = x509.ExtendedKeyUsage([x509.ObjectIdentifier("2.23.133.8.3")])
TPM_NULL, TPM_HASHES = 0x10, {0x04: "sha1", 0x0b: "sha256", 0x0c: "sha384", 0x0d: "sha512"}


def signed_data(key):
    return auth_data(attested=key) + CLIENT_HASH


def u2f(key, issuer=None, signer=None, alter=bytes, **members):
    signer = signer or Certified(issuer)
    message = (b"\0" + sha256(RP_ID.encode()) + CLIENT_HASH + key.id
               + b"\4" + key.cose[-2] + key.cose.get(-3, b""))
    return attestation(key, "fido-u2f", members={
        "sig": signer.sign(alter(message)), "x5c": [signer.der], **members})


def apple(key, issuer=None, holder=None, nonce=None, oid=APPLE_OID, tag=0xa1, **members):
    value = der(SEQUENCE, der(tag, der(OCTETS, nonce or sha256(signed_data(key)))))
    certified = Certified(issuer, key=holder or key, extensions=[extension(oid, value)])
    return attestation(key, "apple", members={"x5c": [certified.der], **members})


def purposes(*values):
    return der(0xa1, der(SET, *(der(INTEGER, bytes([value])) for value in values)))


def origin(value):
    return der(0xbf853e, der(INTEGER, bytes([value])))


SIGNS, GENERATED, ALL_APPLICATIONS = purposes(2), origin(0), der(0xbf8458, der(NULL))


def android(key, issuer=None, holder=None, challenge=CLIENT_HASH, software=b"",
            tee=SIGNS + GENERATED, oid=ANDROID_OID, alter=bytes, **members):
    versions = (der(INTEGER, b"\3") + der(ENUMERATED, b"\1")) * 2
    value = der(SEQUENCE, alter(versions + der(OCTETS, challenge) + der(OCTETS)
                                + der(SEQUENCE, software) + der(SEQUENCE, tee)))
    certified = Certified(issuer, key=holder or key, extensions=[extension(oid, value)])
    return attestation(key, "android-key", members={
        "alg": certified.key.algorithm, "sig": certified.sign(signed_data(key)),
        "x5c": [certified.der], **members})


def sized(data):
    return struct.pack(">H", len(data)) + data


def public_area(key, name_hash=0x0b, scheme=(TPM_NULL,), symmetric=TPM_NULL, curve=None,
                bits=2048, exponent=0, kdf=(TPM_NULL,), cose={}):
    cose = {**key.cose, **cose}
    head = struct.pack(">HHI", 0x01 if cose[1] == 3 else 0x23, name_hash, 0x40072) + sized(b"rule")
    head += struct.pack(f">{1 + len(scheme)}H", symmetric, *scheme)
    if cose[1] == 3:
        return head + struct.pack(">HI", bits, exponent) + sized(cose[-1])
    return (head + struct.pack(f">{1 + len(kdf)}H", curve or cose[-1] + 2, *kdf)
            + sized(cose[-2]) + sized(cose[-3]))


def device(attributes=(1, 2, 3)):
    return x509.SubjectAlternativeName([x509.DirectoryName(name(
        {x509.ObjectIdentifier(f"2.23.133.2.{each}"): "id:00" for each in attributes}))])


def aik(issuer=None, **changes):
    return Certified(issuer, **{"subject": {}, "extensions": [device(), AIK_USAGE], **changes})


def tpm(key, issuer=None, signer=None, area=None, magic=0xff544347, kind=0x8017, extra=None,
        named=None, label=None, alter=bytes, **members):
    signer, area = signer or aik(issuer), area or public_area(key)
    digest = HASHES.get(signer.key.algorithm, HASHES[ES256]).name
    extra = hashlib.new(digest, signed_data(key)).digest() if extra is None else extra
    area_hash = hashlib.new(TPM_HASHES.get(area[3], "sha256"), named or area).digest()
    info = alter(struct.pack(">IH", magic, kind) + sized(b"signer") + sized(extra) + bytes(25)
                 + sized((label or area[2:4]) + area_hash) + sized(b"qualified"))
    return attestation(key, "tpm", members={
        "ver": "2.0", "alg": signer.key.algorithm, "x5c": [signer.der], "sig": signer.sign(info),
        "certInfo": info, "pubArea": area, **members})


def tpm_area(algorithm, **changes):
    return tpm(key := Keyed(algorithm), area=public_area(key, **changes))


GOOD = {
    "u2f with any subject": lambda key: u2f(key, signer=Certified(subject={})),
    "apple ES384": lambda key: apple(Keyed(ES384)),
    "apple EdDSA": lambda key: apple(Keyed(EDDSA)),
    "android RS256": lambda key: android(Keyed(RS256)),
    "android in software": lambda key: android(key, software=SIGNS + GENERATED, tee=b""),
    "android in both lists": lambda key: android(key, software=SIGNS, tee=GENERATED),
    "android that also verifies": lambda key: android(key, tee=purposes(2, 3) + GENERATED),
    "android with unknown members": lambda key: android(
        key, software=der(0xbf8545, der(OCTETS, bytes(300)))),
    "tpm with SHA-1": lambda key: tpm(key, signer=aik(key=Keyed(RS1))),
    "tpm with PS256": lambda key: tpm(key, signer=aik(key=Keyed(PS256))),
    "tpm with ES384": lambda key: tpm(Keyed(ES384), signer=aik(key=Keyed(ES384))),
    "tpm with the AAGUID": lambda key: tpm(key, signer=aik(aaguid=AAGUID)),
    "tpm of ES512": lambda key: tpm_area(ES512, name_hash=0x0d),
    "tpm of RSA": lambda key: tpm_area(RS256, name_hash=0x04),
    "tpm with an exponent": lambda key: tpm_area(RS256, exponent=65537, scheme=(0x14, 0x0b)),
    "tpm with schemes": lambda key: tpm_area(
        ES256, name_hash=0x0c, scheme=(0x18, 0x0b), kdf=(0x20, 0x0b)),
}

SPOILT = {
    "u2f two certificates": (lambda key: u2f(
        key, signer=(signer := Certified()), x5c=[signer.der] * 2), "several"),
    "u2f signer on P-384": (lambda key: u2f(key, signer=Certified(key=Keyed(ES384))), "algorithm"),
    "u2f signer RSA": (lambda key: u2f(key, signer=Certified(key=Keyed(RS256))), "algorithm"),
    "u2f credential ES384": (lambda key: u2f(Keyed(ES384)), "not ES256"),
    "u2f credential EdDSA": (lambda key: u2f(Keyed(EDDSA)), "not ES256"),
    "u2f signed as packed": (lambda key: u2f(key, alter=lambda _: signed_data(key)), "signature"),
    "u2f for another id": (lambda key: u2f(
        key, alter=lambda text: text.replace(key.id, bytes(32))), "signature"),
    "u2f no sig": (lambda key: u2f(key, sig=None), "malformed"),

    "apple other nonce": (lambda key: apple(key, nonce=CLIENT_HASH), "nonce"),
    "apple no nonce": (lambda key: apple(key, oid=APPLE_OID + ".1"), "nonce"),
    "apple other tag": (lambda key: apple(key, tag=0xa2), "nonce"),
    "apple other key": (lambda key: apple(key, holder=Keyed()), "another key"),
    "apple other curve": (lambda key: apple(key, holder=Keyed(ES384)), "another key"),
    "apple other EdDSA key": (lambda key: apple(Keyed(EDDSA), holder=Keyed(EDDSA)), "another key"),
    "apple other RSA key": (lambda key: apple(
        Keyed(RS256), holder=Keyed(RS256, variant=1)), "another key"),

    "android other signer": (lambda key: android(
        key, sig=Keyed().sign(signed_data(key))), "signature"),
    "android other algorithm": (lambda key: android(key, alg=ES384), "algorithm"),
    "android no alg": (lambda key: android(key, alg=None), "malformed"),
    "android other key": (lambda key: android(key, holder=Keyed()), "another key"),
    "android no description": (lambda key: android(key, oid=ANDROID_OID + ".1"), "description"),
    "android cut short": (lambda key: android(key, alter=lambda text: text[:-1]), "description"),
    "android broken list": (lambda key: android(key, software=b"\xbf\x84"), "description"),
    "android padded tag": (lambda key: android(
        key, software=der(0xbf808458, der(NULL))), "description"),
    "android padded length": (lambda key: android(key, software=b"\xa2\x81\0"), "description"),
    "android endless length": (lambda key: android(key, software=b"\xa2\x80\0\0"), "description"),
    "android other challenge": (lambda key: android(key, challenge=bytes(32)), "challenge"),
    "android open in software": (lambda key: android(
        key, software=ALL_APPLICATIONS), "all applications"),
    "android open in the TEE": (lambda key: android(
        key, tee=SIGNS + ALL_APPLICATIONS + GENERATED), "all applications"),
    "android imported": (lambda key: android(key, tee=SIGNS + origin(2)), "generated"),
    "android lists disagree": (lambda key: android(key, software=origin(2)), "generated"),
    "android no origin": (lambda key: android(key, tee=SIGNS), "generated"),
    "android no purpose": (lambda key: android(key, tee=GENERATED), "purpose"),
    "android only verifies": (lambda key: android(key, tee=purposes(3) + GENERATED), "purpose"),
    "android also decrypts": (lambda key: android(key, tee=purposes(1, 2) + GENERATED), "purpose"),

    "tpm version": (lambda key: tpm(key, ver="1.2"), "2.0"),
    "tpm no pubArea": (lambda key: tpm(key, pubArea=None), "malformed"),
    "tpm no certInfo": (lambda key: tpm(key, certInfo=None), "malformed"),
    "tpm other signer": (lambda key: tpm(key, x5c=[aik().der]), "signature"),
    "tpm other algorithm": (lambda key: tpm(key, alg=RS1), "algorithm"),
    "tpm magic": (lambda key: tpm(key, magic=0xff544348), "certification"),
    "tpm quote": (lambda key: tpm(key, kind=0x8018), "certification"),
    "tpm certInfo long": (lambda key: tpm(key, alter=lambda text: text + b"\0"), "certification"),
    "tpm certInfo short": (lambda key: tpm(key, alter=lambda text: text[:-1]), "certification"),
    "tpm extraData": (lambda key: tpm(key, extra=bytes(32)), "another registration"),
    "tpm no extraData": (lambda key: tpm(key, extra=b""), "another registration"),
    "tpm other name": (lambda key: tpm(key, named=public_area(Keyed())), "another pubArea"),
    "tpm name's hash": (lambda key: tpm(key, label=b"\0\4"), "another pubArea"),
    "tpm unknown hash": (lambda key: tpm_area(ES256, name_hash=0x12), "another pubArea"),
    "tpm other x": (lambda key: tpm_area(ES256, cose={-2: b"\1"}), "does not hold"),
    "tpm other y": (lambda key: tpm_area(ES256, cose={-3: b"\1"}), "does not hold"),
    "tpm other curve": (lambda key: tpm_area(ES256, curve=4), "does not hold"),
    "tpm other modulus": (lambda key: tpm_area(RS256, cose={-1: b"\xff" * 256}), "does not hold"),
    "tpm other exponent": (lambda key: tpm_area(RS256, exponent=3), "does not hold"),
    "tpm other size": (lambda key: tpm_area(RS256, bits=1024), "does not hold"),
    "tpm storage key": (lambda key: tpm_area(ES256, symmetric=0x06), "does not hold"),
    "tpm other type": (lambda key: tpm(key, area=public_area(Keyed(RS256))), "does not hold"),
    "tpm pubArea long": (lambda key: tpm(key, area=public_area(key) + b"\0"), "does not hold"),
    "tpm subject": (lambda key: tpm(
        key, signer=aik(subject={NameOID.COMMON_NAME: "TPM"})), "has a subject"),
    "tpm no device": (lambda key: tpm(key, signer=aik(extensions=[AIK_USAGE])), "manufacturer"),
    **{f"tpm no attribute {n}": (lambda key, n=n: tpm(key, signer=aik(
        extensions=[device({1, 2, 3} - {n}), AIK_USAGE])), "manufacturer") for n in (1, 2, 3)},
    "tpm no usage": (lambda key: tpm(key, signer=aik(extensions=[device()])), "key usage"),
    "tpm other usage": (lambda key: tpm(key, signer=aik(extensions=[
        device(), x509.ExtendedKeyUsage([x509.OID_SERVER_AUTH])])), "key usage"),
    "tpm CA": (lambda key: tpm(key, signer=aik(ca=True)), "CA"),
    "tpm AAGUID": (lambda key: tpm(key, signer=aik(aaguid=bytes(16))), "AAGUID"),
}


@pytest.mark.parametrize("make, fmt, kind", [
    (u2f, "fido-u2f", "basic"), (tpm, "tpm", "attca"), (android, "android-key", "basic"),
    (apple, "apple", "anonca")])
def test_statement_registers_and_leads_to_its_anchor(register, make, fmt, kind):
    key, root = Keyed(), authority("root")
    answer = register(make(key, root), trustAnchors=[b64(root.der)])
    assert answer["credential"] == key.stored(1, recoverable=False)
    assert (answer["attestationFormat"], answer["attestationType"]) == (fmt, kind)
    answer = register(make(key, authority("root")), trustAnchors=[b64(root.der)])
    assert answer["error"] == "untrusted_attestation"
    for x5c in None, []:
        assert register(make(key, x5c=x5c))["error"] == "bad_attestation"


@pytest.mark.parametrize("case", GOOD)
def test_variety_of_statement_is_accepted(register, case):
    answer = register(GOOD[case](Keyed()))
    assert answer["ok"], answer


@pytest.mark.parametrize("case", SPOILT)
def test_spoilt_statement_is_refused_for_its_fault(register, case):
    make, cause = SPOILT[case]
    answer = register(make(Keyed()))
    assert answer.get("error") == "bad_attestation" and cause in answer["message"], answer


def test_u2f_reports_no_aaguid_because_it_signs_none(register):
    assert register(u2f(Keyed()))["aaguid"] == "00000000-0000-0000-0000-000000000000"


def test_sha1_is_for_tpms_alone_and_eddsa_is_not_for_them(register):
    for response in (android(Keyed(RS256), holder=Keyed(RS1)),
                     tpm(Keyed(), signer=aik(key=Keyed(EDDSA)))):
        assert register(response)["error"] == "unsupported_algorithm"


def test_extension_that_occurs_twice_is_not_read(register):
    key = Keyed()
    right = der(SEQUENCE, der(0xa1, der(OCTETS, sha256(signed_data(key)))))
    certified = Certified(key=key, extensions=[
        extension(oid, right) for oid in (APPLE_OID, APPLE_OID[:-1] + "3")])
    twice = certified.der.replace(bytes.fromhex("f763640803"), bytes.fromhex("f763640802"))
    assert register(apple(key, x5c=[certified.der]))["ok"]
    assert "nonce" in register(apple(key, x5c=[twice]))["message"]
