#!/usr/bin/python3
"""Removes each check that tests/data/checks lists, and sees the test that it names fail.

The work is done in a copy of the tree.
"""
import argparse
import importlib
import json
import multiprocessing
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TABLES = ROOT / "tests/data/checks"
UNIT_LIMIT = 900  # seconds; it only keeps a unit test from hanging
TIMED_OUT = 124  # the exit status of timeout(1)
REDUNDANT = "redundant:"
ROW = re.compile(r"\t(?:(\w+): )?(.+?)(?: => (.+))?")
# Comments and the joints of a long string are no tokens.
TOKEN = re.compile(r'/\*.*?\*/|"\n\s*"|(\.\.\.|\w+|\S)', re.DOTALL)
TEST = re.compile(r"^(?:def test_|TEST\((?:test_)?)(\w+)", re.MULTILINE)


class Fault(Exception):
    """The table or the tree is wrong, so that nothing can be said of a check."""


@dataclass
class Check:
    row: str
    file: str
    program: str
    test: str
    function: str | None
    code: str
    replacement: str

    def __str__(self) -> str:
        return f"{self.row}: {self.file}: {self.code}"


def read_table(table: Path) -> Iterator[Check]:
    file = program = test = ""
    for number, line in enumerate(table.read_text().splitlines(), 1):
        if row := ROW.fullmatch(line):
            yield Check(f"{table.name}:{number}", file, program, test, row[1], row[2], row[3] or "")
        elif line.startswith("["):
            file, program = line.strip("[]").split()
        elif line and not line.startswith("#"):
            test = line


def tokens(text: str) -> list[re.Match[str]]:
    return [token for token in TOKEN.finditer(text) if token[1]]


def match_end(words: list[str], at: int, pattern: list[str]) -> int | None:
    for wanted in pattern:
        if wanted == "...":
            depth = 0
            while at < len(words) and (depth := depth + {"(": 1, ")": -1}.get(words[at], 0)) >= 0:
                at += 1
        elif words[at:at + 1] == [wanted]:
            at += 1
        else:
            return None
    return at


def without(check: Check, source: str) -> str:
    found = tokens(source)
    if check.function:
        body = re.search(rf"^{check.function}\(.*?^}}", source, re.MULTILINE | re.DOTALL)
        found = [token for token in found if body and body.start() <= token.start() < body.end()]
    words, pattern = [token[0] for token in found], [token[0] for token in tokens(check.code)]
    spans = [(found[at].start(), found[end - 1].end())
             for at, word in enumerate(words)
             if word == pattern[0] and (end := match_end(words, at, pattern))]
    if len(spans) != 1:
        raise Fault(f"{check}: matches {len(spans)} times")
    [(start, end)] = spans
    return source[:start] + check.replacement.replace("@", source[start:end]) + source[end:]


@cache
def test_files() -> dict[str, list[Path]]:
    files: dict[str, list[Path]] = {}
    for path in [*ROOT.glob("tests/*/test_*.py"), *ROOT.glob("tests/unit/*/test_*.c")]:
        for name in TEST.findall(path.read_text()):
            files.setdefault(name, []).append(path.relative_to(ROOT))
    return files


def test_file(check: Check) -> Path:
    files = test_files().get(check.test.partition("[")[0], [])
    if len(files) != 1:
        raise Fault(f"{check}: {len(files)} tests have the name {check.test}")
    return files[0]


