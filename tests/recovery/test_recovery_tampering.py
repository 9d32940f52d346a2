"""A device's replies are changed on their way to the platform."""
import pytest

from harness.protocol import EXTENSION, decode_from, encode
from harness.relay import Relay

GET_ASSERTION_OUTPUTS = 8


def changing(device, change):
    """A stand-in for the device. change(output) may alter each [result, ? mac] in place."""
    def watch(_, message):
        if not message.is_request and EXTENSION.encode() in message.data:
            reply, _ = decode_from(message.data[1:])
            if isinstance(outputs := reply.get(GET_ASSERTION_OUTPUTS), dict):
                change(outputs[EXTENSION])
                message.replace(b"\0" + encode(reply))

    return Relay(device, watch)


def test_reply_that_was_changed_on_its_way_is_refused(computer, key, backup):
    def void_mac(output):
        output[1:] = [bytes(32) for _ in output[1:]]

    with changing(backup, void_mac) as relay:
        assert "changed on the way" in computer.setup(key, relay, status=1).stderr
    assert key.pairing_codes() == []


@pytest.mark.parametrize("point", [1, 2], ids=["identity", "agreement"])
def test_card_that_was_changed_on_its_way_is_not_paired(computer, key, backup, point):
    def swap_point(output):
        match output:
            case [[1, [1, bytes(), bytes()] as card]]:
                card[point] = card[3 - point]

    with changing(key, swap_point) as relay:
        assert "changed on the way" in computer.setup(relay, backup, status=1).stderr
    assert len(key.pairing_codes()) == 1 and len(backup.touches()) == 1
