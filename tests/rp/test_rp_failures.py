"""When memory runs out or OpenSSL fails, prs-rp accepts nothing wrong, and goes on."""
import pytest

from harness.chains import Credential, assertion, ceremony, chain, recover, request, transfer
from harness.countdown import Countdown
from harness.credentials import EDDSA, ES256, ES384, RS256, Certified, Keyed, authority, packed
from harness.rp import Verifier, b64


@pytest.fixture(scope="module")
def answers(tmp_path_factory, preload):
    """answers(request) gives the answer with each call failing in turn, then with no failure."""
    countdown = Countdown(tmp_path_factory.mktemp("countdown") / "left", preload)
    with Verifier(countdown.env) as verifier:
        verifier.ask({})  # so that it has started
        yield lambda sent: list(countdown.each_failure(lambda: verifier.ask(sent)))


def assert_all_or_nothing(*answers):
    *failed, whole = answers
    assert whole["ok"] and any(answer.get("error") == "internal" for answer in failed)
    assert [answer for answer in failed if answer["ok"] and answer != whole] == []


@pytest.mark.parametrize("algorithm", [ES256, ES384, EDDSA, RS256])
def test_no_failure_lets_a_forged_login_in(answers, algorithm):
    key, thief = Keyed(algorithm), Keyed(algorithm, variant=1)
    assert_all_or_nothing(*answers(ceremony("login", [key], assertion(key))))
    forged = answers(ceremony("login", [key], assertion(thief, named=key)))
    assert {answer.get("error") for answer in forged} == {"internal", "bad_signature"}


@pytest.mark.parametrize("op", ["login", "unwrap", "push"])
def test_no_failure_lets_a_forged_step_in(answers, old, new, op):
    def ask(steps):
        if op == "push":
            return answers(request(op, [old], chain=b64(chain(old, *steps))))
        return answers(ceremony(op, [old], assertion(new, chain(old, *steps))))

    between = Credential()
    assert_all_or_nothing(*ask([recover(old, between), transfer(between, new)]))
    assert not any(answer["ok"] for answer in ask([recover(Credential(old.id), new)]))


def test_no_failure_lets_an_untrusted_attestation_in(answers, new):
    root = authority("Root")
    trusted, foreign = (
        answers(ceremony("register", [], packed(new, Certified(issuer)), trustAnchors=[root.pem]))
        for issuer in (root, authority("Root")))
    assert_all_or_nothing(*trusted)
    assert not any(answer["ok"] for answer in foreign)


@pytest.mark.parametrize("op, more", [("loginOptions", {}), ("registerOptions", {"userName": "a"})])
def test_options_come_whole_or_not_at_all(answers, old, op, more):
    given = answers(request(op, [old.stored(transports=["usb"])], userHandle=b64(b"a"), **more))
    for answer in given:
        if answer["ok"]:
            assert answer.pop("challenge") == answer["options"].pop("challenge")
    assert_all_or_nothing(*given)
