"""Ways to interrupt a command, or to take its service away."""
import shutil
from contextlib import contextmanager

from fido2 import cbor

from harness.protocol import EXTENSION
from harness.relay import Relay


@contextmanager
def before(op, device, act, skip=0):
    """A relay to the device that calls act() before the operation op, after skipping so many.

    If act() returns True, the relay hangs up and the device never gets that request.
    """
    seen = []

    def watch(_, message):
        if not message.is_request or EXTENSION.encode() not in message.data or \
                cbor.decode(message.data[1:])[4][EXTENSION][0] != op:
            return False
        seen.append(op)
        return len(seen) == skip + 1 and act()

    with Relay(device, watch) as relay:
        yield relay
    assert len(seen) > skip


@contextmanager
def service_away(computer):
    away = shutil.move(computer.service, computer.directory / "away")
    yield
    shutil.move(away, computer.service)
