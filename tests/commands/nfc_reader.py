"""An NFC reader with a prs-key on it, for libfido2's own transport.

It plays the kernel's part behind tests/preload/nfc.c, and the card's of CTAP 2.1, section 11.3.
"""
import socket
import struct
import threading
from contextlib import closing, suppress

from harness.hidraw import over_hidraw

SYSFS = "/devices/virtual/nfc/nfc0"
# umockdev passes socket() straight to libc, so our library, $0, must come before it.
ADD_TO_SYSFS = f"""set -e; (cd "$UMOCKDEV_DIR/sys"; mkdir -p .{SYSFS} class/nfc
    touch .{SYSFS}/uevent; ln -s ../../../../class/nfc .{SYSFS}/subsystem
    ln -s ../..{SYSFS} class/nfc); LD_PRELOAD=$0:$LD_PRELOAD exec "$@"
"""

# linux/netlink.h, linux/genetlink.h and linux/nfc.h
NLMSG_ERROR, GENL_ID_CTRL, NFC_FAMILY = 2, 16, 32
NEW_FAMILY, FAMILY_ID, GROUPS, GROUP_NAME, GROUP_ID = 1, 1, 7, 1, 2
START_POLL, GET_TARGET, TARGETS_FOUND, DEVICE_INDEX, TARGET_INDEX = 6, 8, 9, 1, 4

SELECT, GET_RESPONSE, CHAINED, HID_CBOR = 0xa4, 0xc0, 0x10, 0x10
DONE, MORE, PIECE = b"\x90\0", b"\x61\0", 256


def attribute(kind, value):
    return struct.pack("HH", 4 + len(value), kind) + value + bytes(-len(value) % 4)


def netlink(kind, body):
    return struct.pack("IHH8x", 16 + len(body), kind, 0) + body


def generic(family, command, attributes):
    return netlink(family, struct.pack("B3x", command) + attributes)


class Reader:
    """A command needs env. The card leaves the reader when it gets the CTAP command leaves_at."""

    def __init__(self, key, preload):
        self.key, self.path, self.leaves_at = key, f"nfc://sys{SYSFS}", None
        self.env, self._servers = preload("nfc"), []
        for name, talk in ("NFC_CONTROL", self._control), ("NFC_CARD", self._card):
            self.env[name] = str(key.directory / name)
            listener = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
            listener.bind(self.env[name])
            listener.listen()
            thread = threading.Thread(target=self._serve, args=(listener, talk), daemon=True)
            thread.start()
            self._servers.append((listener, thread))

    def beside(self, *keys):
        """What goes before a command so that it finds the reader, and these keys on USB."""
        bed = over_hidraw(*keys) if keys else ["umockdev-run", "--"]
        return [*bed, "sh", "-c", ADD_TO_SYSFS, self.env["LD_PRELOAD"]]

    def close(self):
        for listener, thread in self._servers:
            listener.shutdown(socket.SHUT_RDWR)
            thread.join()
            listener.close()

    @staticmethod
    def _serve(listener, talk):
        def attend(client):
            with client, suppress(ConnectionError):
                talk(client)

        with suppress(OSError):
            while True:
                threading.Thread(target=attend, args=listener.accept()[:1], daemon=True).start()

    @staticmethod
    def _control(client):
        while request := client.recv(512):
            family, command = struct.unpack_from("4xH10xB", request)
            if family == GENL_ID_CTRL:
                group = (attribute(GROUP_NAME, b"events\0")
                         + attribute(GROUP_ID, struct.pack("I", 1)))
                client.send(generic(family, NEW_FAMILY, attribute(
                    FAMILY_ID, struct.pack("H", NFC_FAMILY)) + attribute(
                    GROUPS, attribute(1, group))))
            elif command == GET_TARGET:
                client.send(generic(family, command, attribute(TARGET_INDEX, bytes(4))))
            else:
                found = generic(family, TARGETS_FOUND, attribute(DEVICE_INDEX, bytes(4)))
                client.send(netlink(NLMSG_ERROR, bytes(20)))
                if command == START_POLL:
                    client.send(found)

    def _card(self, client):
        """The kernel puts a zero before each reply."""
        request = reply = b""
        with closing(self.key.device()) as device:
            while apdu := client.recv(512):
                if apdu[1] == SELECT:
                    reply = b"U2F_V2"
                elif apdu[1] != GET_RESPONSE:
                    request += apdu[5:5 + apdu[4]]
                    if not apdu[0] & CHAINED:
                        if request[0] == self.leaves_at:
                            return
                        request, reply = b"", device.call(HID_CBOR, request)
                piece, reply = reply[:PIECE], reply[PIECE:]
                client.send(b"\0" + piece + (MORE if reply else DONE))
