"""The Solo adapter, in the small key."""
import hashlib
import re
import socket
import subprocess

import pytest
from fido2 import cbor
from fido2.cose import CoseKey
from fido2.ctap import CtapError
from fido2.ctap1 import APDU, Ctap1
from fido2.ctap2 import ClientPin

from flash_log import stored
from harness import BUILD
from harness.daemon import PATIENCE
from harness.operations import PIN, SITE, Device, offer, refused, set_up, sync
from harness.protocol import ENVELOPE, EXTENSION, LIST, RESERVED, KeyPair, Op, Status
from harness.prsctl import PINS

ERR = CtapError.ERR
U2F_UNSUPPORTED = 0x6d00
HASH = bytes(32)
ES256 = [{"type": "public-key", "alg": -7}]


@pytest.fixture
def inherit(computer, key, backup):
    """inherit(new, *accounts) registers them on a prs-key, and recovers that to the new key."""
    def recover(new, *accounts):
        for account in accounts:
            account.register(key)
        computer.setup(key, backup, name="old")
        computer.recover(backup, "old", new)

    return recover


@pytest.mark.parametrize("carrier", ["envelope", "extension"])
@pytest.mark.parametrize("holder", ["old", "new", "backup"])
def test_accounts_are_recovered_with_it_in_any_role(make_key, computer, make_account, holder,
                                                    carrier):
    old, new = make_key(small=holder == "old"), make_key(small=holder == "new")
    backup = make_key("backup", small=holder == "backup")
    listed, discoverable = (make_account(discoverable=each).register(old) for each in (False, True))
    computer.setup(old, backup, name="old")
    old.destroy()
    computer.recover(backup, "old", new)
    assert listed.outcome(new, carrier=carrier) == "recovered"
    assert discoverable.outcome(new, carrier=carrier, listed=False) == "recovered"
    for account in listed, discoverable:
        assert account.outcome(new, carrier=carrier) == "login"
    assert discoverable.outcome(new, carrier=carrier, listed=False) == "login"
    assert discoverable.chain is None and len(discoverable.assertions) == 1


def test_it_runs_on_mbedtls_alone_and_no_program_needs_that():
    """This shows that the recoveries above go between OpenSSL and mbedTLS."""
    def back_ends(path):
        listing = subprocess.check_output(["ldd", path], text=True)
        return re.findall(r"\tlib(\w*crypto)\.so", listing)

    assert back_ends(BUILD / "tests/small/small-key") == ["mbedcrypto"]
    for name in "prs-key", "prsctl", "prs-conform":
        assert back_ends(BUILD / "bin" / name) == ["crypto"]


def test_plain_login_writes_no_flash(make_key, computer, backup, make_account):
    key = make_key(small=True, entries=2)
    computer.setup(key, backup)
    accounts = []
    for n in range(4):  # two are shed, one is covered and one is not
        computer.sync(key)
        accounts.append(make_account(discoverable=n % 2 == 0).register(key))
    written = key.written()
    key.restart()
    for account in accounts:
        assert account.outcome(key) == "login"
        assert account.outcome(key, listed=not account.discoverable, carrier="extension") == "login"
    assert key.written() == written > 0


def test_login_with_a_chain_writes_no_flash_until_it_settles(small, inherit, make_account):
    inherit(small, account := make_account())
    written, touches = small.written(), len(small.touches())
    assert account.outcome(small) == "recovered" and small.written() == written
    assert account.outcome(small) == "login" and small.written() > written
    written = small.written()
    assert account.outcome(small) == "login" and small.written() == written
    assert len(small.touches()) == touches + 3


def test_credential_from_before_the_extension_is_noted_at_its_login(small, computer, backup, new,
                                                                    make_account):
    account = make_account(discoverable=True).register(small)
    small.stop()
    (small.state / "flash").unlink()
    computer.setup(small.start(), backup, name="small")
    assert account.outcome(small, listed=False) == "login"
    computer.sync(small)
    computer.recover(backup, "small", new)
    assert account.outcome(new, listed=False) == "recovered"
    assert account.assertions[0].user["name"] == "alice"


