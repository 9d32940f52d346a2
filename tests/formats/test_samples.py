"""Every release uses what an earlier one stored, and leaves alone what a later one did."""
import json
import shutil

import pytest
from sample import BLOB, HELD, LARGE_BLOB, MIN_PIN_LENGTH, SMALL, World, secrets

from harness import ROOT, postgres, sheets, site
from harness.custodian import WAIT
from harness.files import sql

pytestmark = pytest.mark.long

SAMPLES = sorted(path for path in (ROOT / "tests/data/samples").iterdir() if path.is_dir())


@pytest.fixture(params=SAMPLES, ids=lambda path: path.name)
def sample(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "sample")


@pytest.fixture
def world(sample, tmp_path):
    with World(tmp_path / "computer") as world:
        world.serve(sample / "service.db")
        world.keep(sample / "custodian.db")
        yield world


@pytest.fixture
def restore(sample, world, make_key):
    def restored(name):
        device = make_key("backup" if "backup" in name else "key", start=False,
                          env={"PRS_ASKPASS": world.env["PRS_ASKPASS"]},
                          **({"small": True, **SMALL} if "small" in name else {}))
        shutil.copytree(sample / name, device.state).chmod(0o700)
        return device.start()

    return restored


@pytest.fixture
def accounts(sample, world):
    return {name: world.account(name, credential)
            for name, credential in json.loads((sample / "sites.json").read_text()).items()}


@pytest.fixture
def outcomes(accounts):
    """outcomes(key) logs in to the accounts of "green", or else to those of the small key."""
    return lambda key, small=False: {
        name: account.outcome(key, listed=not account.discoverable, pin=account.discoverable)
        for name, account in accounts.items() if ("small" in name) == small}


@pytest.fixture
def assert_recovered(outcomes):
    def check(new_key):
        assert outcomes(new_key) == {"uncovered": "the key has no credential", **dict.fromkeys(
            ["pending", "pending-discoverable", "settled", "own", "own-discoverable"], "recovered")}

    return check


@pytest.mark.parametrize("kind", ["", "-encrypted"], ids=["plain", "encrypted"])
def test_key_logs_in_and_syncs_and_its_backup_recovers(sample, world, restore, outcomes, new, kind):
    key = restore(f"key{kind}")
    first = outcomes(key)
    assert first == {name: "recovered" if "pending" in name else "login" for name in first}
    assert secrets(key) == ((sample / "hmac-secret.txt").read_text().strip(), BLOB, LARGE_BLOB)
    assert key.ctap().info.min_pin_length == MIN_PIN_LENGTH
    world.sync(key)
    world.recover(restore(f"backup{kind}"), "green", new)
    assert list(outcomes(new).values()) == ["recovered"] * 6


def test_key_on_raw_flash_logs_in_and_transfers(world, restore, outcomes, new):
    small = restore("small-key")
    assert list(outcomes(small, small=True).values()) == ["login"] * 5
    world.transfer(small, new)
    assert list(outcomes(new, small=True).values()) == ["transferred"] * 5


def test_service_on_postgresql_recovers(sample, world, cluster, restore, new, assert_recovered):
    with cluster.database() as uri:
        postgres.client("psql", uri, "-Xq", "-v", "ON_ERROR_STOP=1", "-f", sample / "service.sql")
        world.serve(uri)
        world.recover(restore("backup"), "green", new)
        world.hosts.service.stop()
    assert_recovered(new)


def test_export_is_imported_and_recovers(sample, world, restore, new, assert_recovered):
    backup = restore("backup")
    world.prsctl("import", backup=backup, service="moved.db", **{"in": sample / "drawer.export"})
    world.recover(backup, "green", new)
    assert "moved.db" in json.dumps(world.status(backup))
    assert_recovered(new)


def test_shares_open_their_vault_and_recover(sample, world, new, assert_recovered):
    world.recover(f"shares:{sample}/shares/share-1.txt,{sample}/shares/share-3.pdf", "green", new)
    assert_recovered(new)


def test_custodian_takes_a_veto_and_then_the_code(sample, world, restore, new, assert_recovered):
    def recover(status):
        world.held("recover", sample / "code/recovery-code-1.txt", lost="green", to=new,
                   status=status)

    recover(status=1)
    world.prsctl("veto", key=(key := restore("key")))
    assert [each["custodian"]["state"] for each in world.status(key)["backups"]
            if "custodian" in each] == ["vetoed"]
    recover(status=1)
    world.hosts.custodian.clock.advance(WAIT)
    recover(status=0)
    assert_recovered(new)


def test_chains_in_files_swap_and_revoke(sample, accounts):
    for name, kind in ("pending", "recovered"), ("small-1", "revoked"):
        (file,) = sample.glob(f"chains/{name}.example-*.cbor")
        assert accounts[name].site.push(file.read_bytes())["kind"] == kind


def test_example_site_takes_the_recovery_of_its_user(sample, restore):
    with site.Server(sample / "site.db") as server:
        alice = site.Visitor(server)
        assert alice.log_in(site.RealKey(restore("key")), "alice") == "recovered"
        assert len(alice.history()) == 2


def test_later_custodian_file_is_left_alone(sample, computer):
    sql(file := sample / "custodian.db", "PRAGMA user_version = 1000")
    before = file.read_bytes()
    assert "later version" in computer.run(
        "--listen", "localhost:0", "--db", file, name="prs-custodian", status=1).stderr
    assert file.read_bytes() == before


def test_later_values_of_the_extension_are_left_alone(sample, world, restore):
    sql(sample / "key/state.db",
        "UPDATE secret SET value = CAST(x'17' || substr(value, 2) AS BLOB) WHERE owner = 3")
    key = restore("key")
    assert "later version" in world.sync(key, status=1).stderr
    assert (key.state / "state.db").read_bytes() == (sample / "key/state.db").read_bytes()


def test_later_sheets_and_seals_are_refused_as_such(sample, world):
    def later(sheet, marker):
        (path := sample / f"{marker}.txt").write_text(sheets.block(marker, sheets.content(sheet)))
        return path

    code = sample / "code/recovery-code-1.txt"
    share = later(sample / "shares/share-1.txt", "PRS2")
    assert "that this version reads" in world.drill(f"shares:{share}", status=1).stderr
    world.will_type(*[later(code, "PRC2").read_text()] * 3)
    assert "that this version reads" in world.drill(HELD, status=1).stderr

    for file, table in ("service.db", "vaults"), ("custodian.db", "deposits"):
        sql(sample / file, f"UPDATE {table} SET sealed = CAST(x'02' || substr(sealed, 2) AS BLOB)")
    assert "later version" in world.drill(f"shares:{sample}/shares", status=1).stderr
    assert {sealed[0] for sealed, in sql(sample / "service.db", "SELECT sealed FROM vaults")} == {2}
    world.held("drill", code, status=1)
    world.hosts.custodian.clock.advance(WAIT)
    assert "later version" in world.held("drill", code, status=1).stderr
