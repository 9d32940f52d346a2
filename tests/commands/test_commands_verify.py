"""prs-cred -V and prs-assert -V on input that Python signed, beside libfido2's own commands."""
import pytest
from cryptography.hazmat.primitives import serialization
from fido2 import cbor
from scripted_key import CERTIFICATE, CREDENTIAL

from harness import chains
from harness.chains import RP_ID, UP, UV, auth_data
from harness.commands import debian, lines, run
from harness.credentials import EDDSA, ES256, ES384, RS256, Keyed

HASH, OTHER_HASH = bytes(range(32)), bytes(32)
BOM = b"\xef\xbb\xbf"
TYPES = {"es256": ES256, "es384": ES384, "rs256": RS256, "eddsa": EDDSA}
OLD, MIDDLE, NEW = (chains.Credential() for _ in range(3))
CHAIN = chains.chain(OLD, chains.recover(OLD, MIDDLE), chains.transfer(MIDDLE, NEW))


def stored(credential):
    """What a script keeps: the id's line, and PEM."""
    return lines(credential.id) + credential.private.public_key().public_bytes(
        serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo)


def attestation(credential=OLD, certificate=None, signed=HASH, **fields):
    data = auth_data(attested=credential, **fields)
    signature = (CREDENTIAL if certificate else credential).sign(data + signed)
    return lines(HASH, RP_ID, "packed", cbor.encode(data), credential.id, signature, certificate)


def assertion(credential=OLD, chain=None, carrier="envelope", signed=HASH, **fields):
    if chain and carrier != "envelope":
        fields["extensions"] = {"prsRecovery": chain, **fields.get("extensions", {})}
    data = auth_data(**fields)
    signature = credential.sign(data + signed)
    if chain and carrier != "extension":
        signature = chains.envelope(chain, signature)
    return lines(HASH, RP_ID, cbor.encode(data), signature)


@pytest.fixture
def kept(tmp_path):
    def keep(credential):
        (tmp_path / "cred").write_bytes(stored(credential))
        return tmp_path / "cred"
    return keep


def verdict(name, *args, input):
    """Runs our command and libfido2's, which must agree. Returns our result."""
    ours = run(f"prs-{name}", "-V", *args, input=input, check=False)
    theirs = debian(f"fido2-{name}", "-V", *args, input=input)
    assert (ours.returncode, ours.stdout) == (theirs.returncode, theirs.stdout), ours.stderr
    assert bool(ours.stderr) == bool(ours.returncode)
    return ours


@pytest.mark.parametrize("certificate", [None, CERTIFICATE], ids=["self", "certificate"])
@pytest.mark.parametrize("kind", TYPES)
def test_an_attestation_of_each_type_gives_its_id_and_key(kind, certificate):
    made = Keyed(TYPES[kind])
    assert verdict("cred", kind, input=attestation(made, certificate)).stdout == stored(made)
    forged = attestation(made, certificate, signed=OTHER_HASH)
    assert "signature is wrong" in verdict("cred", kind, input=forged).stderr


def test_u2f_attestation_is_verified():
    def u2f(client_data_hash):
        data = auth_data(attested=OLD)
        signature = CREDENTIAL.sign(
            b"\0" + data[:32] + client_data_hash + OLD.id + b"\4" + OLD.cose[-2] + OLD.cose[-3])
        return lines(HASH, RP_ID, "fido-u2f", cbor.encode(data), OLD.id, signature, CERTIFICATE)

    assert verdict("cred", input=u2f(HASH)).stdout == stored(OLD)
    assert verdict("cred", input=u2f(OTHER_HASH)).returncode == 1


