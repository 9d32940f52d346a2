"""A client of credential management: CTAP 2.1, section 6.8."""
from fido2 import cbor
from fido2.ctap2 import ClientPin

from harness.chains import sha256
from harness.operations import listed, token

STANDARD, PREVIEW = 0x0a, 0x41
METADATA, FIRST_SITE, NEXT_SITE, FIRST_CREDENTIAL, NEXT_CREDENTIAL, DELETE, UPDATE = range(1, 8)
RP, RP_HASH, TOTAL_SITES, USER, CREDENTIAL, PUBLIC_KEY, TOTAL, PROTECT, BLOB_KEY = range(3, 12)


class Manager:
    def __init__(self, ctap, protocol, token, command=STANDARD):
        self.ctap, self.protocol, self.token, self.command = ctap, protocol, token, command

    def call(self, subcommand, arguments=None):
        request, message = {1: subcommand, 3: self.protocol.VERSION}, bytes([subcommand])
        if arguments is not None:
            request[2] = arguments
            message += cbor.encode(arguments)
        request[4] = self.protocol.authenticate(self.token, message)
        return self.ctap.send_cbor(self.command, request)

    def _all(self, subcommand, total, arguments=None):
        first = self.call(subcommand, arguments)
        return [first, *(self.ctap.send_cbor(self.command, {1: subcommand + 1})
                         for _ in range(1, first[total]))]

    def sites(self):
        """Maps the name of each site to its hash."""
        return {each[RP]["id"]: each[RP_HASH] for each in self._all(FIRST_SITE, TOTAL_SITES)}

    def credentials(self, site):
        return self._all(FIRST_CREDENTIAL, TOTAL, {1: sha256(site.encode())})

    def delete(self, credential_id):
        self.call(DELETE, {2: listed(credential_id)[0]})

    def update(self, credential_id, user):
        self.call(UPDATE, {2: listed(credential_id)[0], 3: user})


def manager(ctap, permissions=ClientPin.PERMISSION.CREDENTIAL_MGMT, site=None, command=STANDARD):
    """A client with a fresh PIN token."""
    return Manager(ctap, *token(ctap, permissions, site), command)
