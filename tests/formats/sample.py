"""Runs the servers of a sample in tests/data/samples. As a program, it makes a new sample."""
import itertools
import json
import shutil
import sys
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

from fido2.ctap import CtapError
from fido2.ctap2 import ClientPin, Config, LargeBlobs
from fido2.ctap2.pin import PinProtocolV2

from harness import postgres, preloading, sheets, site
from harness.browser import Account
from harness.custodian import WAIT, Custodian
from harness.hmac_secret import Salts
from harness.key import Key
from harness.operations import ES256, HASH, token
from harness.prsctl import PINS, Computer
from harness.python_fido2 import only_large_blob
from harness.rp import Site, Verifier, unb64
from harness.server import Server
from harness.small import SmallKey
from harness.web import Web

SERVICE, CUSTODIAN, SECRETS = "service.example", "custodian.example", "secrets.example"
HELD = f"custodian:https://{CUSTODIAN}"
SMALL = {"entries": 3, "steps": 2}
BLOB, LARGE_BLOB, MIN_PIN_LENGTH = b"a blob", b"a large blob", 6


class Hosts(Web):
    """Gives the service and the custodian their names, so that no device remembers a port."""

    def answer(self, host, path, body):
        if host == SERVICE:
            return self.service.request(path, body)
        return self.custodian.http("POST", path, body)


class World(Computer, ExitStack):
    """A computer whose every connection leads to its own service and custodian."""

    def __init__(self, directory):
        Computer.__init__(self, directory)
        ExitStack.__init__(self)
        self.hosts = self.enter_context(closing(Hosts(self.directory, [SERVICE, CUSTODIAN])))
        self.verifier = self.enter_context(Verifier())
        self._numbers = itertools.count(1)

    def prsctl(self, verb, **options):
        return super().prsctl(verb, **{**self.hosts.options, **options})

    def serve(self, db):
        self.hosts.service = self.enter_context(Server(
            self.directory / f"service{next(self._numbers)}", "--threads", "2", "--behind-proxy",
            "--origin", f"https://{SERVICE}", db=db))

    def keep(self, db):
        self.hosts.custodian = self.enter_context(closing(Custodian(
            self.directory / "custodian", "--origin", f"https://{CUSTODIAN}", "--db", db)))

    def held(self, verb, sheet, **options):
        """A command with the custodian's backup."""
        self.will_type(*sheets.lines(sheet))
        return self.prsctl(verb, backup=HELD, yes=True, **options)

    def account(self, name, *credentials):
        account = Account(Site(self.verifier, f"{name}.example"),
                          discoverable="discoverable" in name)
        account.site.accounts[account.user] = {unb64(each["id"]): each for each in credentials}
        return account


def secrets(key):
    """The hmac-secret output in hex, the credBlob and the large blob of one credential."""
    ctap = key.ctap()
    salts = Salts(ctap, PinProtocolV2(), HASH)
    assertion = ctap.get_assertion(SECRETS, HASH, extensions={
        **salts.extensions, "credBlob": True, "largeBlobKey": True})
    return (salts.output(assertion).hex(),
            assertion.auth_data.extensions["credBlob"],
            only_large_blob(ctap, assertion.large_blob_key))


def _give_secrets(key):
    ctap = key.ctap()
    protocol, value = token(ctap, ClientPin.PERMISSION.MAKE_CREDENTIAL)
    made = ctap.make_credential(
        HASH, {"id": SECRETS}, {"id": b"alice"}, [ES256], options={"rk": True},
        extensions={"hmac-secret": True, "credBlob": BLOB, "largeBlobKey": True},
        pin_uv_param=protocol.authenticate(value, HASH), pin_uv_protocol=protocol.VERSION)
    LargeBlobs(ctap, *token(ctap, ClientPin.PERMISSION.LARGE_BLOB_WRITE)).put_blob(
        made.large_blob_key, LARGE_BLOB)
    Config(ctap, *token(ctap, ClientPin.PERMISSION.AUTHENTICATOR_CFG)).set_min_pin_length(
        MIN_PIN_LENGTH)


