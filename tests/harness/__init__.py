"""Where the tests find the programs and the outside test data."""
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("PRS_BUILD", "build")
SANITIZED = "sanitize" in BUILD.name


def program(name, build=BUILD):
    return str(build / "bin" / name)


def preloading(name, directory):
    """An environment that preloads tests/preload/name.c, which is built in that directory."""
    library = directory / f"{name}.so"
    if not library.exists():
        subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", library,
                        ROOT / f"tests/preload/{name}.c"], check=True)
    return {"LD_PRELOAD": str(library), "ASAN_OPTIONS": "verify_asan_link_order=0"}


def outside_data(name):
    """A file that its licence keeps out of this repository. Skips the test where it is absent."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"../shared/data/{name} is absent", allow_module_level=True)
    return path
