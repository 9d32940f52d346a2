"""Two keys for the commands: another maker's, and a prs-key that has a backup."""
import tempfile

import pytest
from scripted_key import PIN, ScriptedKey

from harness.commands import run


@pytest.fixture
def other_key():
    with tempfile.TemporaryDirectory(prefix="prs-") as directory:
        key = ScriptedKey(f"{directory}/socket")
        yield key
        key.close()


@pytest.fixture
def paired(key, backup, tmp_path):
    run("prsctl", "setup", "--key", key, "--backup", backup, "--name", "blue", "--pool", 4,
        "--service", tmp_path / "service.db", "--yes", pin=PIN)
    return key