@pytest.mark.parametrize("carrier, order", [("envelope", b"dcba"), ("extension", b"badc")])
def test_chains_and_resident_keys_of_a_site_answer_with_one_touch(small, inherit, make_account,
                                                                  carrier, order):
    rp_id = "shared.example"
    users = {user: make_account(rp_id, user=bytes([user]), discoverable=True) for user in b"abcd"}
    for user in b"cd":
        users[user].register(small)
    inherit(small, *(users[user] for user in b"ab"))
    touches, ctap = len(small.touches()), small.ctap()
    first, *rest = ctap.get_assertions(
        rp_id, HASH, extensions={EXTENSION: True} if carrier == "extension" else None)
    assert b"".join(each.user["id"] for each in [first, *rest]) == order
    assert [each.number_of_credentials for each in [first, *rest]] == [4, None, None, None]
    assert "name" not in first.user and len(small.touches()) == touches + 1
    with refused(ERR.NOT_ALLOWED):
        ctap.get_next_assertion()
    for account in users.values():
        assert account.log_in(small, listed=False, carrier=carrier)["ok"]


def test_resident_key_of_the_same_user_wins_over_a_chain(small, inherit, make_account):
    account = make_account(discoverable=True).register(small)
    inherit(small, account)
    for listed in True, False:
        assert (account.outcome(small, listed=listed), len(account.assertions)) == ("login", 1)
    assert account.outcome(small, marker=True, pin=False) == "recovered"


def test_chain_stays_and_logs_in_while_no_resident_slot_is_free(make_key, inherit, make_account):
    key = make_key(small=True, residents=0)
    inherit(key, account := make_account(discoverable=True))
    assert [account.outcome(key) for _ in range(2)] == ["recovered", "login"]
    assert account.outcome(key, listed=False) == "login" and account.chain
    key.residents = 1
    assert account.outcome(key.restart()) == "login"
    assert account.outcome(key, listed=False) == "login" and account.chain is None


@pytest.mark.parametrize("shed", [False, True])
def test_overwritten_resident_key_is_recovered_only_if_it_logs_in_again(
        make_key, computer, backup, make_account, shed):
    key = make_key(small=True, entries=2 if shed else 8)
    gone, used = (make_account(discoverable=True).register(key) for _ in range(2))
    computer.setup(key, backup, name="small", pool=12)
    for account in make_account(), make_account(), gone, used:
        make_account(account.site.rp_id, discoverable=True).register(key)
        computer.sync(key, status=None)
    assert used.outcome(key) == "login"
    computer.sync(key, status=None)
    computer.recover(backup, "small", new := make_key(), status=None)
    assert not gone.log_in(new)["ok"] and used.outcome(new) == "recovered"


def test_u2f_credential_is_covered_and_its_chain_answers_under_u2f(small, make_key, computer,
                                                                   backup):
    site = hashlib.sha256(b"https://u2f.example").digest()
    reply = Ctap1(small.device()).send_apdu(ins=Ctap1.INS.REGISTER, data=HASH + site)
    handle = reply[67:67 + reply[66]]
    computer.setup(small, backup, name="small")
    computer.recover(backup, "small", new := make_key(small=True))
    u2f = Ctap1(new.device())
    with refused(APDU.USE_NOT_SATISFIED):
        u2f.authenticate(HASH, site, handle, check_only=True)
    answer = u2f.authenticate(HASH, site, handle)
    chain, signature = cbor.decode(answer.signature.removeprefix(ENVELOPE))
    _, first_id, [(_, new_id, public_key, *_)] = cbor.decode(chain)
    assert first_id == handle
    CoseKey.parse(cbor.decode(public_key)).verify(site + answer[:5] + HASH, signature)
    assert u2f.authenticate(HASH, site, new_id).user_presence
    with refused(APDU.WRONG_DATA):  # that login settled the chain
        u2f.authenticate(HASH, site, handle)


def test_chain_needs_a_touch_and_the_right_pin_auth(small, inherit, make_account):
    inherit(small, account := make_account(discoverable=True))
    small.presence = "never"
    ctap, rp_id = small.restart().ctap(), account.site.rp_id
    listed = account.site.allow_list(account.user, False)
    for allow_list in listed, None:
        with refused(ERR.USER_ACTION_TIMEOUT):
            ctap.get_assertion(rp_id, HASH, allow_list)
        probe = ctap.get_assertion(rp_id, HASH, allow_list, options={"up": False})
        assert probe.auth_data.flags == 0 and probe.signature[0] == 0x30
        with refused(ERR.PIN_AUTH_INVALID):
            ctap.get_assertion(rp_id, HASH, allow_list, options={"up": False},
                               pin_uv_param=bytes(16), pin_uv_protocol=1)
    site = hashlib.sha256(rp_id.encode()).digest()
    with refused(APDU.USE_NOT_SATISFIED):
        Ctap1(ctap.device).authenticate(HASH, site, listed[0]["id"])


