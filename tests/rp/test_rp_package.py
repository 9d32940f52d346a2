"""The header, the manual pages, the symbols, and the library as it is installed."""
import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from harness import BUILD, ROOT
from harness.chains import CHALLENGE, Credential, assertion, chain, recover

pytestmark = [pytest.mark.long, pytest.mark.no_coverage]

HEADER = ROOT / "rp-verifier/include/prs/rp.h"
FUNCTIONS = set(re.findall(r"\b(prs_rp_\w+)(?<!_t)\(", HEADER.read_text()))
PAGES = {page.stem: page.read_text() for page in (ROOT / "rp-verifier/man").glob("*.3")}
FIRST_RELEASE = 40  # functions

# Follows the example of prs_rp(3). Reads an id, its key and a challenge; prints the error.
MAIN = """
int
main(int argc, char **argv)
{
    struct account a = { .id_len = 32, .key_len = 77 };
    uint8_t challenge[32];

    if (argc != 2 || !fread(a.id, 32, 1, stdin) || !fread(a.key, 77, 1, stdin) ||
        !fread(challenge, 32, 1, stdin))
        return 2;
    return puts(prs_rp_result_name(log_in(&a, argv[1], challenge))) < 0;
}
"""


def output(*command, **options):
    done = subprocess.run(command, capture_output=True, **options)
    assert done.returncode == 0, (done.stdout + done.stderr).decode()
    return done.stdout.decode()


def test_header_stands_alone_in_strict_c99():
    output("cc", "-std=c99", "-pedantic-errors", "-fsyntax-only", HEADER)


def test_manual_lists_each_error_once():
    errors = re.findall(r"PRS_RP_ERR_(\w+) =", HEADER.read_text())
    assert re.findall(r"^\.It Er (\w+)", PAGES["prs_rp"], re.M) == [each.lower() for each in errors]


def test_manual_declares_and_describes_each_function_as_the_header_has_it():
    declared, source = [], f'#include "{HEADER}"\n'
    for text in PAGES.values():
        synopsis, description = text.split(".Sh DESCRIPTION")
        for result, name, arguments in re.findall(r"^\.Ft (.*)\n\.Fn (\w+) (.*)", synopsis, re.M):
            assert re.search(rf"^\.(It )?Fn {name}\b", description, re.M), name
            declared.append(name)
            source += f"{result} {name}({', '.join(shlex.split(arguments))});\n"
    assert sorted(declared) == sorted(FUNCTIONS)
    output("cc", "-fsyntax-only", "-xc", "-", input=source.encode())


def test_shared_library_exports_exactly_its_header_and_keeps_its_first_version():
    listing = output("nm", "-D", "--defined-only", BUILD / "rp-verifier/libprs-rp.so")
    assert set(re.findall(r" [^A ] (\w+)", listing)) == FUNCTIONS
    assert listing.count("@@PRS_RP_0.1\n") == FIRST_RELEASE


def build_alone(directory, prefix):
    """pkg-config knows only the two libraries that the verifier needs."""
    (visible := directory / "pkgconfig").mkdir()
    for name in "libcrypto", "jansson":
        found = Path(output("pkg-config", "--variable=pcfiledir", name).strip())
        shutil.copy(found / f"{name}.pc", visible)
    hidden = {**os.environ, "PKG_CONFIG_LIBDIR": str(visible)}
    output("meson", "setup", directory / "build", ROOT, "-Dverifier_only=true", "-Dtests=disabled",
           "--wrap-mode=nofallback", "--buildtype=plain", f"--prefix={prefix}", "--libdir=lib",
           env=hidden)
    output("meson", "install", "-C", directory / "build", env=hidden)
    assert not re.search("fido2|mbed|sqlite", (directory / "build/build.ninja").read_text())
    shutil.rmtree(directory / "build")


def check_files(prefix):
    assert os.listdir(prefix / "bin") == ["prs-rp"]
    dynamic = output("readelf", "-d", prefix / "lib/libprs-rp.so")
    assert "soname: [libprs-rp.so.0]" in dynamic
    assert set(re.findall(r"library: \[lib(\w+)", dynamic)) == {"c", "crypto", "jansson"}
    symbols = re.findall(r"^\w+ (\w) (\S+)", output("nm", prefix / "lib/libprs-rp.a"), re.M)
    assert [name for kind, name in symbols if kind.isupper() and not name.startswith("prs_")] == []
    for name in FUNCTIONS:
        assert f"\n.Fn {name} " in (prefix / f"share/man/man3/{name}.3").read_text()


@pytest.mark.skipif(BUILD.name != "build", reason="makes a build of its own, so it runs only once")
def test_library_builds_alone_and_a_program_outside_takes_a_recovery(tmp_path, old, new):
    prefix = tmp_path / "prefix"
    build_alone(tmp_path, prefix)
    check_files(prefix)
    example = re.search(r"^\.Bd -literal.*?\n(.*?)^\.Ed", PAGES["prs_rp"], re.M | re.S)[1]
    (tmp_path / "site.c").write_text(example + MAIN)
    outside = {"cwd": tmp_path, "env": {**os.environ, "LD_LIBRARY_PATH": str(prefix / "lib"),
                                        "PKG_CONFIG_PATH": str(prefix / "lib/pkgconfig")}}

    copy = shutil.copytree(ROOT / "rp-verifier/example", tmp_path / "copy")
    recipe = re.search(r"^\\&(\./embed.*?)^\.Ed", (copy / "prs-site.1").read_text(), re.M | re.S)[1]
    assert "(a copy)" in output("sh", "-ec", recipe.replace("\\e", "\\") + "./site --version",
                                **{**outside, "cwd": copy})

    def log_in(delegator):
        sent = json.dumps(assertion(new, chain(old, recover(delegator, new))))
        return output("./a.out", sent, input=old.id + old.key + CHALLENGE, **outside)

    for static in [], ["--static"]:
        flags = output("pkg-config", "--cflags", "--libs", *static, "libprs-rp", **outside)
        output("cc", "-Wall", "-Werror", "site.c", *shlex.split(flags), **outside)
        assert ("libprs-rp" in output("readelf", "-d", "a.out", **outside)) == (not static)
        assert log_in(old) == "Your security key was replaced.\nok\n"
        assert log_in(Credential(old.id)) == "bad_delegation\n"
        for shared in (prefix / "lib").glob("libprs-rp.so*"):
            shared.unlink()
