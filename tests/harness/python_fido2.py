"""One interface to python-fido2 0.9, 1.2 and 2, for the parts in which they differ."""
import struct
import zlib
from importlib.metadata import version

from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from fido2 import cbor
from fido2.client import Fido2Client
from fido2.ctap import CtapError
from fido2.ctap2 import LargeBlobs
from fido2.hid.base import HidDescriptor
from fido2.rpid import verify_rp_id
from fido2.server import Fido2Server
from fido2.utils import websafe_encode

MAJOR = int(version("fido2").split(".")[0])

if MAJOR == 0:
    from fido2.client import ClientData
    from fido2.ctap2 import AttestationObject, AttestedCredentialData, AuthenticatorData
else:
    from fido2.client import UserInteraction
    from fido2.webauthn import AttestationObject, AttestedCredentialData, AuthenticatorData
    from fido2.webauthn import CollectedClientData as ClientData
if MAJOR == 1:
    from fido2.features import webauthn_json_mapping
    webauthn_json_mapping.enabled = True
if MAJOR >= 2:
    from fido2.client import DefaultClientDataCollector

__all__ = ["AttestationObject", "AttestedCredentialData", "AuthenticatorData", "Client", "Server",
           "encoded", "hid_descriptor", "public_key_options", "statement"]

PUAT_REQUIRED = CtapError.ERR.PUAT_REQUIRED if MAJOR else CtapError.ERR.PIN_REQUIRED


def hid_descriptor(path, report_len):
    name_and_serial = [None, None] if MAJOR else []
    return HidDescriptor(path, 0, 0, report_len, report_len, *name_and_serial)


def public_key_options(begun):
    """The options in what Fido2Server.authenticate_begin returns."""
    return begun.public_key if MAJOR else begun["publicKey"]


def statement(made):
    """The attestation statement in what Ctap2.make_credential returns."""
    return made.att_stmt if MAJOR else made.att_statement


def encoded(reply):
    """The CBOR of what Ctap2.make_credential or Ctap2.get_assertion returns."""
    if MAJOR == 0:
        return bytes(reply)
    # Release 2 gives a member that the key left out as an empty map.
    return cbor.encode({label: value for label, value in reply.items() if value != {}})


def only_large_blob(ctap, key):
    """Release 0.9 stores a blob with zlib's header and later ones without. Each reads its own."""
    [entry] = LargeBlobs(ctap).read_blob_array()
    compressed = AESGCM(key).decrypt(entry[2], entry[1], b"blob" + struct.pack("<Q", entry[3]))
    try:
        return zlib.decompress(compressed)
    except zlib.error:
        return zlib.decompress(compressed, -zlib.MAX_WBITS)


def _user(pin):
    user = UserInteraction()
    user.request_pin = lambda permissions, rp_id: pin
    return user


class Client:
    """A WebAuthn client that gives the PIN whenever the key has one. Options hold bytes."""

    def __init__(self, device, origin, pin, verify=verify_rp_id):
        if MAJOR == 0:
            self._client = Fido2Client(device, origin, verify)
        elif MAJOR == 1:
            self._client = Fido2Client(device, origin, verify, [], _user(pin))
        else:
            self._client = Fido2Client(
                device, DefaultClientDataCollector(origin, verify), _user(pin), [])
        has_pin = self._client.info.options["clientPin"]
        self._verification = {"userVerification": "required" if has_pin else "discouraged"}
        self._arguments = {"pin": pin} if has_pin and MAJOR == 0 else {}

    def create(self, options, discoverable):
        """Gives the credential's id, the client data and the attestation object."""
        selection = {"requireResidentKey": discoverable, **self._verification}
        made = self._client.make_credential(
            {**options, "authenticatorSelection": selection}, **self._arguments)
        made = made.response if MAJOR >= 2 else made
        attestation = made.attestation_object
        return (attestation.auth_data.credential_data.credential_id, bytes(made.client_data),
                cbor.encode({"fmt": attestation.fmt, "attStmt": statement(attestation),
                             "authData": attestation.auth_data}))

    def get(self, options):
        """Gives the client data, and the key's assertions."""
        choice = self._client.get_assertion({**options, **self._verification}, **self._arguments)
        first = choice.get_response(0)
        first = first.response if MAJOR >= 2 else first
        return bytes(first.client_data), choice.get_assertions()


class Server:
    """A WebAuthn server's checks, which raise ValueError for a response that they refuse."""

    def __init__(self, rp_id, user_verification=None):
        self._server = Fido2Server({"id": rp_id, "name": rp_id})
        self._verification = user_verification

    def _state(self, challenge):
        return {"challenge": websafe_encode(challenge), "user_verification": self._verification}

    def register(self, challenge, credential_id, client_data, attestation_object):
        """Gives the credential to store."""
        response = _response(credential_id, clientDataJSON=ClientData(client_data),
                             attestationObject=AttestationObject(attestation_object))
        return self._server.register_complete(self._state(challenge), *response).credential_data

    def log_in(self, challenge, credentials, credential_id, client_data, auth_data, signature):
        """Gives the stored credential that signed."""
        response = _response(credential_id, clientDataJSON=ClientData(client_data),
                             authenticatorData=AuthenticatorData(auth_data), signature=signature)
        return self._server.authenticate_complete(
            self._state(challenge), credentials, *([credential_id] if MAJOR < 2 else []), *response)


def _response(credential_id, **fields):
    """Release 2 takes a response as one argument, and the others take one for each field."""
    if MAJOR < 2:
        return fields.values()
    return [{"rawId": credential_id, "response": fields}]
