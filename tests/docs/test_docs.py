"""The examples of the README and the platform's manual run, and the docs name what exists."""
import re
import shlex
import subprocess
from contextlib import closing

import pytest

from harness import BUILD, ROOT, program
from harness.browser import Account
from harness.prsctl import arguments
from harness.rp import Site, Verifier
from harness.web import Web

README = (ROOT / "README.md").read_text()
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])


@pytest.fixture
def environment(computer):
    return computer.env


def test_readme_commands_take_an_account_through_a_keys_life(make_key, environment, tmp_path):
    devices = {name: make_key() for name in ("blue", "green", "red")}
    devices.update({name: make_key("backup") for name in ("backup", "spare")})
    output = ""
    with Verifier() as verifier, closing(Web(tmp_path)) as web:
        account = Account(Site(verifier, "site1.example")).register(devices["blue"])
        web.serve(account)
        for line in re.findall(r"^prsctl (.*)", README, re.M):
            line = re.sub(r"unix:/tmp/(\w+)\.sock", lambda name: devices[name[1]].path, line)
            pool = line.startswith("setup") and 4
            more = arguments("", yes=True, pool=pool, **web.options)[1:]
            output += subprocess.check_output(
                f"{shlex.quote(program('prsctl'))} {line} {shlex.join(more)}", shell=True,
                env=environment, text=True)
        assert [account.log_in(devices[name])["ok"] for name in ("blue", "green", "red")] == [
            False, False, True]
    assert "Began to rotate 1 credential" in output


def test_each_claim_of_the_threat_model_names_a_test():
    rows = re.findall(r"^\|.*\|$", (ROOT / "docs/spec/threat-model.md").read_text(), re.M)
    claims = [row for row in rows if not row.endswith(("| Test |", "---|"))]
    assert claims and [row for row in claims if not re.search(r"`test_\w+` \|$", row)] == []


def test_prsctl_manual_describes_every_verb_and_flag():
    usage = subprocess.check_output([program("prsctl"), "--help"], text=True)
    manual = (ROOT / "platform/man/prsctl.1").read_text()
    verbs = set(re.findall(r"^prsctl (\w+)", usage, re.M))
    assert verbs and verbs == set(re.findall(r"^\.It Cm (\w+)", manual, re.M))
    assert set(re.findall(r"--([\w-]+)", usage)) <= set(re.findall(r"Fl -([\w-]+)", manual))


def test_platform_manual_example_syncs_a_key(key, backup, environment):
    example = [BUILD / "tests/unit/platform/platform-example", key.path]
    unpaired = subprocess.run(example, env=environment, capture_output=True, text=True)
    assert unpaired.returncode == 1 and "prsctl setup" in unpaired.stdout
    subprocess.run([program("prsctl"), "setup", "--key", key.path, "--backup", backup.path,
                    "--pool", "2"], env=environment, check=True)
    assert "covers everything" in subprocess.check_output(example, env=environment, text=True)


def test_platform_library_header_and_manual_have_the_same_functions():
    header = (ROOT / "platform/include/prs/platform.h").read_text()
    listing = subprocess.check_output(
        ["nm", "-D", "--defined-only", BUILD / "platform/libprs-platform.so"], text=True)
    manual = (ROOT / "platform/man/prs_platform.3").read_text()
    exported = set(re.findall(r" T (\w+)", listing))
    assert exported == set(re.findall(r"\b(prs_\w+)\((?!3\))", header))
    assert exported == set(re.findall(r'^\.Fn (prs_\w+) "', manual, re.M))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_tests_exist(page):
    text = page.read_text()
    tests = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.*")
                    if path.suffix in (".py", ".c"))
    links = re.findall(r"\]\((?!\w+:|#)([^)#]+)", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
    assert [name for name in re.findall(r"`(test_\w+)`", text)
            if not re.search(rf"\b{name}\b", tests)] == []
