"""Runs the prsctl commands that the owner's pages and the manual pages show."""
import re
import shlex
from contextlib import closing

import pytest

from harness import ROOT, sheets
from harness.browser import working
from harness.custodian import WAIT, Custodian
from harness.prsctl import arguments
from harness.server import Server
from harness.web import Web

LIFE, MOVE = (ROOT / "docs/guide.md").read_text().split("\n## Move to another service\n")
SHARES, CUSTODIAN = (ROOT / "docs/backups.md").read_text().split("\n## Custodian\n")


def commands(page):
    """The lines that start with prsctl, in Markdown or in mdoc."""
    return re.findall(r"^prsctl (.*)", page.replace("\\e\n", ""), re.M)


def manual(name):
    return (ROOT / "platform/man" / name).read_text()


class Owner:
    """Has the devices that the examples name, and one account, on the key "blue"."""

    def __init__(self, computer, make_key, account, web):
        self.computer, self.make_key, self.web = computer, make_key, web
        self.devices = {}
        self.places = {"/dev/shm": computer.home, "~": computer.home}
        self.account = account.register(self.device("blue"))
        web.serve(account)

    def device(self, name):
        if name not in self.devices:
            self.devices[name] = self.make_key("backup" if name in ("backup", "spare") else "key")
        return self.devices[name]

    def run(self, line, status=0, **options):
        """Puts the test's own places for the page's, and lets a push reach only the test's Web."""
        verb = line.split()[0]
        for theirs, ours in self.places.items():
            line = line.replace(theirs, str(ours))
        assert set(re.findall(r"https?://([^:/\s]+)", line)) <= {"localhost"}
        line = re.sub(r"unix:(?:/tmp/)?(\w+)\.sock", lambda name: self.device(name[1]).path, line)
        if verb in ("setup", "shares", "custodian"):
            options["pool"] = 4
        if verb in ("push", "revoke"):
            options.update(self.web.options)
        return self.computer.run(*shlex.split(line, comments=True),
                                 *arguments("", yes=True, **options)[1:], status=status).stdout

    def logs_in_with(self, *names):
        return [working([self.account], self.devices[name]) == [True] for name in names]

    def will_type(self, *patterns):
        self.computer.will_type(*(line for pattern in patterns for line in sheets.lines(
            next(self.computer.home.glob(pattern)))))


@pytest.fixture
def owner(computer, make_key, make_account, tmp_path):
    with closing(Web(tmp_path)) as web:
        yield Owner(computer, make_key, make_account(), web)


def test_guides_commands_take_an_account_through_a_keys_life(owner):
    output = "".join(map(owner.run, commands(LIFE)))
    assert owner.logs_in_with("blue", "green", "red") == [False, False, True]
    assert "Began to rotate 1 credential" in output


def test_guides_commands_move_an_account_from_a_file_to_a_server(owner, tmp_path):
    setup, *later = commands(LIFE)
    with Server(tmp_path / "server") as server:
        owner.places["https://recovery.example.org"] = server.url
        for line in setup, *commands(MOVE):
            owner.run(line)
        (owner.computer.home / "recovery.db").unlink()
        owner.run(next(line for line in later if line.startswith("recover")))
    assert owner.logs_in_with("green", "blue") == [True, False]


def test_prsctl_manuals_examples_recover_an_account_and_replace_its_backup(owner):
    for line in commands(manual("prsctl.1")):
        owner.run(line)
    assert owner.logs_in_with("blue", "green") == [False, True]
    status = owner.computer.status(owner.devices["green"])
    assert (status["verdict"], [each["name"] for each in status["backups"]]) == ("safe", ["spare"])


@pytest.mark.parametrize("page", [SHARES, manual("prs-backups.7")], ids=["page", "manual"])
def test_examples_of_shares_recover_an_account(owner, page):
    *preparations, recover = commands(page)
    for line in preparations:
        owner.run(line)
    owner.will_type("sheets/share-1.txt", "sheets/share-2.txt")
    owner.run(recover, service=owner.computer.service)
    assert owner.logs_in_with("green", "blue") == [True, False]


def test_examples_of_a_custodian_veto_one_request_and_recover_after_the_next(owner, tmp_path):
    enrol, recover, veto = commands(CUSTODIAN)
    (tmp_path / "custodian").mkdir()
    with closing(Custodian(tmp_path / "custodian", tls=False)) as custodian:
        def ask(status):
            owner.will_type("code/recovery-code-1.txt")
            owner.run(recover, status)

        owner.places["https://custodian.example"] = custodian.url
        owner.run(enrol)
        ask(status=1)
        owner.run(veto)
        custodian.clock.advance(WAIT)
        ask(status=1)
        custodian.clock.advance(WAIT)
        ask(status=0)
    assert owner.logs_in_with("green", "blue") == [True, False]
