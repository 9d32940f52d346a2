"""A backup that is k of n shares."""
import itertools
import re
import shutil
import signal
import subprocess

import pytest
from fido2 import cbor

from harness import sheets
from harness.daemon import PATIENCE
from harness.files import sql
from harness.prsctl import PINS
from service_file import flipped


class Shares:
    """A set of shares. As a backup it names all its files, and pick() names some of them."""
    role = "backup"

    def __init__(self, computer, key, name="sheets", need=2, of=3, **options):
        self.directory = computer.home / name
        self.path = f"shares:{self.directory}"
        self.made = computer.prsctl("shares", key=key, need=need, of=of, out=self.directory,
                                    **{"pool": 4, **options})

    def __getitem__(self, number):
        return self.directory / f"share-{number}.txt"

    def pick(self, *items):
        return "shares:" + ",".join(
            str(self[each] if isinstance(each, int) else each) for each in items)

    def line(self, number):
        return "".join(sheets.lines(self[number]))

    @property
    def set(self):
        return re.search(r"set (\S+)", self[1].read_text())[1]


@pytest.fixture
def account(key, make_account):
    return make_account().register(key)


@pytest.fixture
def shares(computer, key, account):
    return Shares(computer, key, name="sheets", backup_name="paper")


def refusal(computer, backup):
    return computer.drill(backup, status=1).stderr


def test_two_of_three_shares_recover_on_a_new_computer(shares, computer, make_computer, key, new,
                                                       account, make_account):
    later = make_account(discoverable=True).register(key)
    computer.sync(key)
    key.destroy()
    recovery = make_computer().recover(shares.pick(3, 1), "key-1", new)
    assert "Touch the backup" not in recovery.text and "for the backup" not in str(recovery.prompts)
    assert re.search(r"The pairing code is \d{3} \d{3}\. Touch the key", recovery.stderr)
    assert (account.outcome(new), later.outcome(new, listed=False)) == ("recovered", "recovered")
    assert {each["name"]: each["standing"] for each in computer.status(shares)["keys"]} == {
        "key-1": "recovered", "key-2": "in use"}


def test_shares_serve_for_setup_drill_adoption_and_revocation(shares, computer, key, new, make_key,
                                                              account, make_account, web):
    second = make_key()
    other = make_account().register(second)
    computer.setup(second, shares.pick(2, 3), name="second")
    computer.transfer(key, new, name="green", yes=True)
    assert 'now knows the key "green"' in computer.drill(shares).stdout
    assert "now knows" not in computer.drill(shares, key=new).stdout
    web.serve(other)
    computer.revoke(shares, "second", web, even_if_last=True)
    assert other.site.accounts[other.user] == {}
    computer.recover(shares, "green", second := make_key())
    assert account.outcome(second) == "recovered"


def test_shares_cover_a_key_that_another_backup_recovered(computer, key, backup, new, make_key,
                                                          account):
    computer.setup(key, backup, name="old")
    shares = Shares(computer, key)
    computer.recover(backup, "old", new, name="new", yes=True)
    assert account.outcome(new) == "recovered"
    computer.recover(shares, "new", third := make_key(), yes=True)
    assert account.outcome(third) == "recovered"


def test_sheets_are_private_and_no_share_is_printed(shares):
    assert shares.directory.stat().st_mode & 0o777 == 0o700
    assert {path.name: path.stat().st_mode & 0o777 for path in shares.directory.iterdir()} == {
        f"share-{number}.{suffix}": 0o600 for number in (1, 2, 3) for suffix in ("txt", "pdf")}
    assert "PRS1" not in shares.made.text


