#!/usr/bin/python3
"""Compiles ext/ for a Cortex-M4, prints what each role takes, and holds the key role to budget.

Code is instructions and constants, as linked with every public function of the role in use; the
budget is for the total with ext/wire. State is struct prs_ext.
Stack is the deepest path of GCC's call graph, without the host's callbacks.
"""
import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

EXT = Path(__file__).resolve().parents[2] / "ext"
CC = ["arm-none-eabi-gcc", "-mcpu=cortex-m4", "-mthumb", "-std=c11", "-Os", "-ffreestanding",
      "-fno-optimize-sibling-calls", "-ffunction-sections", "-fdata-sections", "-Wall", "-Wextra",
      "-Wconversion", f"-I{EXT}/include", *(["-Werror"] if os.getenv("PRS_WERROR") else [])]
BUILDS = {
    "key": (["key"], ["-DPRS_NO_BACKUP_ROLE"]),
    "small key": (["key"], ["-DPRS_NO_BACKUP_ROLE", "-DPRS_SMALL_KEY"]),
    "backup": (["backup"], ["-DPRS_NO_KEY_ROLE"]),
    "small key and backup": (["key", "backup"], ["-DPRS_SMALL_KEY"]),
}
C_LIBRARY = ["memcmp", "memcpy", "memmove", "memset", "strlen"]  # all that it may need
BUDGET = {"total": 32 * 1024, "state": 2 * 1024, "stack": 4 * 1024}

NODE = re.compile(r'node: \{ title: "([^"]+)" label: "[^"]*\\n(\d+) bytes \((\w+)')
EDGE = re.compile(r'edge: \{ sourcename: "([^"]+)" targetname: "([^"]+)"(?: label: "([^"]+)")?')
SECTION = re.compile(r"^ \.(?:text|rodata|data|bss)\S*\s+0x\w+\s+(0x\w+) (\S+)$", re.MULTILINE)
# The functions in struct prs_role_table. Each role's function has the member's name.
ROLE_FUNCTIONS = ["run", "confirm_terms"]


@dataclass
class Size:
    code: int
    wire: int
    state: int
    stack: int

    @property
    def total(self) -> int:
        return self.code + self.wire


def run(*command: str | Path, cwd: Path, text: str | None = None) -> str:
    return subprocess.run(command, cwd=cwd, input=text, stdout=subprocess.PIPE, text=True,
                          check=True).stdout


def compile_part(work: Path, part: str, flags: list[str]) -> list[Path]:
    (work / part).mkdir()
    run(*CC, *flags, "-fcallgraph-info=su", "-c", *sorted((EXT / part).glob("*.c")),
        cwd=work / part)
    return sorted((work / part).glob("*.o"))


def public_functions(work: Path, objects: list[Path]) -> list[str]:
    names = re.findall(r" T (prs_ext_\w+)", run("arm-none-eabi-nm", *objects, cwd=work))
    return names + ["prs_write_envelope"] * ("prs_ext_answer" in names)


def indirect_targets(place: str, functions: list[str]) -> list[str]:
    path, line, _ = place.rsplit(":", 2)
    source = Path(path).read_text().splitlines()[int(line) - 1]
    for member in ROLE_FUNCTIONS:
        if f"->{member}(" in source:
            return [name for name in functions if name.split(":")[-1] == member]
    if "host->" not in source:
        sys.exit(f"{place}: cannot tell what this calls")
    return []


def deepest_stack(objects: list[Path], roots: list[str]) -> int:
    graph = "".join(path.with_suffix(".ci").read_text() for path in objects)
    frames = {}
    for name, size, kind in NODE.findall(graph):
        if kind != "static":
            sys.exit(f"{name} has a frame of no fixed size")
        frames[name] = int(size)
    calls: dict[str, list[str]] = {}
    for caller, callee, place in EDGE.findall(graph):
        calls.setdefault(caller, []).extend(
            indirect_targets(place, list(frames)) if callee == "__indirect_call" else [callee])

    @cache
    def depth(name: str) -> int:
        return frames.get(name, 0) + max(map(depth, calls.get(name, [])), default=0)

    return max(map(depth, roots))


def measure(work: Path, wire: list[Path], roles: list[str], flags: list[str]) -> Size:
    objects = [path for part in ["common", *roles] for path in compile_part(work, part, flags)]
    roots = public_functions(work, objects + wire)
    run(*CC, "-nostdlib", "-Wl,--gc-sections,-Map=map,-e,prs_ext_init",
        *(f"-Wl,--defsym={name}=prs_ext_init" for name in C_LIBRARY),
        *(f"-Wl,--require-defined={name}" for name in roots), *objects, *wire, cwd=work)
    linked = (work / "map").read_text().split("Linker script and memory map")[1]
    sections = [(int(size, 16), Path(path)) for size, path in SECTION.findall(linked)]
    state = run(*CC, "-S", "-o-", "-xc", "-", cwd=work,
                text='#include "prs/ext.h"\nstruct prs_ext state;')
    return Size(code=sum(size for size, path in sections if path in objects),
                wire=sum(size for size, path in sections if path in wire),
                state=int(re.findall(r"\.size\s+state, (\d+)", state)[0]),
                stack=deepest_stack(objects + wire, roots))


def main() -> int:
    over = []
    print(f"{'Cortex-M4, bytes':22}{'role':>7}{'+ wire/':>9}{'= total':>8}"
          f"{'state':>7}{'stack':>7}")
    with tempfile.TemporaryDirectory() as directory:
        wire = compile_part(Path(directory), "wire", [])
        for name, (roles, flags) in BUILDS.items():
            work = Path(tempfile.mkdtemp(dir=directory))
            size = measure(work, wire, roles, flags)
            print(f"{name:22}{size.code:7}{size.wire:9}"
                  f"{size.total:8}{size.state:7}{size.stack:7}")
            over += [f"{name}: the {what} is over {most} bytes"
                     for what, most in BUDGET.items()
                     if roles == ["key"] and getattr(size, what) > most]
    for line in over:
        print(line, file=sys.stderr)
    return 1 if over else 0


if __name__ == "__main__":
    sys.exit(main())
