"""The options for create() and get()."""
import pytest

from harness.chains import RP_ID, Credential, assertion, attestation, client_data
from harness.credentials import ALGORITHMS, authority
from harness.rp import MARKER, b64, unb64

KEY = Credential()


@pytest.fixture
def create(verifier):
    return lambda **members: verifier.ask({
        "op": "registerOptions", "rpId": RP_ID, "userHandle": "AQ", "userName": "alice", **members})


@pytest.fixture
def get(verifier):
    return lambda **members: verifier.ask({"op": "loginOptions", "rpId": RP_ID, **members})


def descriptor(credential_id, **more):
    return {"type": "public-key", "id": b64(credential_id), **more}


def many(count):
    return [{**KEY.stored(), "id": b64(i.to_bytes(2, "big"))} for i in range(count)]


def test_bare_request_gets_the_default_options(create, get):
    answer = create()
    assert answer["options"] == {
        "rp": {"id": RP_ID, "name": RP_ID},
        "user": {"id": "AQ", "name": "alice", "displayName": "alice"},
        "challenge": answer["challenge"], "timeout": 300000,
        "pubKeyCredParams": [{"type": "public-key", "alg": each} for each in ALGORITHMS],
        "excludeCredentials": [], "attestation": "none", "extensions": {},
        "authenticatorSelection": {"residentKey": "discouraged", "requireResidentKey": False,
                                   "userVerification": "preferred"}}
    answer = get()
    assert answer["options"] == {
        "rpId": RP_ID, "challenge": answer["challenge"], "timeout": 300000, "allowCredentials": [],
        "userVerification": "preferred", "extensions": {}}


def test_each_challenge_is_new_and_serves_for_verification(create, get, register, login):
    challenges = [make()["challenge"] for make in (create, get) * 10]
    assert len(set(challenges)) == 20 and {len(unb64(each)) for each in challenges} == {32}
    first, second = challenges[:2]
    assert register(attestation(KEY, client=client_data("create", challenge=first)),
                    challenge=first)["ok"]
    assert login([KEY], assertion(KEY, client=client_data(challenge=second)),
                 challenge=second)["ok"]


def test_options_follow_the_site(create, get):
    site = {"rpName": "Example", "algorithms": [-257, -7], "requireUserVerification": True,
            "appid": "https://example.org/u2f", "timeout": 60000, "origins": ["https://x.test"]}
    made, asked = create(**site)["options"], get(**site)["options"]
    assert made["rp"]["name"] == "Example" and made["timeout"] == asked["timeout"] == 60000
    assert [each["alg"] for each in made["pubKeyCredParams"]] == [-257, -7]
    assert made["authenticatorSelection"]["userVerification"] == "required"
    assert asked["userVerification"] == "required"
    assert made["extensions"] == {"appidExclude": site["appid"]}
    assert asked["extensions"] == {"appid": site["appid"]}


@pytest.mark.parametrize("value", ["required", "preferred", "discouraged"])
def test_credential_may_be_discoverable(create, value):
    selection = create(residentKey=value)["options"]["authenticatorSelection"]
    assert selection["residentKey"] == value
    assert selection["requireResidentKey"] == (value == "required")


def test_attestation_is_asked_for_on_request_or_with_anchors(create):
    for members in {"requestAttestation": True}, {"trustAnchors": [authority("root").pem]}:
        assert create(**members)["options"]["attestation"] == "direct"


def test_names_stay_text(create):
    name = '"},\\\n\x1b\u2028</script> é😀'
    user = create(userName=name, userDisplayName="")["options"]["user"]
    assert (user["name"], user["displayName"]) == (name, "")


def test_exclude_list_has_transports_and_no_marker(create):
    made = create(credentials=[KEY.stored(transports=["nfc", "usb"])])["options"]
    assert made["excludeCredentials"] == [descriptor(KEY.id, transports=["nfc", "usb"])]


def test_allow_list_has_the_marker_and_leaves_a_successor_any_transport(get):
    asked = get(credentials=[KEY.stored(transports=["nfc"])])["options"]
    assert asked["allowCredentials"] == [descriptor(KEY.id), descriptor(MARKER)]


def test_one_unrecoverable_credential_takes_the_marker_away(get):
    fixed, free = Credential(b"a"), Credential(b"b")
    asked = get(credentials=[fixed.stored(recoverable=False, transports=["nfc"]), free.stored()])
    assert asked["options"]["allowCredentials"] == [
        descriptor(b"a", transports=["nfc"]), descriptor(b"b")]


@pytest.mark.parametrize("count, listed", [(0, 0), (63, 64), (64, 64), (1024, 1025)])
def test_marker_never_fills_an_empty_list_or_overfills_chromiums(get, count, listed):
    assert len(get(credentials=many(count))["options"]["allowCredentials"]) == listed


@pytest.mark.parametrize("name, value", [
    ("rpId", None), ("userHandle", None), ("userHandle", b64(bytes(65))), ("userName", None),
    ("userName", 1), ("userName", "a\0b"), ("userName", "x" * 1025), ("userDisplayName", []),
    ("userDisplayName", "é" * 513), ("residentKey", True), ("residentKey", "Required"),
    ("timeout", 0), ("timeout", 2**32), ("requestAttestation", "direct"), ("challenge", "AAAA"),
    ("credentials", many(1025)), ("credentials", [{**KEY.stored(), "id": ""}])],
    ids=lambda value: repr(value)[:20])
def test_faulty_member_of_options_is_refused_by_name(create, name, value):
    answer = create(**{name: value})
    assert answer["error"] == "bad_request" and f'"{name}"' in answer["message"]
