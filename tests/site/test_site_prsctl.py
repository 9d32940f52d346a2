"""prsctl push and revoke, with real keys, at the example site over TLS."""
import pytest
from fido2 import cbor

from harness import chains
from harness.site import RP_ID, ModelKey, RealKey, Visitor
from harness.web import self_signed

UNKNOWN = "unknown_credential"


class Secure:
    """The site, and the options that lead prsctl to it in place of port 443."""

    def __init__(self, server):
        self.server = server
        self.options = {"ca": server.certificate,
                        "connect_to": f"{RP_ID}:443:127.0.0.1:{server.port}"}

    def log_in(self, key):
        """Logs in with no name, so that the key answers even if the site does not list it."""
        return Visitor(self.server).log_in(RealKey(key))

    def squat(self, step):
        """Registers a step's id and public key, which takes no private key without attestation."""
        credential = chains.Credential(step[1])
        credential.key = step[2]
        Visitor(self.server).sign_up(ModelKey(credential), "squatter")


@pytest.fixture
def site(make_server, tmp_path, computer, key, backup):
    """Alice has signed up with the key, which is covered as "blue"."""
    certificate, private = self_signed(tmp_path, [RP_ID])
    server = make_server("--tls-cert", certificate, "--tls-key", private, certificate=certificate)
    computer.setup(key, backup, name="blue")
    Visitor(server).sign_up(RealKey(key), "alice")
    computer.sync(key)
    return Secure(server)


def steps(computer, key, directory):
    computer.push(key, out=directory)
    (file,) = directory.iterdir()
    return cbor.decode(file.read_bytes())[2]


def test_push_swaps_and_revoke_removes_over_tls(computer, site, key, backup, make_key):
    green, spare = make_key(), ModelKey()
    computer.recover(backup, "blue", green, name="green")
    assert computer.push(green, site).stdout == "localhost (alice): swapped.\n"
    assert (site.log_in(key), site.log_in(green)) == (UNKNOWN, "login")

    assert "last credential" in computer.revoke(backup, "green", site, status=1).stdout
    alice = Visitor(site.server)
    alice.log_in(RealKey(green))
    alice.add_key(spare)
    assert computer.revoke(backup, "green", site).stdout == "localhost (alice): removed.\n"
    assert (site.log_in(green), alice.log_in(spare)) == (UNKNOWN, "login")
    assert [(each["kind"], each["pushed"]) for each in alice.notices] == [
        ("revoked", True), ("recovered", True)]


def test_site_is_trusted_through_ssl_cert_file_unless_ca_names_another(
        computer, site, key, backup, make_key):
    computer.recover(backup, "blue", green := make_key())
    other, _ = self_signed(computer.directory, [RP_ID])
    computer.env["SSL_CERT_FILE"] = str(site.server.certificate)
    assert "unreachable" in computer.push(green, site, ca=other, status=1).stdout
    computer.push(green, site, ca=None)
    assert (site.log_in(key), site.log_in(green)) == (UNKNOWN, "login")


def test_whoever_registers_a_chains_new_id_first_blocks_the_swap(
        computer, site, key, backup, make_key, tmp_path):
    computer.recover(backup, "blue", green := make_key(), name="green")
    site.squat(steps(computer, green, tmp_path / "seen")[-1])
    assert "refused (id_taken)" in computer.push(green, site, status=1).stdout
    assert (site.log_in(green), site.log_in(key)) == ("id_taken", "login")

    computer.transfer(green, red := make_key())
    assert (site.log_in(red), site.log_in(key)) == ("recovered", UNKNOWN)


def test_whoever_registers_a_middle_id_first_takes_the_push_for_their_own_account(
        computer, site, key, backup, make_key, tmp_path):
    computer.recover(backup, "blue", green := make_key(), name="green")
    computer.transfer(green, red := make_key(), name="red")
    site.squat(steps(computer, red, tmp_path / "seen")[0])
    computer.push(red, site)
    assert computer.status(red)["pending"] == 0
    assert (site.log_in(red), site.log_in(key)) == (UNKNOWN, "login")

    computer.recover(backup, "red", last := make_key())
    assert (site.log_in(last), site.log_in(key)) == ("recovered", UNKNOWN)
