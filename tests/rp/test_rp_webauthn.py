"""The checks of WebAuthn's sections 7.1 and 7.2, and the deviations of real clients that pass."""
import pytest
from cryptography.hazmat.primitives.asymmetric.utils import decode_dss_signature

from harness.chains import (
    AT, BE, BS, CHALLENGE, ED, ORIGIN, UP, UV, Credential, assertion, attestation, auth_data,
    chain, client_data, is_short, recover, sha256, transfer, unsorted)
from harness.rp import b64, unb64

APPID = "https://example.org/appid.json"
TOP = "https://top.example"


@pytest.fixture(params=["register", "login", "swap"])
def attempt(request, register, login, old, new):
    """Runs each kind of ceremony, with client data made from members and then edited."""
    def run(members=None, edit=bytes, site=None, **fields):
        kind = "create" if request.param == "register" else "get"
        client = edit(client_data(kind, **(members or {})))
        if request.param == "register":
            return register(attestation(new, "packed", client=client, **fields), **(site or {}))
        steps = chain(old, recover(old, new)) if request.param == "swap" else None
        response = assertion(new, steps, client=client, **fields)
        return login([old if steps else new], response, **(site or {}))
    return run


@pytest.mark.parametrize("members, error", [
    ({"type": "payment.get"}, "wrong_type"),
    ({"type": None}, "bad_client_data"),
    ({"challenge": b64(bytes(32))}, "wrong_challenge"),
    ({"challenge": b64(CHALLENGE[:30])}, "wrong_challenge"),
    ({"challenge": b64(CHALLENGE) + "="}, "wrong_challenge"),
    ({"challenge": None}, "bad_client_data"),
    ({"origin": "http://example.org"}, "wrong_origin"),
    ({"origin": "https://a.example.org"}, "wrong_origin"),
    ({"origin": ORIGIN + ".evil.test"}, "wrong_origin"),
    ({"origin": ORIGIN + ":8443"}, "wrong_origin"),
    ({"origin": ORIGIN + "\0.evil.test"}, "wrong_origin"),
    ({"origin": [ORIGIN]}, "bad_client_data"),
    ({"crossOrigin": True}, "cross_origin"),
    ({"crossOrigin": "true"}, "bad_client_data"),
    ({"topOrigin": TOP}, "cross_origin"),
    ({"topOrigin": 1}, "bad_client_data"),
    ({"crossOrigin": False}, None),
    ({"tokenBinding": "unused", "n": 10**30, "z": "\0", "o": {"origin": "x"}}, None),
])
def test_client_data_member_is_checked(attempt, members, error):
    assert attempt(members).get("error") == error


@pytest.mark.parametrize("edit, error", [
    (lambda text: text.replace(b"/", b"\\/").replace(b"origin", b"\\u006frigin"), None),
    (lambda text: b"\xef\xbb\xbf" + text, None),
    (lambda text: b'{"origin": "https://evil.test", ' + text[1:], "bad_client_data"),
    (lambda text: text + b"x", "bad_client_data"),
    (lambda text: b"[" + text + b"]", "bad_client_data"),
    (lambda text: b"[" * 60000, "bad_client_data"),
    (lambda text: b"", "bad_response"),
    (lambda text: text.ljust(65536), None),
    (lambda text: text.ljust(65537), "too_large"),
])
def test_client_data_is_parsed_as_json(attempt, edit, error):
    assert attempt(edit=edit).get("error") == error


def test_client_data_of_the_other_ceremony_is_refused(register, login, old):
    assert register(attestation(old, client=client_data("get")))["error"] == "wrong_type"
    assert login([old], assertion(old, client=client_data("create")))["error"] == "wrong_type"


def test_any_listed_origin_is_accepted(attempt):
    app = "android:apk-key-hash:" + b64(bytes(32))
    for origin in ORIGIN, app:
        assert attempt({"origin": origin}, site={"origins": [ORIGIN, app]})["ok"]


@pytest.mark.parametrize("top, error", [(None, None), (TOP, None), (ORIGIN, "cross_origin")])
def test_embedding_is_for_listed_top_origins(attempt, top, error):
    answer = attempt({"crossOrigin": True, "topOrigin": top}, site={"topOrigins": [TOP]})
    assert answer.get("error") == error


