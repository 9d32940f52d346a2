"""Which role and ceremony each operation needs, and the MACs that bind it to a ceremony."""
import pytest

from harness.chains import sha256
from harness.operations import HASH, Device, account, listed, refused, set_up
from harness.protocol import (GIVE, LIST, PUSH, RECOVER, REVOKE, ROTATE, SET_UP, SYNC, TAKE,
                              KeyPair, Op, Status, encode)

OPEN_TO_ALL = None
TO_PAIR = {SET_UP, RECOVER}
PURPOSES = {"key": [SET_UP, LIST, RECOVER, SYNC, GIVE, TAKE, PUSH, ROTATE],
            "backup": [SET_UP, LIST, RECOVER, SYNC, REVOKE]}
SHARED = {Op.INFO: OPEN_TO_ALL, Op.LOGIN: OPEN_TO_ALL, Op.END: range(SET_UP, REVOKE + 1)}


def operations(names, when):
    return {Op[name]: when for name in names.split()}


ALLOWED = {
    "key": {
        **operations("BACKUP SLOT JOURNAL RECORD STORED LINEAGE", OPEN_TO_ALL),
        **operations("SITES", {LIST, PUSH, ROTATE}),
        **operations("PAIR_COMMIT PAIR_REVEAL PAIR_FINISH", TO_PAIR | {TAKE}),
        **operations("CLAIM INHERIT ACCEPT JOIN", {RECOVER, TAKE}),
        **operations("TAKE_OFFER", {TAKE}),
        **operations("PAIR_ANSWER PAIR_ACCEPT EXPORT SIGN_OVER GIVE_OFFER RENEW", {GIVE}),
        **operations("HOP OUTCOME", {PUSH, ROTATE}),
        **operations("RETIRE ROTATE", {ROTATE})},
    "backup": {
        **operations("HOME ROSTER KIN", OPEN_TO_ALL),
        **operations("SET_HOME SET_CUSTODIAN PAIR_ANSWER PAIR_ACCEPT OFFERS", TO_PAIR),
        **operations("OPEN CHECK", {LIST, RECOVER, REVOKE}),
        **operations("SUCCEED GRANT VOUCH FINISH", {RECOVER}),
        **operations("MEET TRACE ADOPT", {LIST}),
        **operations("REVOKE REVOKED", {REVOKE})},
}
TOO_MANY = [0] * 5


@pytest.mark.parametrize("role", ALLOWED)
def test_each_operation_runs_only_in_its_role_and_ceremonies(paired, backup, role):
    """The arguments are wrong, so an operation that passes the gate fails as malformed."""
    device = paired if role == "key" else backup
    allowed = {**SHARED, **ALLOWED[role]}
    lost, peer = paired.id if role == "backup" else bytes(16), b"p" * 16
    terms = {RECOVER: [lost, peer, "old", "new"], GIVE: [paired.id, peer, "old", "new"],
             TAKE: [peer, peer, "old", "new"], REVOKE: [lost, False]}
    for purpose in PURPOSES[role]:
        device.begin(purpose, *terms.get(purpose, []))
        for op in {*Op, 0, 99} - {Op.BEGIN}:
            for granted in purpose, None:  # with the ceremony's MAC, and without
                if op not in allowed:
                    status = Status.UNSUPPORTED
                elif allowed[op] is OPEN_TO_ALL or granted in allowed[op]:
                    status = Status.MALFORMED
                else:
                    status = Status.CEREMONY
                with refused(status):
                    device.call(op, *TOO_MANY) if granted else device.send([op, TOO_MANY])


@pytest.mark.parametrize("sent", [
    True, [], [Op.INFO], [Op.INFO, {}], [Op.INFO, [], bytes(33)], [Op.INFO, [], b"", 0], [-1, []],
    [Op.BACKUP, [256]], [Op.JOURNAL, [bytes(15), 0]], [Op.RECORD, [bytes(16), 0, 35, b""]],
    [Op.RECORD, [bytes(16), 0, 0, bytes(817)]], [Op.STORED, [bytes(16), 2 ** 32]],
    [Op.BEGIN, [0, [], bytes(64)]], [Op.BEGIN, [SET_UP, [0], bytes(64)]],
    [Op.BEGIN, [RECOVER, [], bytes(64)]]])