@pytest.mark.parametrize("args, fields, words", [
    ("-v -h -c 2", {"flags": UP | UV, "extensions": {"credProtect": 2, "hmac-secret": True}}, ""),
    ("", {"extensions": {"hmac-secret": False, "unknown": 1}}, ""),
    ("", {"extensions": {"hmac-secret": True}}, "hmac-secret extension. If that was meant, add -h"),
    ("-h", {}, "did not use the hmac-secret extension"),
    ("", {"extensions": {"credProtect": 2}}, "credProtect extension, at level 2"),
    ("-c 3", {"extensions": {"credProtect": 2}}, "give -c 2"),
    ("-c 1", {}, "did not use the credProtect extension"),
    ("", {"extensions": {"credBlob": True}}, "credBlob extension"),
    ("", {"extensions": {"minPinLength": 4}}, "minPinLength extension"),
    ("-v", {}, "did not verify the user"),
    ("", {"flags": 0}, "was not touched"),
    ("", {"rp_id": "example.com"}, 'another site than "example.org"'),
    ("eddsa", {}, "type is es256, not eddsa"),
])
def test_what_differs_in_an_attestation_is_named(args, fields, words):
    result = verdict("cred", *args.split(), input=attestation(**fields))
    assert result.returncode == bool(words) and words in result.stderr


def test_a_large_blob_key_is_not_taken_for_a_certificate():
    assert run("prs-cred", "-V", input=attestation() + lines(b"L" * 32)).stdout == stored(OLD)


def test_the_id_that_was_signed_counts():
    result = run("prs-cred", "-V", input=attestation().replace(lines(OLD.id), lines(b"other")))
    assert result.stdout == stored(OLD) and "Line 5 is not the id" in result.stderr


@pytest.mark.parametrize("rest, words", [
    (["none"], "line 3: The attestation format must be packed or fido-u2f"),
    (["packed", auth_data(attested=OLD)], "Wrap it as a CBOR byte string"),
    (["packed", cbor.encode(auth_data(attested=OLD))[:57]], "malformed or cut short"),
    (["packed", cbor.encode(auth_data())], "has no credential in it"),
])
def test_a_malformed_attestation_is_named(rest, words):
    assert words in verdict("cred", input=lines(HASH, RP_ID, *rest, OLD.id, b"signature")).stderr


@pytest.mark.parametrize("kind", TYPES)
def test_an_assertion_of_each_type_is_verified(kept, kind):
    signer = Keyed(TYPES[kind])
    args, good = [kept(signer), kind], assertion(signer)
    assert verdict("assert", *args, input=good).returncode == 0
    assert run("prs-assert", "-V", "-x", *args, input=good).stdout == b""
    forged = assertion(signer, signed=OTHER_HASH)
    assert "signature is wrong" in verdict("assert", *args, input=forged).stderr
    assert run("prs-assert", "-V", "-x", *args, input=forged, check=False).returncode == 1


@pytest.mark.parametrize("args, fields, words", [
    ("-p -v -h", {"flags": UP | UV, "extensions": {"hmac-secret": bytes(32)}}, ""),
    ("-p", {"flags": 0}, "was not touched"),
    ("-v", {}, "did not verify the user"),
    ("-h", {}, "did not use the hmac-secret extension"),
    ("", {"extensions": {"hmac-secret": bytes(32)}}, "add -h"),
    ("", {"extensions": {"credBlob": b"blob"}}, "credBlob extension"),
    ("", {"rp_id": "example.com"}, "another site"),
])
def test_what_differs_in_an_assertion_is_named(kept, args, fields, words):
    for result in (verdict("assert", *args.split(), kept(OLD), input=assertion(**fields)),
                   run("prs-assert", "-V", "-x", *args.split(), kept(OLD), check=False,
                       input=assertion(NEW, CHAIN, "extension", **fields))):
        assert result.returncode == bool(words) and words in result.stderr


def test_an_assertion_needs_a_touch_only_with_p(kept):
    assert verdict("assert", kept(OLD), input=assertion(flags=0)).returncode == 0


