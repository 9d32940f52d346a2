"""A client of hmac-secret: CTAP 2.1, section 12.5."""
from fido2.ctap2 import ClientPin


class Salts:
    def __init__(self, ctap, protocol, salts):
        peer, self.shared = ClientPin(ctap, protocol)._get_shared_secret()
        self.protocol, encrypted = protocol, protocol.encrypt(self.shared, salts)
        self.input = {1: peer, 2: encrypted, 3: protocol.authenticate(self.shared, encrypted)}
        if protocol.VERSION != 1:
            self.input[4] = protocol.VERSION
        self.extensions = {"hmac-secret": self.input}

    def output(self, assertion):
        return self.protocol.decrypt(self.shared, assertion.auth_data.extensions["hmac-secret"])
