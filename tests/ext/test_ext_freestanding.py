"""The extension can go into firmware: no heap, no OS and no state of its own."""
import re
import subprocess

import pytest

from harness import BUILD

pytestmark = pytest.mark.no_coverage

ARCHIVES = [BUILD / "ext" / name for name in ("libprs-ext.a", "libprs-wire.a")]
LIBRARY = re.compile(r"(__)?(mem(cpy|move|set|cmp)|strlen)(_chk)?")
COMPILER = re.compile(r"__stack_chk_(fail|guard)|_GLOBAL_OFFSET_TABLE_")
WRITABLE = re.compile(r"\.[st]?(data|bss)(?!\.rel\.ro)|\*COM\*")


@pytest.fixture(scope="module")
def symbols():
    """Pairs of name and section."""
    listing = subprocess.check_output(["nm", "--format=sysv", *ARCHIVES], text=True)
    rows = [line.split("|") for line in listing.splitlines() if "|" in line]
    found = {(row[0].strip(), row[-1].strip()) for row in rows}
    if any(name.startswith(("__asan", "__ubsan", "__gcov")) for name, _ in found):
        pytest.skip("an instrumented build adds calls and data of its own")
    assert ("prs_ext_operate", ".text") in found
    return found


def test_extension_calls_only_memory_functions(symbols):
    defined = {name for name, section in symbols if section != "*UND*"}
    needed = {name for name, _ in symbols} - defined
    assert "memmove" in needed
    assert [n for n in needed if not LIBRARY.fullmatch(n) and not COMPILER.fullmatch(n)] == []


def test_extension_has_no_writable_globals(symbols):
    assert [name for name, section in symbols if WRITABLE.match(section)] == []