class Copy:
    """The tree, built without optimisation."""

    def __init__(self, tree: Path):
        self.tree, self.build, self.log = tree, tree / "build", tree / "log"
        self.stale: list[Path] = []
        files = subprocess.check_output(["git", "ls-files", "-co", "--exclude-standard"], cwd=ROOT)
        for name in files.decode().splitlines():
            if (ROOT / name).is_file():
                (tree / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / name, tree / name)
        self.need("meson", "setup", "build", "-Dbuildtype=plain", "-Dtests=enabled")
        targets = json.loads((self.build / "meson-info/intro-targets.json").read_text())
        self.programs = {each["name"]: Path(each["filename"][0]).relative_to(self.build)
                         for each in targets if each["type"] == "executable"
                         and each["build_by_default"] and not each["name"].startswith("test_")}
        (self.build / "bin").mkdir()
        for name, path in self.programs.items():
            (self.build / "bin" / name).symlink_to(self.build / path)

    def run(self, *command: str | Path) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            command, cwd=self.tree, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT, text=True, errors="replace")

    def unit(self, program: Path) -> subprocess.CompletedProcess[str]:
        done = self.run("timeout", "--foreground", str(UNIT_LIMIT), self.build / program)
        if done.returncode == TIMED_OUT:
            raise Fault(f"{program} did not end:\n{done.stdout}")
        return done

    def need(self, *command: str | Path) -> None:
        if (done := self.run(*command)).returncode != 0:
            raise Fault(f"{command[0]} failed:\n{done.stdout}")

    def pytest(self, *arguments: str) -> bool:
        """Whether all pass. It forks, since the imports take longer than most of the tests."""
        pytest, *_ = map(importlib.import_module, ["pytest", "fido2.client", "cryptography.x509"])

        def run() -> None:
            os.chdir(self.tree)
            os.environ.update(PRS_BUILD="build", PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
            sys.stdout = sys.stderr = self.log.open("w")
            sys.exit(pytest.main(["-v", "--tb=native", f"--basetemp={self.tree}/tmp", *arguments]))

        child = multiprocessing.get_context("fork").Process(target=run)
        child.start()
        child.join()
        return child.exitcode == 0

    def pass_tests(self, checks: list[Check]) -> None:
        units = {file.with_suffix("") for file in map(test_file, checks) if file.suffix == ".c"}
        self.need("ninja", "--quiet", "-C", "build", *self.programs.values(), *units)
        for unit in units:
            if (done := self.unit(unit)).returncode != 0:
                raise Fault(f"{unit} failed:\n{done.stdout}")
        tests = {f"{file}::test_{check.test}" for check in checks
                 if (file := test_file(check)).suffix == ".py"}
        if tests and not self.pytest(*sorted(tests)):
            raise Fault(f"pytest failed:\n{self.log.read_text()}")

    def test_fails(self, check: Check) -> bool:
        """An error in its set-up does not count: that shows only that the program is broken."""
        file, path = test_file(check), self.tree / check.file
        target = file.with_suffix("") if file.suffix == ".c" else self.programs[check.program]
        source = path.read_text()
        path.write_text(without(check, source))
        built = self.run("ninja", "--quiet", "-C", "build", target, *self.stale)
        path.write_text(source)
        self.stale = [target]
        if built.returncode != 0:
            raise Fault(f"{check}: does not compile:\n{built.stdout}")
        if file.suffix == ".c":
            output = self.unit(target).stdout
            return re.search(rf"FAILED +\] (test_)?{check.test}\n", output) is not None
        self.pytest("-x", f"{file}::test_{check.test}")
        return " FAILED " in self.log.read_text()


def matches(check: Check) -> bool:
    try:
        without(check, (ROOT / check.file).read_text())
        if not check.test.startswith(REDUNDANT):
            test_file(check)
        return True
    except (Fault, FileNotFoundError) as fault:
        print(fault)
        return False


def is_noticed(copy: Copy, check: Check) -> bool:
    try:
        if copy.test_fails(check):
            return True
        print(f"{check}: {check.test} does not fail without it")
    except Fault as fault:
        print(fault)
    return False


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev mutate", description=__doc__)
    parser.add_argument("-n", action="store_true", help="only see that the tables fit the tree")
    parser.add_argument("only", nargs="*", metavar="PATH|ROW",
                        help="the checks under a path, or on one row, such as ext.txt:12")
    options = parser.parse_args()
    checks = [check for table in sorted(TABLES.glob("*.txt")) for check in read_table(table)
              if not options.only or check.row in options.only
              or check.file.startswith(tuple(options.only))]
    if not checks:
        parser.error("the tables have no such check")
    if not all([matches(check) for check in checks]):
        return 1
    if options.n:
        return 0
    tested = [check for check in checks if not check.test.startswith(REDUNDANT)]
    with tempfile.TemporaryDirectory(prefix="prs-mutate-") as directory:
        try:
            (copy := Copy(Path(directory))).pass_tests(tested)
        except Fault as fault:
            sys.exit(f"With no check removed, {fault}")
        noticed = sum(is_noticed(copy, check) for check in tested)
    print(f"{noticed} of {len(tested)} checks are noticed by their tests, "
          f"and {len(checks) - len(tested)} more are redundant.")
    return 0 if noticed == len(tested) else 1


if __name__ == "__main__":
    sys.exit(main())