@pytest.mark.parametrize("depth", [0, 190])
def test_printed_sheet_reads_back_from_its_qr_code_and_its_text(computer, key, tmp_path_factory,
                                                                depth):
    place = tmp_path_factory.mktemp("s")
    name = "(é\\ PRS1".ljust(min(depth, 250 - len(str(place))), "x")
    shares = Shares(computer, key, need=3, service=place / name)
    subprocess.run(["pdftoppm", "-r", "150", "-gray", "-singlefile", shares[1].with_suffix(".pdf"),
                    place / "page"], check=True)
    (place / "scan").write_bytes(subprocess.check_output(
        ["zbarimg", "--quiet", "--raw", "--nodbus", "-Sdisable", "-Sqrcode.enable",
         place / "page.pgm"]))
    copied = subprocess.run(["pdftotext", shares[2].with_suffix(".pdf"), place / "text"],
                            check=True, capture_output=True)
    assert copied.stderr == b""
    files = [place / "scan", place / "text", shares[3].with_suffix(".pdf")]
    assert computer.drill(shares.pick(*files)).stderr == ""
    computer.will_type(shares.line(2), shares.line(3))
    assert len(computer.drill(shares.pick(files[0], "")).prompts) == 2  # the scan has the service


def test_shares_are_shamirs_and_too_few_fit_any_root(computer, key, tmp_path):
    """gfcombine joins the shares. With one missing, each value for it gives another root."""
    shares = Shares(computer, key, need=3, of=4)
    ((version, vault),) = sql(computer.service, "SELECT version, sealed FROM vaults")
    values = {number: sheets.content(shares[number])[7:] for number in range(1, 5)}

    def join(chosen):
        for number, value in chosen.items():
            (tmp_path / f"s.{number:03}").write_bytes(value)
        subprocess.run(["gfcombine", "-o", tmp_path / "root",
                        *(tmp_path / f"s.{number:03}" for number in chosen)], check=True)
        return (tmp_path / "root").read_bytes()

    (root,) = {join(dict(some)) for some in itertools.combinations(values.items(), 3)}
    assert b"key-1" in sheets.unseal(root, "vault", vault, version)
    assert all(join(dict(some)) != root for some in itertools.combinations(values.items(), 2))
    assert not any(secret in computer.service.read_bytes() for secret in (root, b"key-1"))
    first_bytes = set()
    for start in range(0, 256, 32):
        first_bytes.update(join({1: values[1][:1] * 32, 2: values[2][:1] * 32,
                                 3: bytes(range(start, start + 32))}))
    assert len(first_bytes) == 256


def test_a_share_reads_the_same_however_it_was_saved(shares, computer, tmp_path):
    text = shares[1].read_text()
    forms = [text.lower().encode(), text.upper().replace("\n", "\r\n").encode("utf-8-sig"),
             text.replace("\n", "\r").encode("utf-16"), ("\ufeff" + text).encode("utf-16-be"),
             text.replace(" ", "\xa0").encode("latin-1"), re.sub(r"\s", "", text).encode(),
             "\u2013".join(shares.line(1).split()).encode(),
             text.translate(str.maketrans("01V", "OlU")).encode(),
             text.translate(str.maketrans("01PRA", "\u041eI\u0420\uff32\u0391")).encode()]
    for form in forms:
        (tmp_path / "saved").write_bytes(form)
        assert computer.drill(shares.pick(tmp_path / "saved", 2)).stderr == ""


def test_shares_are_typed_whole_or_by_the_line(shares, computer):
    computer.will_type(*sheets.lines(shares[3]), shares.line(1).lower(), computer.service)
    assert computer.drill("shares:").prompts == [
        "Any share: ", "Any share, line 2: ", "Any share, line 3: ", "Another share (2 of 2): ",
        "Service, as the sheets name it: "]
    computer.will_type(shares.line(1), shares.line(2))
    computer.drill("shares:", service=computer.service)
    computer.will_type(shares.line(1), shares.line(2), shares.line(3))
    assert "PRS1" not in refusal(computer, "shares:")


def test_terminal_never_shows_a_share(shares, computer, terminal):
    process = terminal.start(computer, "drill", backup=shares.pick(1, ""))
    for prompt, line in zip(("2): ", "line 2: ", "line 3: "), sheets.lines(shares[2])):
        terminal.answer(prompt, line + "\r")
    terminal.expect("The drill passed")
    assert process.wait(PATIENCE) == 0
    assert b"PRS1" not in terminal.screen and terminal.echoes()