def test_ceremony_refuses_a_point_off_the_curve_and_uses_the_pin_token_up(make_key):
    ctap = make_key(small=True, pin=PINS["key"]).ctap()
    client = ClientPin(ctap)

    def begin(point, token):
        request = [Op.BEGIN, [LIST, [], point]]
        digest = hashlib.sha256(cbor.encode(request)).digest()
        return ctap.send_cbor(ctap.CMD.GET_ASSERTION, {
            1: RESERVED, 2: digest, 4: {EXTENSION: request},
            6: client.protocol.authenticate(token, digest), 7: 1})

    with refused(Status.FORGED):
        begin(bytes(64), client.get_pin_token(PINS["key"]))
    begin(KeyPair().point, token := client.get_pin_token(PINS["key"]))
    with refused(ERR.PIN_AUTH_INVALID):
        begin(KeyPair().point, token)


@pytest.mark.parametrize("role, rp_id, status, u2f_status", [
    ("key", RESERVED, ERR.NOT_ALLOWED, APDU.WRONG_DATA),
    ("backup", "site.example", ERR.INVALID_COMMAND, U2F_UNSUPPORTED)], ids=["key", "backup"])
def test_no_credential_is_made_at_the_reserved_id_or_on_a_backup(make_key, role, rp_id, status,
                                                                 u2f_status):
    key = make_key(role, small=True)
    with refused(status):
        key.ctap().make_credential(HASH, {"id": rp_id}, {"id": b"u"}, ES256)
    with refused(u2f_status):
        Ctap1(key.device()).register(HASH, hashlib.sha256(rp_id.encode()).digest())
    assert key.touches() == [] and stored(key) == {}


def test_own_credentials_log_in_while_the_store_is_unreadable(small, make_account):
    account = make_account(discoverable=True).register(small)
    small.pages += 1
    written = small.restart().written()
    assert [account.outcome(small, listed=listed) for listed in (True, False)] == ["login"] * 2
    with refused(Status.CORRUPT):
        small.ctap().make_credential(HASH, {"id": "a"}, {"id": b"u"}, ES256)
    assert small.written() == written
    small.ctap().reset()
    assert account.register(small).outcome(small, listed=False) == "login"


def test_reply_goes_to_a_fixed_port_as_the_simulators_send_it(make_key):
    with socket.socket(type=socket.SOCK_DGRAM) as replies, \
            socket.socket(type=socket.SOCK_DGRAM) as requests:
        replies.bind(("127.0.0.1", 0))
        replies.settimeout(PATIENCE)
        key = make_key(small=True, reply_port=replies.getsockname()[1])
        requests.sendto(b"\xff\xff\xff\xff\x86\0\x08 a nonce".ljust(64, b"\0"),
                        ("127.0.0.1", int(key.udp_path.rpartition(":")[2])))
        assert replies.recv(65)[7:15] == b" a nonce"


def test_shedding_a_deletion_does_not_forget_the_id_that_logged_in_since(make_key, computer, backup,
                                                                         make_account):
    small = make_key(small=True, entries=4)
    computer.setup(small, backup, pool=12)
    account = make_account(discoverable=True).register(small)
    computer.sync(small)
    [(replaced, _)] = account.site.accounts[account.user].items()
    account.register(small)
    allowed = [{"type": "public-key", "id": replaced}]
    small.ctap().get_assertion(account.site.rp_id, HASH, allowed)
    for _ in range(4):
        computer.sync(small)
        make_account().register(small)
        written = small.written()
        small.ctap().get_assertion(account.site.rp_id, HASH, allowed)
        assert small.written() == written


@pytest.mark.parametrize("site, suffix", [("other.example", b""), (SITE, b"\0")])
def test_recalled_id_that_is_not_its_own_at_that_site_signs_nothing(make_key, site, suffix):
    key = Device(make_key("key", PIN, small=True, entries=3))
    backup = Device(make_key("backup", PIN))
    set_up(key, backup, "old")
    first = key.register(rk=False)
    sync(key, backup)
    for _ in range(3):
        key.register(rk=False)
    key.call(Op.RECALL, 1, hashlib.sha256(site.encode()).digest(), first.credential_id + suffix,
             KeyPair().point, 0, 1, cbor.encode({}), False)
    with refused(ERR.NO_CREDENTIALS):
        key.record(backup, 1, offer(backup))
