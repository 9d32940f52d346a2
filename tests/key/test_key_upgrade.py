"""State that the first release wrote: see tests/data/first-release/README.md."""
import json
import shutil

import pytest

from harness import ROOT
from harness.browser import Account
from harness.rp import Site, Verifier, unb64

SAMPLE = ROOT / "tests/data/first-release"


@pytest.fixture
def accounts():
    with Verifier() as verifier:
        made = {}
        for name, credential in json.loads((SAMPLE / "sites.json").read_text()).items():
            site = Site(verifier, name)
            site.accounts[b"alice"] = {unb64(credential["id"]): credential}
            made[name.removesuffix(".example")] = Account(site)
        yield made


@pytest.mark.parametrize("encrypted", [False, True], ids=["plain", "encrypted"])
def test_state_of_the_first_release_opens_whole(computer, make_key, accounts, tmp_path, encrypted):
    service = shutil.copy(SAMPLE / "service.db", tmp_path)

    def restore(role):
        device = make_key(role, start=False, env={"PRS_ASKPASS": computer.env["PRS_ASKPASS"]})
        device.state.mkdir(0o700)
        shutil.copy(SAMPLE / f"{role}.db", device.state / "state.db")
        if encrypted:
            computer.run("--state", device.state, "--set-passphrase", name="prs-key")
        assert (device.state / "state.db").read_bytes().startswith(b"SQLite") != encrypted
        return device.start()

    def outcomes(key):
        return {name: account.outcome(key, listed="discoverable" not in name)
                for name, account in accounts.items()}

    key, backup, new_key = restore("key"), restore("backup"), make_key()
    assert outcomes(key) == {name: "recovered" if "pending" in name else "login"
                             for name in accounts}
    computer.sync(key, service=service)
    computer.recover(backup, "green", new_key, service=service)
    assert outcomes(new_key) == dict.fromkeys(accounts, "recovered") and len(accounts) == 6
