"""The docs name what exists, and the example of the platform's manual runs."""
import re
import subprocess

import pytest

from harness import BUILD, ROOT, program

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])


@pytest.fixture
def environment(computer):
    return computer.env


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


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)


def anchors(page):
    """As GitHub names headings: the second one with the same words gets -1, and so on."""
    names = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
             for heading in re.findall(r"^#+ (.*)", prose(page), re.M)]
    return {f"{name}-{names[:at].count(name)}" if name in names[:at] else name
            for at, name in enumerate(names)}


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_and_named_tests_exist(page):
    text = page.read_text()
    tests = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.*")
                    if path.suffix in (".py", ".c"))
    links = re.findall(r"\]\((?!\w+:)([^)]+)", text)
    assert [link for link in links if not leads_somewhere(page, link)] == []
    assert [name for name in re.findall(r"`(test_\w+)`", text)
            if not re.search(rf"\b{name}\b", tests)] == []


def test_pages_that_the_manuals_cite_exist():
    manuals = [path for part in ("authenticator", "platform", "rp-verifier", "service")
               for path in (ROOT / part).rglob("*.[1-8]")]
    cited = {page for path in manuals for page in re.findall(r"\.Pa (docs/\S+)", path.read_text())}
    assert cited and [page for page in cited if not (ROOT / page).exists()] == []
