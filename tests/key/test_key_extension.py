"""What the key does as the extension's host. The extension itself is tested in tests/ext."""
import pytest
from fido2 import cbor

from harness import operations
from harness.chains import ED
from harness.operations import (ES256, HASH, HOME, PIN, SITE, Device, account, carried, listed,
                                refused)
from harness.protocol import DELETED, EXTENSION, RESERVED, SET_UP, Op, Status
from harness.python_fido2 import PUAT_REQUIRED, encoded
from harness.rp import MARKER
from key_client import ERR, UP, UV, log_in, register, with_pin


class Story:
    """A key that is paired with a backup, and the key that will succeed it."""

    def __init__(self, make_key):
        self.old, self.new = Device(make_key(pin=PIN)), Device(make_key(pin=PIN))
        self.backup = Device(make_key("backup", PIN))
        code = operations.set_up(self.old, self.backup, "old", ["drawer\x1b", *HOME[1:]])
        self.code = f"{code // 1000:03} {code % 1000:03}"
        self.register = self.old.register

    def recover(self):
        records = operations.sync(self.old, self.backup)
        operations.recover(self.backup, self.old, records, self.new, "new")
        return self.new.ctap


@pytest.fixture
def story(make_key):
    return Story(make_key)


def follow(assertion):
    """The first and last id of the assertion's chain."""
    first_id, [(_, to_id, *_)] = carried(assertion)
    return first_id, to_id


def test_reserved_site_answers_only_with_the_input(key, backup):
    for device in (key, backup):
        with refused(ERR.NO_CREDENTIALS):
            device.ctap().get_assertion(RESERVED, HASH)
        assert Device(device).id == Device(device.restart()).id
        assert device.touches() == []


def test_reset_gives_a_new_identity_and_ends_the_ceremony(make_key, still_clock):
    device = Device(make_key(pin=PIN, env=still_clock.env))
    device.begin(SET_UP)
    device.ctap.reset()
    with refused(Status.CEREMONY):
        device.call(Op.INFO)
    assert Device(device.key).id != device.id


def test_ceremony_needs_the_pin_and_spends_its_token(make_key):
    device = Device(make_key(pin=PIN))
    with refused(PUAT_REQUIRED):
        device.send([Op.BEGIN, [SET_UP, [], bytes(64)]])
    sent = device.begin(SET_UP)
    with refused(ERR.PIN_AUTH_INVALID):
        device.send(*sent)
    assert device.key.touches() == ["set up recovery on this key"]


def test_operation_leaves_another_clients_token_and_assertions_alone(make_key):
    key = make_key(pin=PIN)
    ctap = key.ctap()
    made = [register(ctap, user=account(name), rk=True, **with_pin(ctap)) for name in "ab"]
    token = with_pin(ctap)
    ctap.get_assertion(SITE, HASH, options={"up": False})
    Device(key)
    assert ctap.get_next_assertion().user == {"id": b"a"}
    assert log_in(ctap, made[0], **token).auth_data.flags == UP | UV


def test_devices_show_the_code_and_say_what_they_ask(story):
    story.recover()
    assert story.old.key.pairing_codes() == [story.code]
    assert story.old.key.touches()[1] == rf'pair with "drawer\x1b", if it too shows {story.code}'
    assert story.backup.key.touches()[:3] == [
        "set up recovery on this backup", f'pair with "old", if it too shows {story.code}',
        'move every account of "old" to "new"']


def test_bad_offer_does_not_fail_a_registration(story):
    for offers in (True, [], [[story.backup.id, b"forged"]]):
        made = story.old.ctap.make_credential(
            HASH, {"id": SITE}, account("a"), [ES256], extensions={EXTENSION: offers})
        assert sorted(cbor.decode(encoded(made))) == [1, 2, 3]


@pytest.mark.parametrize("extensions", [None, {EXTENSION: True}])
def test_new_key_answers_for_the_old_id_by_either_carrier(story, extensions):
    old = story.register("alice")
    ctap = story.recover()
    named = ctap.get_assertion(SITE, HASH, listed(old), extensions)
    first_id, to_id = follow(named)
    assert [named.credential] == listed(first_id) == listed(old)
    assert bool(named.auth_data.flags & ED) == bool(extensions)
    for allowed in (None, []):
        found = ctap.get_assertion(SITE, HASH, allowed, extensions, **with_pin(ctap))
        assert follow(found) == (first_id, to_id)
        assert ([found.credential], found.user) == (listed(to_id), account("alice"))
    register(ctap, exclude_list=listed(old))


def test_own_credential_wins_unless_the_site_takes_chains(story):
    old, _ = story.register("alice"), story.register("bob")
    ctap = story.recover()
    own = register(ctap, rk=True, **with_pin(ctap))
    assert [ctap.get_assertion(SITE, HASH, listed(old, own)).credential] == listed(own)
    first, second = ctap.get_assertions(SITE, HASH)
    assert ([first.credential], second.user) == (listed(own), {"id": b"bob"})
    follow(second)

    assert follow(ctap.get_assertion(SITE, HASH, listed(own, old, MARKER)))[0] == old.credential_id
    ctap.get_assertion(SITE, HASH, listed(own, old, MARKER), options={"up": False})
    assert follow(ctap.get_assertion(SITE, HASH, listed(own, old)))[0] == old.credential_id
    everyone = ctap.get_assertions(SITE, HASH, extensions={EXTENSION: True})
    assert [(a.user["id"], bool(a.auth_data.flags & ED)) for a in everyone] == [
        (b"bob", True), (b"alice", True), (b"alice", False)]


def test_settled_credential_joins_the_users_own_until_both_are_overwritten(story):
    old = story.register("alice")
    ctap = story.recover()
    own = register(ctap, rk=True, **with_pin(ctap))
    _, to_id = follow(ctap.get_assertion(SITE, HASH, listed(old)))
    settled = ctap.get_assertion(SITE, HASH, listed(to_id))
    assert settled.auth_data.counter == 2 and carried(settled) is None
    assert [a.credential for a in ctap.get_assertions(SITE, HASH)] == listed(own, to_id)

    last = register(ctap, rk=True, **with_pin(ctap))
    assert [a.credential for a in ctap.get_assertions(SITE, HASH)] == listed(last)
    traits = story.new.traits(story.backup)
    assert [t & DELETED for t in traits[1:3]] == [DELETED, DELETED]
