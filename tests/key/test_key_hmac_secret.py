"""The hmac-secret extension."""
import hmac
import json

import pytest
from fido2.ctap2.pin import PinProtocolV1, PinProtocolV2

from harness import outside_data
from harness.hmac_secret import Salts
from harness.operations import HASH, PIN, SITE, account, refused
from harness.protocol import KeyPair
from key_client import ERR, attest, log_in, register, with_pin

ASKED = {"hmac-secret": True}
ONE, TWO = bytes(32), bytes(range(32))


@pytest.fixture(params=[PinProtocolV1, PinProtocolV2], ids=["one", "two"])
def protocol(request):
    return request.param()


def secret(ctap, credential, protocol, salts, **more):
    salts = Salts(ctap, protocol, salts)
    return salts.output(log_in(ctap, credential, extensions=salts.extensions, **more))


@pytest.mark.parametrize("number", range(3))
def test_w3c_values_come_out_byte_for_byte(make_key, preload, tmp_path, number):
    """The key's random numbers are replaced by the vector's agreement key, CredRandom and IV."""
    vectors = json.loads(outside_data("w3c-hmac-secret.json").read_text())
    values = {**vectors["shared"], **vectors["cases"][number]}
    version = values.pop("pinProtocol")
    v = {name: bytes.fromhex(value) for name, value in values.items()}
    dice = tmp_path / "dice"
    dice.write_bytes(v["authenticator_key_agreement_private_key"])
    ctap = make_key(env={**preload("loaded_dice"), "DICE": str(dice)}).ctap()
    assert ctap.client_pin(version, 2)[1][-2] == v["authenticator_key_agreement_x"]
    dice.write_bytes(v["authenticator_cred_random"])
    credential = register(ctap, extensions=ASKED)

    dice.write_bytes(v["output_enc"][:16])
    point = KeyPair(v["platform_key_agreement_private_key"]).point
    mac = hmac.digest(v["shared_secret"][:32], v["salt_enc"], "sha256")[:16 * version]
    assertion = log_in(ctap, credential, extensions={"hmac-secret": {
        1: {1: 2, 3: -25, -1: 1, -2: point[:32], -3: point[32:]}, 2: v["salt_enc"], 3: mac,
        4: version}})
    assert assertion.auth_data.extensions == {"hmac-secret": v["output_enc"]}


def test_secret_depends_on_credential_salt_and_pin_alone(make_key, protocol):
    key = make_key(pin=PIN)
    ctap = key.ctap()
    made = attest(ctap, extensions=ASKED).auth_data
    assert made.extensions == ASKED
    credential, other = made.credential_data, register(ctap, extensions=ASKED)
    both = secret(ctap, credential, protocol, ONE + TWO)
    verified = secret(ctap, credential, protocol, ONE, **with_pin(ctap))
    assert len({both[:32], both[32:], verified, secret(ctap, other, protocol, ONE)}) == 4

    ctap = key.restart().ctap()
    assert secret(ctap, credential, PinProtocolV1(), TWO) == both[32:]
    assert secret(ctap, credential, PinProtocolV2(), ONE, **with_pin(ctap)) == verified


def test_each_discoverable_credential_gives_its_own_secret(key, protocol):
    ctap = key.ctap()
    made = [register(ctap, user=account(name), rk=True, extensions=ASKED) for name in "ab"]
    salts = Salts(ctap, protocol, ONE)
    outputs = map(salts.output, ctap.get_assertions(SITE, HASH, extensions=salts.extensions))
    assert list(outputs) == [secret(ctap, each, protocol, ONE) for each in reversed(made)]


@pytest.mark.parametrize("extensions", [None, {"hmac-secret": False}])
def test_credential_that_was_not_asked_has_no_secret(key, protocol, extensions):
    ctap = key.ctap()
    made = attest(ctap, extensions=extensions).auth_data
    assertion = log_in(ctap, made.credential_data, extensions=Salts(ctap, protocol, ONE).extensions)
    assert made.extensions is assertion.auth_data.extensions is None


def test_bad_input_is_refused_before_the_touch(key, protocol):
    ctap = key.ctap()
    credential, good = register(ctap, extensions=ASKED), Salts(ctap, protocol, ONE).input
    for bad, status in [
            *[({k: v for k, v in good.items() if k != gone}, ERR.MISSING_PARAMETER)
              for gone in (1, 2, 3)],
            *[(Salts(ctap, protocol, bytes(n)).input, ERR.INVALID_PARAMETER)
              for n in (0, 16, 48, 96)],
            ({**good, 3: bytes(len(good[3]))}, ERR.PIN_AUTH_INVALID),
            ({**good, 4: 3}, ERR.INVALID_PARAMETER), (True, ERR.CBOR_UNEXPECTED_TYPE)]:
        with refused(status):
            log_in(ctap, credential, extensions={"hmac-secret": bad})
    assert len(key.touches()) == 1


def test_no_secret_without_a_touch(key, protocol):
    ctap = key.ctap()
    with refused(ERR.UNSUPPORTED_OPTION):
        secret(ctap, register(ctap, extensions=ASKED), protocol, ONE, options={"up": False})
