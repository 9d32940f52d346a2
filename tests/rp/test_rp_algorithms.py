"""Each algorithm, in each place where a key can stand."""
import pytest
from fido2 import cbor

from harness.chains import Credential, assertion, attestation, chain, recover, transfer
from harness.credentials import (
    ALGORITHMS, ED448, EDDSA, ES256, ES384, ES512, PS256, RS1, RS256, Certified, Keyed, der, number,
    packed)

P25519, P448 = 2**255 - 19, 2**448 - 2**224 - 1
ORDER_8 = bytes.fromhex("26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05")


def edwards(y, size=32):
    return {-2: y.to_bytes(size, "little")}


def is_point(y, p, a, d):
    return pow((y * y - 1) * (d * y * y - a), (p - 1) // 2, p) == 1


UNUSABLE = {
    "ES384 off its curve": (ES384, {-3: bytes(48)}),
    "ES384 on P-256": (ES256, {3: ES384}),
    "ES256 on P-384": (ES384, {3: ES256}),
    "ES512 compressed": (ES512, {-3: True}),
    "ES512 with x over the prime": (ES512, {-2: b"\xff" * 66}),
    "ES512 with a short x": (ES512, {-2: bytes(65)}),
    "EdDSA on Ed448": (ED448, {3: EDDSA}),
    "EdDSA on X25519": (EDDSA, {-1: 4}),
    "EdDSA as EC2": (EDDSA, {1: 2}),
    "EdDSA too long": (EDDSA, {-2: bytes(64)}),
    "EdDSA neutral": (EDDSA, edwards(1)),
    "EdDSA of order 2": (EDDSA, edwards(P25519 - 1)),
    "EdDSA of order 4": (EDDSA, edwards(0)),
    "EdDSA of order 8": (EDDSA, {-2: ORDER_8}),
    "EdDSA with y over the prime": (EDDSA, edwards(P25519 + 3)),
    "Ed448 neutral": (ED448, edwards(1, 57)),
    "Ed448 of order 4": (ED448, edwards(0, 57)),
    "Ed448 with y over the prime": (ED448, edwards(P448 + 3, 57)),
    "RSA of 2,047 bits": (RS256, {-1: number(2**2047 - 1)}),
    "RSA of 8,193 bits": (RS256, {-1: number(2**8192 + 1)}),
    "RSA with an even modulus": (RS256, {-1: number(2**2047)}),
    "RSA with exponent 1": (RS256, {-2: b"\1"}),
    "RSA with an even exponent": (PS256, {-2: b"\1\0\0"}),
    "RSA with a huge exponent": (RS256, {-2: number(2**64 + 1)}),
    "RSA with no exponent": (RS256, {-2: b""}),
    "RSA as EC2": (ES256, {3: RS256}),
}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_credential_registers_and_logs_in(register, login, algorithm):
    key, other = Keyed(algorithm), Keyed(algorithm, variant=1)
    members = {"alg": algorithm}
    assert register(attestation(key, "packed", members=members))["credential"] == key.stored(1)
    assert register(attestation(key, "packed", other, members))["error"] == "bad_attestation"
    assert login([key], assertion(key))["ok"]
    for wrong in (assertion(other, named=key), assertion(key, alter=lambda sig: sig + b"\0"),
                  assertion(key, alter=lambda sig: sig[1:])):
        assert login([key], wrong)["error"] == "bad_signature"


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_certificate_may_sign_with_any_algorithm(register, new, algorithm):
    signer = Certified(key=Keyed(algorithm))
    assert register(packed(new, signer, alg=algorithm), algorithms=[ES256])["ok"]
    signer.sign = Keyed(algorithm, variant=1).sign
    assert "signature" in register(packed(new, signer, alg=algorithm))["message"]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_chain_may_use_it_for_every_key(present, algorithm):
    old, middle, new, backup = (Keyed(algorithm) for _ in range(4))
    steps = chain(old, recover(old, middle, backup), transfer(middle, new))
    assert present([old], steps, new)["credential"] == new.stored()
    backup.sign = Keyed(algorithm, variant=1).sign
    assert present([old], chain(old, recover(old, new, backup)), new)["error"] == "bad_step"


def test_registration_needs_one_of_the_sites_algorithms(register, new):
    assert register(attestation(Keyed(EDDSA)), algorithms=[RS256, EDDSA])["ok"]
    assert register(attestation(new), algorithms=[RS256, EDDSA])["error"] == "unsupported_algorithm"
    assert register(attestation(Keyed(RS1)))["error"] == "unsupported_algorithm"


@pytest.mark.parametrize("role", ["to_key", "backup_key"])
@pytest.mark.parametrize("algorithm, error", [
    (ES256, None), (EDDSA, None), (ES384, "unsupported_algorithm")])
def test_chain_needs_es256_or_one_of_the_sites_algorithms(present, old, role, algorithm, error):
    keys = {"to_key": Credential(), "backup_key": Credential(), role: Keyed(algorithm)}
    steps = chain(old, recover(old, *keys.values()))
    assert present([old], steps, keys["to_key"], algorithms=[EDDSA]).get("error") == error


def test_stored_key_outlives_its_algorithms_place_on_the_list(login, present, new):
    old = Keyed(RS256)
    assert login([old], assertion(old), algorithms=[ES256])["ok"]
    assert present([old], chain(old, recover(old, new)), new, algorithms=[ES256])["ok"]


@pytest.mark.parametrize("name", UNUSABLE)
def test_unusable_key_of_any_family_is_never_stored(register, name):
    algorithm, members = UNUSABLE[name]
    key = Keyed(algorithm)
    key.key = cbor.encode({**key.cose, **members})
    assert register(attestation(key))["error"] == "bad_key"


@pytest.mark.parametrize("algorithm, size, curve", [
    (EDDSA, 32, (P25519, -1, -121665 * pow(121666, -1, P25519))), (ED448, 57, (P448, 1, -39081))])
def test_edwards_key_must_be_a_point(register, algorithm, size, curve):
    key = Keyed(algorithm)
    for y in range(2, 40):
        key.key = cbor.encode({**key.cose, **edwards(y, size)})
        assert register(attestation(key))["ok"] == is_point(y, *curve), y


def test_rsa_paddings_do_not_stand_in_for_each_other(login):
    pkcs, pss = Keyed(RS256), Keyed(PS256)
    assert login([pkcs], assertion(pss, named=pkcs))["error"] == "bad_signature"
    assert login([pss], assertion(pkcs, named=pss))["error"] == "bad_signature"
    pss.sign = lambda message: Keyed.sign(pss, message, salt=20)
    assert login([pss], assertion(pss))["error"] == "bad_signature"


@pytest.mark.parametrize("algorithm", [ES384, ES512])
def test_padded_signature_needs_consent_on_every_curve(login, algorithm):
    def pad(sig):
        body = sig[3 if sig[1] == 0x81 else 2:]
        return der(0x30, der(2, b"\0", body[2:2 + body[1]]), body[2 + body[1]:])

    key = Keyed(algorithm)
    assert login([key], assertion(key, alter=pad))["error"] == "bad_signature"
    assert login([key], assertion(key, alter=pad), allowPaddedSignatures=True)["ok"]
    forged = assertion(Keyed(algorithm, variant=1), named=key, alter=pad)
    assert login([key], forged, allowPaddedSignatures=True)["error"] == "bad_signature"
