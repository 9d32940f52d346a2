"""Requests and replies as they pass through CTAPHID, and the user whom they wait for."""
from fido2 import cbor

from harness.operations import ES256, HASH, SITE, account
from harness.terminal import Terminal
from key_client import CBOR, ERROR, KEEPALIVE, Wire

LOCK, WINK = 0x04, 0x08


def registration(site):
    return b"\1" + cbor.encode({1: HASH, 2: {"id": site}, 3: account("a"), 4: [ES256],
                                7: {"rk": True}})


REGISTER = registration(SITE)
PROBE = b"\2" + cbor.encode({1: SITE, 2: HASH, 5: {"up": False}})
PROCESSING, UP_NEEDED = (KEEPALIVE, b"\1"), (KEEPALIVE, b"\2")


def error(code):
    return ERROR, bytes([code])


def status(code):
    return CBOR, bytes([code])


class KeyTerminal(Terminal):
    """The user's side of a key that prompts."""

    def __init__(self, key):
        super().__init__()
        self.key = key

    def prompted(self):
        """A client whose registration waits for the user."""
        wire = Wire(self.key)
        wire.send(CBOR, REGISTER)
        self.expect(f"prs-key: register at {SITE}? [y/N] ")
        return wire
