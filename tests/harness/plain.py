"""Sites that take no chain. Each can stand in for a harness.rp.Site."""
from harness.python_fido2 import Server
from harness.rp import Site


class PlainSite(Site):
    """A site without the verifier: python-fido2 alone judges each response."""

    def __init__(self, rp_id):
        super().__init__(None, rp_id)
        self.server = Server(rp_id)

    def _challenge(self):
        challenge, self.pending = self.pending, None
        return challenge

    def register(self, user, credential_id, client_data, attestation_object):
        self.accounts.setdefault(user, {})[credential_id] = self.server.register(
            self._challenge(), credential_id, client_data, attestation_object)
        return {"ok": True, "kind": "registered"}

    def login(self, user, credential_id, client_data, auth_data, signature, user_handle=None):
        try:
            self.server.log_in(self._challenge(), self.accounts[user or user_handle].values(),
                               credential_id, client_data, auth_data, signature)
        except ValueError as error:
            return {"ok": False, "error": str(error)}
        return {"ok": True, "kind": "login"}


class RefusingSite(Site):
    """Runs the verifier, and marks every credential unrecoverable."""

    def _verify(self, user, **request):
        for credential in self.accounts.get(user, {}).values():
            credential["recoverable"] = False
        return super()._verify(user, **request)
