#!/usr/bin/python3
"""Checks every #include of the tree against the order in docs/dev/architecture.md.

usage: layers.py [ROOT]. It prints one line for each fault, and exits with 1 if there is any.

The order is that page's tables whose first heading is "Part" or "Layer". Each source file belongs
to one part. A part may be divided into layers, and then each of its files belongs to one of those.
An include from one part to another, or from one layer to another of the same part, must be
allowed by the row of the file that has it.
"""
import graphlib
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

PAGE = "docs/dev/architecture.md"
HEADING = re.compile(r"\| (Part|Layer) \| Files \| Job \| May include \|$")
LITERAL_OR_COMMENT = re.compile(
    r"""("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')|/\*.*?\*/|//[^\n]*""", re.S)
INCLUDE = re.compile(r'\s*#\s*include(?:_next)?\b\s*(?:"([^"]+)"|<([^>]+)>)?')


@dataclass(frozen=True)
class Row:
    kind: str  # "part" or "layer"
    name: str
    files: tuple[str, ...]  # patterns, as matches() takes them
    allowed: tuple[str, ...]  # patterns, and the names of rows
    unrestricted: bool
    line: int


def matches(pattern: str, file: str) -> bool:
    """A pattern is one file, FOLDER/ for the files directly in it, or FOLDER/** for all below."""
    if pattern.endswith("/**"):
        return file.startswith(pattern.removesuffix("**"))
    return pattern in (file, f"{os.path.dirname(file)}/")


def read_rows(page: str) -> Iterator[Row]:
    kind = None
    for number, line in enumerate(page.splitlines(), 1):
        if heading := HEADING.match(line):
            kind = heading[1].lower()
        elif not line.startswith("|"):
            kind = None
        elif kind and not line.startswith("|--"):
            name, files, *_, allowed = (cell.strip() for cell in line.strip("|").split("|"))
            yield Row(kind, name.strip("`"), tuple(re.findall(r"`(.+?)`", files)),
                      tuple(re.findall(r"`(.+?)`", allowed)), allowed == "anything", number)


def read_includes(source: str) -> Iterator[tuple[int, str | None, bool]]:
    """Gives each include's line, its name or None for a macro, and whether it is in quotes.

    Conditions are not evaluated, because the order holds for every build.
    """
    # Splicing lines and dropping comments would change line numbers, so \r marks each lost line.
    text = LITERAL_OR_COMMENT.sub(
        lambda found: found[1] or " " + "\r" * len(re.findall(r"[\r\n]", found[0])),
        source.replace("\\\n", "\r"))
    number = 1
    for line in text.split("\n"):
        if found := INCLUDE.match(line.replace("\r", "")):
            yield number, found[1] or found[2], found[1] is not None
        number += 1 + line.count("\r")


class Tree:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        listing = subprocess.check_output(
            ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"],
            cwd=root, text=True)
        files = sorted({name for name in listing.split("\0") if (root / name).is_file()})
        self.sources = [name for name in files if name.endswith((".c", ".h"))]
        self.build_files = [PurePosixPath(name) for name in files
                            if os.path.basename(name) == "meson.build"]
        self.include_directories = [
            file.parent / directory for file in self.build_files
            for arguments in re.findall(r"\binclude_directories\((.*?)\)", self.read(file), re.S)
            for directory in re.findall(r"'(.*?)'", arguments)]
        self.rows = list(read_rows(self.read(PAGE)))

    def read(self, file: str | PurePosixPath) -> str:
        return (self.root / file).read_text(errors="replace")

    def row_of(self, kind: str, file: str) -> Row | None:
        """Where several rows match a file, the one with the narrowest pattern has it."""
        claims = [((len(pattern.removesuffix("**")), not pattern.endswith("**")), row)
                  for row in self.rows if row.kind == kind
                  for pattern in row.files if matches(pattern, file)]
        return max(claims, key=lambda claim: claim[0])[1] if claims else None

    def resolve(self, file: str, name: str, quoted: bool) -> set[str]:
        """The files of the tree that an include may mean.

        A name in quotes is first looked for beside the file. After that come the include
        directories: those that any meson.build names, and the folder of each meson.build above the
        file, which Meson adds by itself. Which of them a target has is not known here, so every
        match counts.
        """
        def look_in(folders: list[PurePosixPath]) -> set[str]:
            paths = ((self.root / folder / name).resolve() for folder in folders)
            return {str(path.relative_to(self.root)) for path in paths
                    if path.is_file() and path.is_relative_to(self.root)}

        source = PurePosixPath(file)
        beside = look_in([source.parent]) if quoted else set()
        return beside or look_in(self.include_directories + [
            each.parent for each in self.build_files if each.parent in source.parents])

    def allows(self, row: Row, file: str) -> bool:
        """Whether the files of this row may include that file."""
        other = self.row_of(row.kind, file)
        return (other == row or row.unrestricted or (other and other.name) in row.allowed
                or any(matches(pattern, file) for pattern in row.allowed))