@pytest.mark.parametrize("content, words", [
    (stored(Keyed(ES384)), "is es384, not es256"),
    (lines(OLD.id), "has no public key in PEM"),
    (b"", "has no public key in PEM"),
    (OLD.private.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8,
                               serialization.BestAvailableEncryption(b"secret")), "no public key"),
    (stored(OLD).decode().encode("utf-16"), "Save it as UTF-8"),
    (b"\n" * 65537, "at most 65536 bytes"),
], ids=["other type", "id alone", "empty", "private", "utf-16", "long"])
def test_a_wrong_key_file_is_named(tmp_path, content, words):
    (tmp_path / "key").write_bytes(content)
    result = run("prs-assert", "-V", tmp_path / "key", input=assertion(), check=False)
    assert result.returncode == 1 and words in result.stderr
    assert result.stderr.count("\n") == 1


@pytest.mark.parametrize("carrier", ["envelope", "extension"])
def test_x_follows_a_chain_from_any_of_its_keys(kept, carrier):
    login = assertion(NEW, CHAIN, carrier)
    assert [run("prs-assert", "-V", "-x", kept(each), input=login).stdout
            for each in (OLD, MIDDLE, NEW)] == [stored(NEW), stored(NEW), b""]
    result = run("prs-assert", "-V", kept(OLD), input=login, check=False)
    assert result.returncode == 1 and "Add -x" in result.stderr


def test_the_key_file_can_be_replaced_by_its_successor(kept):
    path = kept(OLD)
    for login, expected in ((assertion(), OLD), *[(assertion(NEW, CHAIN), NEW)] * 2):
        run("prs-assert", "-V", "-x", "-o", path, path, input=login)
        assert path.read_bytes() == stored(expected)
    for login in assertion(), assertion(MIDDLE, chains.chain(OLD, chains.recover(OLD, MIDDLE))):
        assert run("prs-assert", "-V", "-x", path, input=login, check=False).returncode == 1


IMPOSTOR = chains.Credential(OLD.id)
WRONG_LOGINS = {
    "delegation was not signed": assertion(
        NEW, chains.chain(OLD, chains.recover(IMPOSTOR, NEW))),
    "step's signature is wrong": assertion(
        NEW, chains.chain(OLD, chains.transfer(OLD, NEW, "example.com"))),
    "step's signature is wrong, or": assertion(NEW, chains.chain(
        MIDDLE, chains.transfer(MIDDLE, OLD), chains.transfer(IMPOSTOR, NEW))),
    "assertion's signature is wrong": assertion(OLD, CHAIN),
    "did not test the user's presence": assertion(NEW, CHAIN, flags=0),
    "ends in a revocation": assertion(OLD, chains.chain(OLD, chains.revoke(OLD))),
    "both in its extensions and in an envelope": assertion(NEW, CHAIN, "both"),
    "step of the chain is malformed": assertion(NEW, CHAIN[:-1], "extension"),
    "envelope on the signature's line": lines(
        HASH, RP_ID, cbor.encode(auth_data()), b"prsRecovery\0junk"),
}


@pytest.mark.parametrize("words", WRONG_LOGINS)
def test_a_wrong_chain_is_refused_and_the_key_stays(kept, words):
    path = kept(OLD)
    result = run("prs-assert", "-V", "-x", "-o", path, path, input=WRONG_LOGINS[words], check=False)
    assert (result.returncode, path.read_bytes()) == (1, stored(OLD))
    assert words in result.stderr


@pytest.mark.parametrize("save", [
    lambda text: text.replace(b"\n", b"\r\n"),
    lambda text: BOM + text,
    lambda text: text[:-1],
    lambda text: BOM + text.replace(b"\n", b"\r\n")[:-2],
    lambda text: text + b"\r\n\n",
], ids=["crlf", "bom", "no last newline", "notepad", "blank lines"])
def test_input_and_keys_verify_however_they_were_saved(tmp_path, save):
    for certificate in None, CERTIFICATE:
        result = run("prs-cred", "-V", input=save(attestation(OLD, certificate)))
        assert (result.stdout, result.stderr) == (stored(OLD), "")
    for content in stored(OLD), stored(OLD).split(b"\n", 1)[1]:
        (tmp_path / "key").write_bytes(save(content))
        result = run("prs-assert", "-V", "-x", tmp_path / "key", input=save(assertion(NEW, CHAIN)))
        assert (result.stdout, result.stderr) == (stored(NEW), "")
