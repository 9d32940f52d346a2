"""Registers and logs in at a Site with python-fido2, which knows nothing of the extension."""
import hashlib
import itertools
from contextlib import closing

from fido2 import cbor
from fido2.client import ClientError
from fido2.ctap import CtapError
from fido2.ctap2 import ClientPin, Ctap2

from harness.operations import token
from harness.protocol import ENVELOPE, EXTENSION
from harness.prsctl import PINS
from harness.python_fido2 import Client

NO_CREDENTIAL = {"ok": False, "error": "the key has no credential"}


def chain_of(assertion):
    """The decoded chain, from either carrier, or None."""
    if assertion.signature.startswith(ENVELOPE):
        return cbor.decode(cbor.decode(assertion.signature[len(ENVELOPE):])[0])
    encoded = (assertion.auth_data.extensions or {}).get(EXTENSION)
    return encoded and cbor.decode(encoded)


def working(accounts, key):
    """For each account, whether the key logs in."""
    return [account.log_in(key)["ok"] for account in accounts]


class Account:
    """One user at one site."""

    def __init__(self, site, user=b"alice", discoverable=False, name=None):
        self.site, self.user, self.discoverable = site, user, discoverable
        self.name = user.decode() if name is None else name
        self.assertions = []  # what the key gave at the last login

    def __repr__(self):
        return f"<{self.name} at {self.site.rp_id}>"

    def register(self, key, exclude=False):
        """Adds a credential to the account, and returns the account."""
        with closing(key.device()) as device:
            made = Client(device, self.site.origin, PINS["key"]).create({
                "rp": {"id": self.site.rp_id, "name": self.site.rp_id},
                "user": {"id": self.user, "name": self.name, "displayName": self.name},
                "challenge": self.site.challenge(),
                "pubKeyCredParams": [{"type": "public-key", "alg": -7}],
                "excludeCredentials": self.site.allow_list(self.user) if exclude else None,
            }, self.discoverable)
        answer = self.site.register(self.user, *made)
        assert answer["ok"], answer
        return self

    def _as_browser(self, device, allow_list):
        try:
            return Client(device, self.site.origin, PINS["key"]).get({
                "rpId": self.site.rp_id, "challenge": self.site.challenge(),
                "allowCredentials": allow_list})
        except ClientError as error:
            raise error.cause if isinstance(error.cause, CtapError) else error

    def _by_ctap(self, device, allow_list, extensions, pin):
        ctap, client_data, more = Ctap2(device), self.site.client_data("get"), {}
        digest = hashlib.sha256(client_data).digest()
        if pin:
            protocol, value = token(ctap, ClientPin.PERMISSION.GET_ASSERTION, self.site.rp_id)
            more = {"pin_uv_param": protocol.authenticate(value, digest),
                    "pin_uv_protocol": protocol.VERSION}
        return client_data, ctap.get_assertions(
            self.site.rp_id, digest, allow_list, extensions, **more)

    def log_in(self, key, listed=True, carrier="envelope", marker=False, pin=True, choice=0):
        """Gives the site's answer to one of the user's assertions, or NO_CREDENTIAL.

        python-fido2's Client can neither send the extension's input nor leave the PIN out, so such
        logins go through Ctap2.
        """
        allow_list = self.site.allow_list(self.user, marker) if listed else None
        self.assertions = []
        with closing(key.device()) as device:
            try:
                if carrier == "envelope" and pin:
                    client_data, assertions = self._as_browser(device, allow_list)
                else:
                    extensions = {EXTENSION: True} if carrier == "extension" else None
                    client_data, assertions = self._by_ctap(device, allow_list, extensions, pin)
            except CtapError as error:
                if error.code != CtapError.ERR.NO_CREDENTIALS:
                    raise
                return NO_CREDENTIAL
        self.assertions = [each for each in assertions if listed or each.user["id"] == self.user]
        if choice >= len(self.assertions):
            return NO_CREDENTIAL
        chosen = self.assertions[choice]
        return self.site.login(
            self.user if listed else None, chosen.credential["id"], client_data,
            bytes(chosen.auth_data), chosen.signature, (chosen.user or {}).get("id"))

    def any_logs_in(self, key, **how):
        """Whether any of the assertions that the key offers logs in, tried one after another."""
        for choice in itertools.count():
            if self.log_in(key, choice=choice, **how)["ok"]:
                return True
            if choice + 1 >= len(self.assertions):
                return False

    def outcome(self, key, **how):
        """The kind of login, such as "recovered", or the reason for its refusal."""
        answer = self.log_in(key, **how)
        return answer["kind"] if answer["ok"] else answer["error"]

    @property
    def chain(self):
        """The chain of the last login, or None."""
        return chain_of(self.assertions[0])
