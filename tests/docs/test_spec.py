"""The specification has every operation of the code, and the docs keep to the glossary's words."""
import re

import pytest

from harness import ROOT

SPECIFICATION = "".join(
    (ROOT / "docs/spec" / name).read_text() for name in ("protocol.md", "optional.md"))
GLOSSARY = (ROOT / "docs/glossary.md").read_text()
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
OPERATIONS = re.findall(r"\bPRS_OP_(\w+) = (\d+)",
                        (ROOT / "ext/include/prs/protocol.h").read_text())

TERMS = {
    "key", "backup", "service", "site", "custodian", "offer", "pool", "record", "delegation",
    "step", "chain", "cover", "pending", "settled", "push", "marker", "card", "identity", "root",
    "journal", "entry", "roster", "home", "ceremony", "claim", "grant", "gift", "note", "adoption",
    "renewal", "rotation", "small key", "shed", "missed", "era", "vault", "share", "ticket"}

# Words that the glossary does not have, and what to write in their place.
AVOIDED = {
    "backup key": "recovery key pair",
    "backup public key": "recovery public key",
    "clerk": "the backup that logs in for its vault",
    "elder": "replaced credential",
    "estate": "the entries of a transfer",
    "heir": "new key, replacement or next identity",
    "ledger": "the records of shed entries",
    "parcel": "the chain to deliver",
    "shelf": "kind of stored value",
    "steward": "backup token",
    "survey": "a key's records",
    "trail": "lineage"}


def entries():
    """The name and text of each section whose heading is in capitals."""
    return re.findall(r"^### ([A-Z_]+)\n\n(.*?)(?=^#|\Z)", SPECIFICATION, re.M | re.S)


def test_each_operation_is_specified_once_with_its_number():
    specified = [(name, *re.findall(r"^Operation (\d+),", text, re.M)) for name, text in entries()]
    assert OPERATIONS and sorted(specified) == sorted(OPERATIONS)


@pytest.mark.parametrize("rule", ["args", "result"])
def test_each_operation_has_its_cddl_in_its_own_entry(rule):
    defined = {name: re.findall(rf"^([a-z-]+)-{rule} += ", text, re.M) for name, text in entries()}
    assert defined == {name: [name.lower().replace("_", "-")] for name, _ in OPERATIONS}


def test_glossary_defines_each_term_once():
    heads = re.findall(r"^- (\*\*.*?):", GLOSSARY, re.M)
    defined = [term for head in heads for term in re.findall(r"\*\*(.*?)\*\*", head)]
    assert TERMS - set(defined) == set()
    assert {term for term in defined if defined.count(term) > 1} == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_page_avoids_words_that_the_glossary_replaces(page):
    """Code is exempt, because names on the wire and in labels stay as they are."""
    text = re.sub(r"^```.*?^```|`[^`]*`", "", page.read_text(), flags=re.M | re.S)
    prose = " ".join(text.lower().split())
    assert {word: better for word, better in AVOIDED.items()
            if re.search(rf"\b{word}s?\b", prose)} == {}
