#!/usr/bin/python3
"""Sums up the branches that the counts in a gcov build show as taken, and checks each floor.

usage: branches.py BUILD [PATH...]. For each path it also lists the lines with a branch not taken.
"""
import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

FLOORS = {"ext": 90, "rp-verifier": 90, "platform/lib": 79}  # per cent
# Where the objects are. The extension is compiled twice, the second time with PRS_SMALL_KEY.
VARIANTS = [["ext", "rp-verifier", "platform"], ["tests/small"]]

Branches = dict[tuple[str, int, int], list[bool]]


def read(build: Path) -> Branches:
    """A line that has another number of branches in the second variant counts once for each."""
    taken: Branches = {}
    for objects in VARIANTS:
        report = subprocess.check_output([
            "gcovr", "--json=-", *(f"--filter={folder}/" for folder in FLOORS),
            *(build / each for each in objects)])
        for file in json.loads(report)["files"]:
            for line in file["lines"]:
                counts = [branch["count"] for branch in line["branches"]]
                before = taken.setdefault(
                    (file["file"], line["line_number"], len(counts)), [False] * len(counts))
                before[:] = [earlier or count > 0 for earlier, count in zip(before, counts)]
    return taken


def main(build: str, *paths: str) -> int:
    folders: dict[str, list[bool]] = defaultdict(list)
    for (file, number, _), taken in sorted(read(Path(build)).items()):
        for folder in Path(file).parents[:-1]:
            if any(map(folder.is_relative_to, FLOORS)):
                folders[str(folder)] += taken
        if file.startswith(paths) and not all(taken):
            print(f"{file}:{number}: {sum(taken)} of {len(taken)}:",
                  Path(file).read_text().splitlines()[number - 1].strip())
    print(f"{'':30}{'taken':>6}{'of':>6}")
    for name, taken in sorted(folders.items()):
        if taken:
            print(f"{name:30}{sum(taken):6}{len(taken):6}{sum(taken) / len(taken):8.1%}")
    short = [name for name, floor in FLOORS.items()
             if not folders[name] or 100 * sum(folders[name]) < floor * len(folders[name])]
    for name in short:
        print(f"{name}/ has fewer than {FLOORS[name]}% of its branches taken", file=sys.stderr)
    return 1 if short else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