def _live(world, device, out):
    """Takes the devices through the history that the samples' README describes."""
    blue, green, drawer = device("blue"), device("green"), device("drawer", "backup")
    small, accounts = device("small", kind=SmallKey, **SMALL), {}
    there = {"service": f"https://{SERVICE}", "pool": 8}

    def register(key, *names):
        accounts.update((name, world.account(name).register(key)) for name in names)

    blue.set_pin(PINS["key"])
    register(blue, "pending", "pending-discoverable", "settled")
    with site.Server(out / "site.db") as server:
        site.Visitor(server).sign_up(site.RealKey(blue), "alice")
    world.setup(blue, drawer, name="blue", backup_name="drawer", **there)
    world.recover(drawer, "blue", green, name="green")
    assert [accounts["settled"].outcome(green) for _ in range(2)] == ["recovered", "login"]
    register(green, "own", "own-discoverable")
    _give_secrets(green)
    world.setup(green, drawer, pool=12)
    world.setup(small, drawer, name="small", pool=16)
    for names in ("small-1", "small-2", "small-discoverable"), ("small-4", "small-5"):
        register(small, *names)
        world.sync(small)
    world.prsctl("shares", key=green, need=2, of=3, out=out / "shares", backup_name="paper",
                 **there)
    world.prsctl("custodian", key=green, url=f"https://{CUSTODIAN}", out=out / "code",
                 backup_name="held", **there)
    register(green, "uncovered")
    (out / "hmac-secret.txt").write_text(secrets(green)[0] + "\n")
    (out / "sites.json").write_text(json.dumps(
        {name: credential for name, each in accounts.items()
         for credential in each.site.accounts[each.user].values()}, indent=1) + "\n")
    return {"key": green, "backup": drawer, "small-key": small}


def _die_in_a_reset(key, environment, out):
    """Keeps the state from late in the commit, when only the journal has the credentials."""
    whole = (out / "state.db").read_bytes()
    for point in itertools.count(1, 3):
        shutil.rmtree(key.state, ignore_errors=True)
        key.state.mkdir(0o700)
        (key.state / "state.db").write_bytes(whole)
        key.env.update(environment, DIE_AT=str(point))
        try:
            key.start().ctap().reset()
        except (OSError, CtapError):
            pass
        key.kill()
        if point > 1 and (key.state / "state.db-journal").stat().st_size == 0:
            break
        shutil.copytree(key.state, out, dirs_exist_ok=True)
    assert (out / "state.db").read_bytes() != whole


def make(out, scratch):
    out.mkdir(parents=True)
    with World(scratch / "computer") as world, postgres.Cluster() as cluster, \
            cluster.database() as uri, ExitStack() as cleanup:
        def device(name, role="key", kind=Key, **options):
            made = kind(scratch / name, role, **options)
            cleanup.callback(made.stop)
            return made.start()

        world.serve(scratch / "service.db")
        world.keep(scratch / "custodian.db")
        devices = _live(world, device, out)
        for name, each in devices.items():
            shutil.copytree(each.state, out / name,
                            ignore=shutil.ignore_patterns("*-journal", "meter"))
        world.hosts.service.stop()
        for name in "service.db", "custodian.db":
            shutil.copy(scratch / name, out)
        world.hosts.service.start()

        # What follows changes the devices and the servers, and so came after their copies.
        sheet, drawer = out / "code/recovery-code-1.txt", devices["backup"]
        world.held("drill", sheet, status=1)
        world.hosts.custodian.clock.advance(WAIT)
        backups = {
            "drawer": lambda verb, **more: world.prsctl(verb, backup=drawer, **more),
            "paper": lambda verb, **more: world.prsctl(verb, backup=f"shares:{out}/shares", **more),
            "held": lambda verb, **more: world.held(verb, sheet, **more)}
        for name, run in backups.items():
            run("export", out=scratch / f"{name}.export")
        shutil.copy(scratch / "drawer.export", out)
        world.push(devices["key"], out=out / "chains", site="pending.example")
        world.revoke(drawer, "small", out=out / "chains", site="small-1.example", even_if_last=True)
        world.serve(uri)
        for name, run in backups.items():
            run("import", service=f"https://{SERVICE}", **{"in": scratch / f"{name}.export"})
        world.hosts.service.stop()
        dump = postgres.client("pg_dump", uri, "--no-owner", "--no-unlogged-table-data")
        (out / "service.sql").write_text("".join(
            f"{line}\n" for line in dump.splitlines()
            if line and not line.startswith(("--", "\\restrict", "\\unrestrict"))))

        for spare in [*out.glob("shares/share-2.*"), *out.glob("*/*-1.pdf")]:
            spare.unlink()
        for role in "key", "backup":
            world.run("--state", shutil.copytree(out / role, out / f"{role}-encrypted"),
                      "--set-passphrase", name="prs-key")
        _die_in_a_reset(Key(scratch / "dying", env={"PRS_ASKPASS": world.env["PRS_ASKPASS"]}),
                        preloading("dying", scratch), out / "key-encrypted")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="prs-") as temporary:
        make(Path(sys.argv[1]).resolve(), Path(temporary))
