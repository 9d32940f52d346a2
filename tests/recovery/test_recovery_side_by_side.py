"""In a recovery the backup and the new key work at the same time, and no check is given up."""
import threading

import pytest

from harness.browser import NO_CREDENTIAL
from harness.daemon import PATIENCE
from harness.protocol import EXTENSION, Op, decode_from
from harness.relay import Relay
from service_file import ServiceFile

HID_CBOR, GET_ASSERTION, EXTENSIONS = 0x10, b"\2", 4


def operation(message):
    if message.is_request and (message.command, message.data[:1]) == (HID_CBOR, GET_ASSERTION):
        return decode_from(message.data[1:])[0][EXTENSIONS][EXTENSION][0]


@pytest.mark.parametrize("held, awaited, first", [
    (Op.GRANT, Op.INHERIT, 0), (Op.CHECK, Op.CLAIM, 1)], ids=["grant", "check"])
def test_new_key_gets_work_before_the_backup_has_answered(
        computer, backup, new, accounts, held, awaited, first):
    """The first CHECK is of the lost key's identity, before there is any other work."""
    arrived, met = threading.Semaphore(first), []

    def watch(_, message):
        if operation(message) == held:
            met.append(arrived.acquire(timeout=PATIENCE / 10))
        elif operation(message) == awaited:
            arrived.release()

    with Relay(backup, watch) as giver, Relay(new, watch) as heir:
        computer.recover(giver, "old", heir)
    assert met == [True] * (first + len(accounts))
    assert {account.outcome(new) for account in accounts} == {"recovered"}


@pytest.mark.parametrize("number", [1, 2, 3])
def test_delegation_that_no_site_would_take_is_not_recovered(
        computer, key, backup, new, accounts, number):
    ServiceFile(computer.service).forge(number, backup, "delegation", bytes(range(64)), key)
    result = computer.recover(backup, "old", new, status=1)
    assert result.stderr.count("was not recovered") == 1
    assert [account.log_in(new) == NO_CREDENTIAL for account in accounts] == [
        each == number for each in (1, 2, 3)]
    assert computer.status(new)["credentials"] == 2
