"""What "meson install" puts in place. "./dev package" tries the Debian packages themselves."""
import json
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from harness import BUILD, ROOT

pytestmark = pytest.mark.skipif(BUILD.name != "build", reason="only the plain build is installed")

PROGRAMS = ["prs-assert", "prs-conform", "prs-cred", "prs-custodian", "prs-key", "prs-rp",
            "prs-service", "prs-token", "prsctl"]

# Each prints the completions of the last of its arguments, by the file in $0.
SHELLS = {
    "bash": ("bash-completion/completions/", """
        . "$0"; COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        read -ra spec < <(complete -p "$1")
        "${spec[-2]}" "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}" """),
    "zsh": ("zsh/site-functions/_", """
        setopt extendedglob; words=("$@") CURRENT=$# PREFIX=$@[-1]
        compadd() { print -- ${(M)@[2,-1]:#$PREFIX*} }; compset() { }; _files() { }
        grep -qx "#compdef $1" $0 && . $0 """),
}


def output(*command, **options):
    return subprocess.check_output(command, text=True, **options)


def introspect(what):
    return json.loads((BUILD / f"meson-info/intro-{what}.json").read_text())


def option(name):
    return next(each["value"] for each in introspect("buildoptions") if each["name"] == name)


@pytest.fixture(scope="module")
def configured():
    return option("prefix")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory, configured):
    root = tmp_path_factory.mktemp("root")
    output("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", root)
    return Path(f"{root}{configured}")


@pytest.fixture(params=SHELLS)
def complete(request, prefix):
    folder, script = SHELLS[request.param]

    def completions(line):
        words = line.split(" ")
        return set(output(request.param, "-c", script, f"{prefix}/share/{folder}{words[0]}", *words,
                          env={"PATH": f"{prefix}/bin:/usr/bin:/bin"}).split())

    return completions


def documented_flags(prefix, name):
    """The long ones, and each letter of the short ones."""
    page = (prefix / f"share/man/man1/{name}.1").read_text()
    words = re.findall(r"(?:\bFl|(?<=\|)) (-?[\w-]+)", page)
    return {f"-{flag}" for word in words for flag in ([word] if word[0] == "-" else word)}


def test_each_program_has_help_and_the_version_of_the_packages(prefix):
    assert sorted(path.name for path in (prefix / "bin").iterdir()) == PROGRAMS
    version = re.search(r"\((.*?)\)", (ROOT / "debian/changelog").read_text())[1]
    for name in PROGRAMS:
        assert output(prefix / "bin" / name, "--version") == f"{name} {version}\n"
        assert f"{name}(1)" in output(prefix / "bin" / name, "--help")


def test_each_program_completes_flags_that_its_manual_page_describes(prefix, complete):
    for name in PROGRAMS:
        flags = complete(f"{name} -")
        assert {"--help", "--version"} <= flags <= documented_flags(prefix, name), name


def test_completion_knows_verbs_their_flags_and_choices(complete):
    assert complete("prsctl re") == {"recover", "retire", "revoke"}
    assert complete("prsctl sync --w") == {"--watch", "--write-off"}
    assert complete("prsctl shares --n") == {"--name", "--need"}
    assert complete("prsctl veto --v") == complete("prs-key --state ") == set()
    assert complete("prs-key --role ") == {"key", "backup"}
    assert complete("prs-service --sign-up i") == {"invitation"}
    assert {"-M", "-V", "-x", "--service"} <= complete("prs-cred -")


def test_programs_and_libraries_are_hardened(prefix):
    libraries = list(prefix.rglob("libprs-*.so"))
    assert len(libraries) == 2
    for path in [*(prefix / "bin").iterdir(), *libraries]:
        elf = output("readelf", "--wide", "--segments", "--dynamic", "--dyn-syms", path)
        for sign in ("file type is DYN", "GNU_RELRO", "BIND_NOW", "GNU_STACK .* RW ",
                     "__stack_chk_fail", r"__\w+_chk@"):
            assert re.search(sign, elf), (path.name, sign)
        assert not re.search("RPATH|RUNPATH|TEXTREL", elf), path.name


def test_pkg_config_names_all_that_the_static_platform_library_needs(prefix, tmp_path):
    [archive] = prefix.rglob("libprs-platform.a")
    query = ["env", f"PKG_CONFIG_PATH={archive.parent}/pkgconfig", "pkg-config"]
    needs = output(*query, "--print-requires", "--print-requires-private", "libprs-platform")
    output("cc", "-xc", "-", "-xnone", "-o", tmp_path / "a.out", f"-L{archive.parent}",
           "-Wl,--whole-archive", archive, "-Wl,--no-whole-archive",
           *output(*query, "--libs", *needs.splitlines()).split(), input="int main(void) {}")


def test_units_and_manual_pages_name_installed_files(prefix, configured):
    files = [*prefix.rglob("*.service"), *(prefix / "share/man").rglob("*.[17]")]
    named = {name for path in files
             for name in re.findall(rf"{re.escape(configured)}/([\w./-]+)", path.read_text())}
    assert {"bin/prs-custodian", "share/prsrecovery/70-prs-key.rules"} <= named
    assert [name for name in named if not (prefix / name).exists()] == []


def test_custodian_takes_the_command_line_of_its_unit(prefix, tmp_path):
    unit = (prefix / "lib/systemd/system/prs-custodian.service").read_text()
    settings = dict(re.findall(r"^(\w+)=(.*)", unit, re.M))
    (tmp_path / settings["StateDirectory"]).mkdir()
    variables = settings["Environment"].replace("%S", str(tmp_path)).replace(":8471", ":0")
    command, arguments = settings["ExecStart"].split('" ')
    line = f"{variables}; exec {shlex.quote(str(prefix))}/bin/{Path(command).name} {arguments}"
    with subprocess.Popen(line, shell=True, stdout=subprocess.PIPE, text=True) as server:
        ready = server.stdout.readline()
        server.terminate()
    assert "http://127.0.0.1:" in ready and server.returncode == 0
    assert (tmp_path / "prs-custodian/custodian.db").exists()


def test_each_installed_file_is_in_one_debian_package(prefix):
    lists = " ".join(path.read_text() for path in (ROOT / "debian").glob("*.install"))
    lists = lists.replace("vendor-completions", "site-functions").replace("lib/*", option("libdir"))
    patterns = re.findall(r"\busr/(\S+)", lists)
    listed = output("bash", "-c", f"find {' '.join(patterns)} ! -type d", cwd=prefix).split()
    assert sorted(listed) == sorted(output("sh", "-c", "find * ! -type d", cwd=prefix).split())