@pytest.mark.parametrize("fields, site, error", [
    ({"rp_id": "other.example"}, {}, "wrong_rp_id"),
    ({"rp_id": "other.example"}, {"appid": APPID}, "wrong_rp_id"),
    ({"rp_id": APPID}, {}, "wrong_rp_id"),
    ({}, {"appid": APPID}, None),
    ({"flags": UV}, {}, "user_not_present"),
    ({"flags": UP}, {"requireUserVerification": True}, "user_not_verified"),
    ({"flags": UP | UV}, {"requireUserVerification": True}, None),
    ({"flags": UP | BS}, {}, "bad_auth_data"),
    ({"flags": UP | ED}, {}, "bad_auth_data"),
    ({"extensions": [1]}, {}, "bad_auth_data"),
    ({"extensions": {"credProtect": 2}}, {}, None),
])
def test_authenticator_data_is_checked(attempt, fields, site, error):
    assert attempt(site=site, **fields).get("error") == error


@pytest.mark.parametrize("flags", [UP, UP | UV, UP | BE, UP | BE | BS])
def test_flags_are_reported(attempt, flags):
    answer = attempt(flags=flags)
    names = {"userPresent": UP, "userVerified": UV, "backupEligible": BE, "backedUp": BS}
    assert sum(bit for name, bit in names.items() if answer[name]) == flags


def test_presence_can_be_made_optional(login, old):
    answer = login([old], assertion(old, flags=0), requireUserPresence=False)
    assert (answer["kind"], answer["userPresent"]) == ("login", False)


def test_appid_serves_for_login_but_not_registration(login, register, old):
    assert login([old], assertion(old, rp_id=APPID), appid=APPID)["kind"] == "login"
    assert login([old], assertion(old, rp_id="x.example"), appid=APPID)["error"] == "wrong_rp_id"
    assert register(attestation(old, rp_id=APPID), appid=APPID)["error"] == "wrong_rp_id"


@pytest.mark.parametrize("data", [auth_data()[:-1], auth_data() + b"\0", auth_data(UP | AT) + b"x"])
def test_authenticator_data_of_the_wrong_length_is_refused(login, old, data):
    assert login([old], assertion(old, data=data))["error"] == "bad_auth_data"


def test_assertion_may_have_the_at_flag(login, old, new):
    assert login([old], assertion(old, attested=new))["credential"] == old.stored(1)


def test_login_needs_one_of_the_accounts_credentials(login, old, new):
    assert login([old], assertion(new))["error"] == "unknown_credential"
    assert login([old], assertion(new), otherIds=[b64(new.id)])["error"] == "unknown_credential"
    assert login([old, new], assertion(new, named=old))["error"] == "bad_signature"


def test_signature_covers_the_authenticator_data(login, old):
    response = assertion(old)
    response["response"]["authenticatorData"] = b64(auth_data(UP | UV))
    assert login([old], response)["error"] == "bad_signature"


@pytest.mark.parametrize("handle, error", [
    (b"alice", None), (None, None), (b"", None), (b"bob", "wrong_user"), (bytes(65), "too_large")])
def test_user_handle_must_be_the_accounts(login, old, new, handle, error):
    for response in (assertion(old, user_handle=handle),
                     assertion(new, chain(old, recover(old, new)), user_handle=handle)):
        assert login([old], response, userHandle=b64(b"alice")).get("error") == error


@pytest.mark.parametrize("stored, sent, ok", [
    (0, 0, True), (0, 1, True), (5, 6, True), (5, 2**32 - 1, True),
    (5, 5, False), (5, 4, False), (5, 0, False), (2**32 - 1, 0, False)])
def test_counter_must_rise_unless_both_are_zero(login, old, stored, sent, ok):
    answer = login([old.stored(stored)], assertion(old, count=sent))
    assert answer.get("credential", answer.get("error")) == (
        old.stored(sent) if ok else "stale_counter")


def test_stored_key_may_be_unsorted_but_must_be_usable(login, old):
    old.key = unsorted(dict(reversed(old.cose.items())))
    assert login([old], assertion(old))["credential"] == old.stored(1)
    old.key = old.key[:-1]
    assert login([old], assertion(old))["error"] == "bad_stored_key"


def padded(signature, pad=b"\0"):
    body = b"".join(b"\x02\x22" + pad + n.to_bytes(33, "big")
                    for n in decode_dss_signature(signature))
    return bytes([0x30, len(body)]) + body


@pytest.mark.parametrize("allow", [False, True])
def test_short_ecdsa_integer_is_accepted(login, old, allow):
    response = assertion(old)
    while not is_short(unb64(response["response"]["signature"])):
        response["response"]["signature"] = b64(old.sign(auth_data() + sha256(client_data())))
    assert login([old], response, allowPaddedSignatures=allow)["ok"]