def check_rows(tree: Tree) -> Iterator[str]:
    if not tree.rows:
        yield f"{PAGE}:1: there is no table of parts"
    seen: set[str] = set()
    for row in tree.rows:
        where = f"{PAGE}:{row.line}"
        for each in (row.name, *row.files):
            if f"{row.kind} {each}" in seen:
                yield f"{where}: {each} is listed twice"
            seen.add(f"{row.kind} {each}")
        names = {other.name for other in tree.rows if other.kind == row.kind}
        for pattern in (*row.files, *(each for each in row.allowed if each not in names)):
            if not any(matches(pattern, file) for file in tree.sources):
                yield f"{where}: {pattern} names no {row.kind} and no source file"


def check_circles(tree: Tree) -> Iterator[str]:
    for kind in ("part", "layer"):
        owners = {file: row for file in tree.sources if (row := tree.row_of(kind, file))}
        uses = {row: {other for file, other in owners.items()
                      if other != row and tree.allows(row, file)}
                for row in tree.rows if row.kind == kind}
        try:
            graphlib.TopologicalSorter(uses).prepare()
        except graphlib.CycleError as error:
            circle: list[Row] = error.args[1][:0:-1]
            start = circle.index(min(circle, key=lambda row: row.line))
            names = " -> ".join(row.name for row in circle[start:] + circle[:start + 1])
            yield f"{PAGE}:{circle[start].line}: the order of {kind}s has a circle: {names}"


def check_listed(tree: Tree) -> Iterator[str]:
    layered = {tree.row_of("part", file) for file in tree.sources if tree.row_of("layer", file)}
    for file in tree.sources:
        part = tree.row_of("part", file)
        if part is None:
            yield f"{file}:1: no part in {PAGE} lists this file or its folder"
        elif part in layered and tree.row_of("layer", file) is None:
            yield f"{file}:1: no layer of {part.name} in {PAGE} lists this file or its folder"


def check_includes(tree: Tree, file: str) -> Iterator[str]:
    part = tree.row_of("part", file)
    if part is None or part.unrestricted:
        return
    for number, name, quoted in read_includes(tree.read(file)):
        if name is None:
            yield f"{file}:{number}: an include must name its file, so that it can be checked"
            continue
        targets = tree.resolve(file, name, quoted)
        if quoted and not targets:
            yield f'{file}:{number}: "{name}" is not in the tree; a system header goes in <>'
        for target in sorted(targets):
            row = tree.row_of("layer", file) if tree.row_of("part", target) == part else part
            if row is not None and not tree.allows(row, target):
                yield (f"{file}:{number}: includes {target}, but the {row.kind} {row.name} may "
                       f"include {'only ' + ', '.join(row.allowed) if row.allowed else 'no other'}"
                       f" ({PAGE}:{row.line})")


def main(root: str = str(Path(__file__).resolve().parents[2])) -> int:
    tree = Tree(Path(root))
    faults = [*check_rows(tree), *check_circles(tree), *check_listed(tree)]
    for file in tree.sources:
        faults += check_includes(tree, file)
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
