"""Unwrapping a login, for a site that verifies it with another WebAuthn library."""
import pytest
from fido2.cose import CoseKey

from harness.chains import (
    BE, CHALLENGE, ORIGIN, UP, UV, Credential, assertion, chain, client_data, envelope, recover,
    request, revoke, sha256, transfer)
from harness.credentials import RS1, Keyed
from harness.rp import b64, unb64

CARRIERS = ["extension", "envelope"]


@pytest.fixture
def unwrap(verifier):
    return lambda account, response, **members: verifier.ask(
        request("unwrap", account, response=response, **members))


@pytest.mark.parametrize("carrier", CARRIERS)
def test_swap_becomes_a_plain_login_by_the_newest_key(unwrap, old, new, carrier):
    sent = assertion(new, chain(old, recover(old, new)), carrier, old, user_handle=b"al", count=3)
    answer = unwrap([old.stored(40)], sent)
    assert (answer["kind"], answer["remove"]) == ("recovered", b64(old.id)) and answer["unattested"]
    assert (answer["verifyWith"], answer["credential"]) == (new.stored(0), new.stored(3))
    plain, fields = answer["response"], answer["response"]["response"]
    assert plain == {**sent, "id": b64(new.id), "rawId": b64(new.id),
                     "response": {**sent["response"], "signature": fields["signature"]}}
    CoseKey.parse(new.cose).verify(
        unb64(fields["authenticatorData"]) + sha256(unb64(fields["clientDataJSON"])),
        unb64(fields["signature"]))


def test_login_with_no_chain_passes_as_it_is(unwrap, old):
    sent = {**assertion(old, count=8), "authenticatorAttachment": "platform",
            "clientExtensionResults": {"appid": False}}
    answer = unwrap([old.stored(7)], sent)
    assert (answer["kind"], answer["response"]) == ("login", sent) and "remove" not in answer
    assert (answer["verifyWith"], answer["credential"]) == (old.stored(7), old.stored(8))


@pytest.mark.parametrize("carrier", CARRIERS)
def test_chain_that_was_taken_gives_the_stored_key_and_counter(unwrap, old, new, carrier):
    answer = unwrap([new.stored(7)], assertion(new, chain(old, recover(old, new)), carrier, old,
                                               count=8))
    assert (answer["kind"], answer["verifyWith"]) == ("login", new.stored(7))
    assert answer["response"]["id"] == b64(new.id)


def test_library_is_given_only_what_was_checked(unwrap, old):
    sent = assertion(old)
    untidy = {**sent, "id": sent["id"] + "=", "signature": "AAAA",
              "response": {**sent["response"], "userHandle": "", "attestationObject": None}}
    assert unwrap([old], untidy)["response"] == sent


def refusals(old, new, carrier):
    """Each error, with the account, the response and the site's members that lead to it."""
    steps, impostor = chain(old, recover(old, new)), Credential(new.id)

    def by_new(carried=steps, **fields):
        return assertion(new, carried, carrier, **fields)

    return [
        ("id_taken", [old], by_new(), {"otherIds": [b64(new.id)]}),
        ("unknown_credential", [Credential()], by_new(), {"otherIds": [b64(old.id)]}),
        ("unrecoverable", [old.stored(recoverable=False)], by_new(), {}),
        ("user_not_present", [old], by_new(flags=UV), {"requireUserPresence": False}),
        ("user_not_present", [old], assertion(old, flags=UV), {}),
        ("user_not_verified", [old], by_new(), {"requireUserVerificationForSwap": True}),
        ("stale_counter", [new.stored(5)], by_new(count=5), {}),
        ("stale_counter", [old.stored(5)], assertion(old, count=0), {}),
        ("wrong_user", [old], by_new(user_handle=b"eve"), {"userHandle": b64(b"al")}),
        ("wrong_type", [old], by_new(client=client_data("create")), {}),
        ("cross_origin", [old], by_new(client=client_data(crossOrigin=True)), {}),
        ("wrong_rp_id", [old], by_new(rp_id="x.test"), {}),
        ("backup_eligible_changed", [new.stored(backupEligible=False)], by_new(flags=UP | BE), {}),
        ("id_mismatch", [old], by_new(named=Credential()), {}),
        ("bad_signature", [old], assertion(old, steps, carrier), {}),
        ("bad_signature", [new], assertion(
            impostor, chain(old, recover(old, impostor)), carrier), {}),
        ("bad_signature", [old], assertion(
            new, alter=lambda sig: envelope(steps, envelope(steps, sig))), {}),
        ("bad_chain", [old], assertion(new, steps, "both"), {}),
        ("bad_step", [old], by_new(chain(old, transfer(Credential(old.id), new))), {}),
        ("bad_delegation", [old], by_new(chain(old, recover(Credential(old.id), new))), {}),
        ("revocation_in_login", [old], by_new(chain(old, recover(old, new), revoke(new))), {}),
        ("unsupported_algorithm", [old], by_new(
            chain(old, recover(old, new, Keyed(-8)))), {"algorithms": [-7]}),
    ]


@pytest.mark.parametrize("carrier", CARRIERS)
def test_library_gets_nothing_that_a_login_would_refuse(unwrap, login, old, new, carrier):
    for error, account, response, members in refusals(old, new, carrier):
        answer = unwrap(account, response, **members)
        assert answer.get("error") == error and answer == login(account, response, **members)


def test_challenge_and_origin_are_checked_if_they_are_given(unwrap, old):
    foreign = assertion(old, client=client_data(challenge="AAAA", origin="https://x.test"))
    assert unwrap([old], foreign)["ok"]
    assert unwrap([old], foreign, challenge=b64(CHALLENGE))["error"] == "wrong_challenge"
    assert unwrap([old], foreign, origins=[ORIGIN])["error"] == "wrong_origin"
    for members in {"challenge": ""}, {"origins": []}:
        assert unwrap([old], foreign, **members)["error"] == "bad_request"


def test_algorithm_that_only_the_library_knows_logs_in_but_signs_no_chain(unwrap, login, new):
    old = Keyed(RS1)
    assert unwrap([old], assertion(old))["verifyWith"] == old.stored()
    assert login([old], assertion(old))["error"] == "bad_stored_key"
    swap = assertion(new, chain(old, transfer(old, new)))
    assert unwrap([old], swap)["error"] == "bad_stored_key"