def test_a_typing_mistake_names_the_share(shares, computer, tmp_path):
    good = shares.line(2).replace(" ", "")
    for wrong in (good[:40] + ("2" if good[40] == "3" else "3") + good[41:], good[:9] + good[10:],
                  good[:30] + "7" + good[30:], good[:-1]):
        (tmp_path / "typed").write_text(wrong)
        said = refusal(computer, shares.pick(1, tmp_path / "typed"))
        assert f"{tmp_path}/typed has a typing mistake" in said and "Too few shares" in said
    assert "typing mistake" in computer.drill(shares.pick(1, tmp_path / "typed", 3)).stderr
    computer.will_type(wrong, good)
    assert "Typed share 2 has a typing mistake" in computer.drill(shares.pick(1, "")).stderr
    computer.will_type(wrong, wrong, wrong, good)
    assert len(computer.drill(shares.pick(1, ""), status=1).prompts) == 3


def test_too_few_repeated_mixed_and_altered_shares_are_named_as_such(shares, computer, key,
                                                                     tmp_path):
    other = Shares(computer, key, name="other")
    assert f"Too few shares: the set {shares.set} needs 2, and 1" in refusal(
        computer, shares.pick(2))
    assert "repeats share 2" in refusal(computer, shares.pick(2, shares[2].with_suffix(".pdf")))
    assert f"different sets: {shares[1]} is of {shares.set}, and {other[2]} of {other.set}" in (
        refusal(computer, shares.pick(1, other[2], 3)))
    content = sheets.content(shares[2])
    for data, said in ((flipped(content), "one was altered"),
                       (content[:6] + b"\0" + content[7:], "typing mistake"),
                       (content[:6] + b"\xff" + content[7:], "typing mistake")):
        (tmp_path / "made").write_text(sheets.block("PRS1", data))
        assert said in refusal(computer, shares.pick(1, tmp_path / "made"))
    for data, said in ((b"", "is not a share"), (b"PRS1" * 16384, "typing mistake"),
                       (bytes(65537), "over 64 KiB")):
        (tmp_path / "made").write_bytes(data)
        assert said in refusal(computer, shares.pick(1, tmp_path / "made"))
    assert "No such file" in refusal(computer, "shares:missing")


def test_wrong_usage_makes_no_shares(computer, key):
    for need, of in ((0, 3), (4, 3), (2, 17), ("two", 3), (2, None)):
        computer.prsctl("shares", key=key, need=need, of=of, out="sheets", status=2)
    assert list(computer.home.iterdir()) == []
    assert "cannot stand for a key" in computer.sync("shares:", status=2).stderr


def test_finished_sheets_are_never_replaced(shares, computer, key):
    before = {path: path.read_bytes() for path in shares.directory.iterdir()}
    assert "already" in Shares(computer, key, status=1).made.stderr
    assert "not a whole set of 3 of 3" in Shares(
        computer, key, need=3, yes=True, status=1).made.stderr
    Shares(computer, key, yes=True)
    assert {path: path.read_bytes() for path in shares.directory.iterdir()} == before
    assert len(computer.status(key)["backups"]) == 1


