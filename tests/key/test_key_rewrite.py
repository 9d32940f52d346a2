"""What a change of passphrase says when it cannot write."""
import os
import subprocess

import pytest

from harness import program
from harness.daemon import PATIENCE

# Root ignores a file's mode unless it drops this capability.
BOUND_BY_MODES = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


@pytest.mark.parametrize("protected, named", [("state.db", "state.db"), (".", "state.db.new")])
def test_change_of_passphrase_names_the_file_that_cannot_be_written(make_key, protected, named):
    key = make_key()
    key.stop()
    before = (key.state / "state.db").read_bytes()
    (key.state / protected).chmod(0o500)
    askpass = key.directory / "askpass"
    askpass.write_text("#!/bin/sh\necho a passphrase\n")
    askpass.chmod(0o700)
    done = subprocess.run(
        [*BOUND_BY_MODES, program("prs-key"), "--state", key.state, "--set-passphrase"],
        env={**os.environ, "PRS_ASKPASS": str(askpass)}, capture_output=True, text=True,
        timeout=PATIENCE)
    (key.state / protected).chmod(0o700)
    assert (done.returncode, done.stderr) == (1, (
        f"prs-key: nothing was changed, since {key.state / named} cannot be written: "
        "Permission denied\n"))
    assert (key.state / "state.db").read_bytes() == before