def test_malformed_request_is_refused(key, sent):
    with refused(Status.MALFORMED):
        key.send(sent)


def test_unknown_purpose_is_unsupported(key):
    with refused(Status.UNSUPPORTED):
        key.begin(REVOKE + 1)
    with refused(Status.UNSUPPORTED):
        key.begin(REVOKE, key.id, False)


def test_begin_needs_a_pin_token_for_this_very_request(key):
    asked, other = ([Op.BEGIN, [purpose, [], KeyPair().point]] for purpose in (LIST, SET_UP))
    digest = sha256(encode(asked))
    with refused(Status.PIN_REQUIRED):
        key.send(asked, digest)
    with refused(Status.FORGED):
        key.send(other, digest, key.pin_auth(digest))
    assert key.key.touches() == []


def test_begin_fails_on_a_device_that_has_no_pin(make_key):
    request = [Op.BEGIN, [SET_UP, [], KeyPair().point]]
    with refused(Status.PIN_REQUIRED):
        Device(make_key()).send(request, sha256(encode(request)), bytes(32))


def test_begin_refuses_a_point_off_the_curve_and_keeps_the_open_ceremony(key):
    key.begin(LIST)
    request = [Op.BEGIN, [SET_UP, [], bytes(64)]]
    digest = sha256(encode(request))
    with refused(Status.FORGED):
        key.send(request, digest, key.pin_auth(digest))
    assert key.call(Op.SITES, 0) == []


def test_ceremony_cannot_open_another(key):
    key.begin(LIST)
    with refused(Status.ORDER):
        key.call(Op.BEGIN, SET_UP, [], KeyPair().point)


def test_request_works_once_and_only_in_its_turn(key):
    key.begin(LIST)
    first, second = key.request(Op.SITES, 0), key.request(Op.SITES, 0)
    for stale, due in ((second, first), (first, second)):
        with refused(Status.CEREMONY):
            key.send(stale)
        assert key.send(due)[0] == []


def test_altered_request_is_refused_and_leaves_the_ceremony_open(key):
    key.begin(LIST)
    op, args, mac = genuine = key.request(Op.SITES, 0)
    as_reply = key.mac("reply", key.counter, op, args)
    for altered in ([Op.BACKUP, args, mac], [op, [1], mac], [op, args, mac[:-1]], [op, args, b""],
                    [op, args, bytes(32)], [op, args, as_reply]):
        with refused(Status.CEREMONY):
            key.send(altered)
    with refused(Status.CEREMONY):
        key.send(genuine, client_data_hash=bytes(32))
    assert key.send(genuine)[0] == []


@pytest.mark.parametrize("ending", ["end", "begin", "restart"])
def test_ceremony_that_is_over_admits_nothing(key, ending):
    key.begin(LIST)
    client = Device(key.key.restart()) if ending == "restart" else Device(key.key)
    if ending == "end":
        key.call(Op.END)
    elif ending == "begin":
        client.begin(LIST)
    with refused(Status.CEREMONY):
        client.send(key.request(Op.INFO))
    key.secret, key.counter = bytes(32), 0
    with refused(Status.CEREMONY):
        client.send(key.request(Op.INFO))


def test_whole_sync_leaves_another_clients_token_and_assertions_alone(key, backup):
    set_up(key, backup, "old")
    alice, _ = key.register("alice"), key.register("bob")
    offers = backup.call(Op.OFFERS, 3, 0)
    auth, touches = key.pin_auth(HASH, "example.org"), key.key.touches()
    assert key.log_in(options={"up": False}).number_of_credentials == 2

    other = Device(key.key)
    other.call(Op.LOGIN)
    other.call(Op.BACKUP, 0)
    for number, (_, sealed) in enumerate(offers):
        other.record(backup, number, sealed)
    other.call(Op.STORED, backup.id, len(other.traits(backup)))
    with refused(Status.CEREMONY):
        other.call(Op.SITES, 0)

    assert key.key.touches() == touches
    assert key.ctap.get_next_assertion().user == {"id": account("alice")["id"]}
    login = key.log_in(alice, pin_uv_param=auth, pin_uv_protocol=2)
    assert [login.credential] == listed(alice) and login.auth_data.is_user_verified()