def test_a_kill_leaves_no_key_relying_on_unwritten_shares(computer, make_key, account, key, new,
                                                          dying):
    """prsctl is killed at each change until the sheets exist, and then at wider intervals."""
    plain, directory, change, unfinished = computer.env, computer.home / "sheets", 0, 0
    computer.setup(key, make_key("backup"))
    while True:
        change += max(1, change // 2) if change > 12 else 1
        if change < 12 and change % 2:
            shutil.rmtree(directory, ignore_errors=True)
        computer.env = {**plain, **dying(change)}
        shares = Shares(computer, key, need=2, of=2, yes=True, status=None)
        computer.env = plain
        if shares.made.status != -signal.SIGKILL:
            break
        if (directory / "share.unfinished").exists():
            unfinished += 1
            assert len(computer.status(key)["backups"]) == 1
            computer.setup(key, shares, status=1)
    assert shares.made.status == 0 and unfinished >= 4 and change > 12
    assert len(computer.status(key)["backups"]) == 2
    computer.recover(shares, "key-1", new, yes=True)
    assert account.outcome(new) == "recovered"


def test_a_service_that_went_back_is_mended_by_setup(shares, computer, key, new, account,
                                                     make_account):
    old = computer.service.read_bytes()
    later = [make_account().register(key) for _ in range(6)]
    computer.setup(key, shares)
    computer.service.write_bytes(old)
    later.append(make_account().register(key))
    computer.sync(key, status=1)
    computer.setup(key, shares)
    assert computer.drill(shares, key=key).would_recover == {"key-1": 8}
    computer.recover(shares, "key-1", new)
    assert {each.outcome(new) for each in (account, *later)} == {"recovered"}


def test_a_key_that_an_older_vault_lacks_is_not_lost_in_silence(shares, computer, new):
    (old,) = sql(computer.service, "SELECT version, sealed FROM vaults")
    computer.setup(new, shares, name="second")
    sql(computer.service, "UPDATE vaults SET version = ?, sealed = ?", *old)
    assert "records of 1 key that cannot be shown" in computer.drill(shares).stderr
    computer.setup(new, shares)
    assert computer.drill(shares, key=new).stderr.count("warning") == 0


def test_the_second_of_two_commands_at_once_stops_and_loses_no_key(shares, computer, new, make_key,
                                                                   terminal):
    new.set_pin(PINS["key"])
    slow = terminal.start(computer, "setup", key=new, backup=shares, pool=1, name="slow")
    terminal.expect("PIN for the key")
    computer.setup(make_key(), shares, name="quick")
    terminal.answer("): ", PINS["key"] + "\r")
    terminal.expect("Another command has used this backup")
    assert slow.wait(PATIENCE) == 1 and computer.status(new)["backups"] == []
    computer.setup(new, shares, name="slow")
    assert [each["name"] for each in computer.status(shares)["keys"]] == ["key-1", "quick", "slow"]


def test_a_full_roster_fits_the_vault(computer, key, new):
    shares = Shares(computer, key, need=1, of=1, name="sheets", backup_name="n" * 64)
    computer.setup(key, shares, name="k" * 64)
    root = sheets.content(shares[1])[7:]
    ((version, vault),) = sql(computer.service, "SELECT version, sealed FROM vaults")
    values = rest = sheets.unseal(root, "vault", vault, version)
    name = b""
    while not name.startswith(b"R"):
        name, rest = cbor.decode_from(rest)
        member, rest = cbor.decode_from(rest)
    values += b"".join(cbor.encode(b"R" + bytes([n]) * 16) + cbor.encode(member)
                       for n in range(254))
    sql(computer.service, "UPDATE vaults SET sealed = ?",
        sheets.seal(root, "vault", values, version))
    computer.setup(new, shares, name="last")
    assert len(computer.status(shares)["keys"]) == 256


@pytest.mark.parametrize("change, said", [
    ("UPDATE vaults SET version = version + 1", "is damaged"),
    ("UPDATE vaults SET sealed = substr(sealed, 1, 100)", "is damaged"),
    ("DELETE FROM vaults", "no roster of this backup")])
def test_a_changed_vault_is_refused(shares, computer, change, said):
    sql(computer.service, change)
    assert said in refusal(computer, shares)


def test_shares_follow_a_moved_service_and_outlive_a_lost_one(shares, computer, key, new, account):
    moved, fresh = computer.home / "moved.db", computer.home / "fresh.db"
    computer.service.rename(moved)
    assert "is missing" in refusal(computer, shares)
    assert "write the new place on them" in computer.drill(shares, service=moved).stderr
    computer.setup(key, shares, service=fresh, yes=True)
    computer.recover(shares, "key-1", new, service=fresh)
    assert account.outcome(new) == "recovered"


def test_nothing_is_paired_while_the_vault_takes_no_change_but_revocation_goes_on(
        shares, computer, new, account, web):
    sql(computer.service, "CREATE TRIGGER stuck BEFORE INSERT ON vaults BEGIN "
                          "SELECT RAISE(ABORT, 'stuck'); END")
    computer.setup(new, shares, status=1)
    assert computer.status(new)["backups"] == []
    web.serve(account)
    assert "will not remember" in computer.revoke(shares, "key-1", web, even_if_last=True).stderr
    assert account.site.accounts[account.user] == {}