def test_padded_signature_needs_the_sites_consent(login, old):
    assert login([old], assertion(old, alter=padded))["error"] == "bad_signature"
    assert login([old], assertion(old, alter=padded), allowPaddedSignatures=True)["ok"]


@pytest.mark.parametrize("alter", [
    lambda sig: padded(sig, b"\1"), lambda sig: sig + b"\0", lambda sig: sig[:-1],
    lambda sig: b"\x31" + sig[1:], lambda sig: bytes.fromhex("3006020100020100"),
    lambda sig: b"\x30" + bytes([sig[1] + 2]) + sig[2:] + b"\x05\x00",
    lambda sig: b"\x30\x81" + sig[1:], lambda sig: b"\x30\x80" + sig[2:] + b"\0\0"])
@pytest.mark.parametrize("allow", [False, True])
def test_malformed_signature_is_refused(login, old, alter, allow):
    answer = login([old], assertion(old, alter=alter), allowPaddedSignatures=allow)
    assert answer["error"] == "bad_signature"


@pytest.mark.parametrize("index", [0, 1])
def test_ecdsa_integer_has_one_encoding(login, old, index):
    def attempt(size, bits):
        numbers = 0, 0
        while numbers[index].bit_length() != bits:
            numbers = decode_dss_signature(old.sign(auth_data() + sha256(client_data())))
        sizes = [size if i == index else n.bit_length() // 8 + 1 for i, n in enumerate(numbers)]
        body = b"".join(bytes([2, each]) + n.to_bytes(each, "big")
                        for each, n in zip(sizes, numbers))
        return login([old], assertion(old, alter=lambda _: bytes([0x30, len(body)]) + body))["ok"]

    assert [attempt(size, 255) for size in (32, 33)] == [True, False]
    assert [attempt(size, 256) for size in (32, 33, 34)] == [False, True, False]


def test_key_of_one_login_does_not_reach_the_next(login, old, new):
    off_curve = unsorted({**old.cose, -3: bytes(32)})
    for key, error in (off_curve, "bad_stored_key"), (new.key, "bad_signature"):
        assert login([old], assertion(old))["ok"]
        assert login([old.stored(publicKey=b64(key))], assertion(old))["error"] == error


def test_padding_is_never_allowed_in_a_chain(present, old, new):
    step = transfer(old, new)
    step[3] = padded(step[3])
    assert present([old], chain(old, step), new, allowPaddedSignatures=True)["error"] == "bad_step"


@pytest.mark.parametrize("outer, inner", [
    ({"type": "password"}, {}), ({"rawId": "AAAA"}, {}), ({"id": None, "rawId": None}, {}),
    ({"id": 5}, {}), ({"response": []}, {}), ({}, {"signature": None}),
    ({}, {"signature": "a+b/"}), ({}, {"authenticatorData": ""}), ({}, {"userHandle": {}})])
def test_malformed_response_is_refused(login, old, outer, inner):
    response = assertion(old)
    response["response"].update(inner)
    assert login([old], {**response, **outer})["error"] == "bad_response"


def test_id_has_at_most_1023_bytes(register, login):
    longest, too_long = Credential(bytes(1023)), Credential(bytes(1024))
    assert register(attestation(longest))["credential"] == longest.stored(1)
    assert login([longest], assertion(longest))["ok"]
    assert register(attestation(too_long))["error"] == "too_large"
    assert register(attestation(too_long, named=longest))["error"] == "bad_auth_data"


@pytest.mark.parametrize("stored, flags, error", [
    (True, UP | BE, None), (True, UP | BE | BS, None), (False, UP, None), (None, UP | BE, None),
    (True, UP, "backup_eligible_changed"), (False, UP | BE, "backup_eligible_changed")])
def test_stored_backup_eligibility_must_not_change(login, old, stored, flags, error):
    answer = login([old.stored(backupEligible=stored)], assertion(old, flags=flags))
    assert answer.get("error") == error
    assert error or answer["credential"].get("backupEligible") == stored


@pytest.mark.parametrize("eligible", [True, False])
def test_backup_eligibility_is_recorded_on_request(register, login, push, old, new, eligible):
    flags, site = UP | BE * eligible, {"recordBackupEligible": True}
    steps, other = chain(old, recover(old, new)), [old.stored(backupEligible=not eligible)]
    for answer in (register(attestation(old, flags=flags), **site),
                   login([old], assertion(old, flags=flags), **site),
                   login(other, assertion(new, steps, flags=flags), **site)):
        assert answer["credential"]["backupEligible"] is eligible
    assert push(other, steps, **site)["credential"] == new.stored()
