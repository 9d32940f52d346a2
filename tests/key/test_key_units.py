"""The systemd user units, as they would be installed."""
import json
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from harness import BUILD


@pytest.mark.parametrize("name", ["prs-key.service", "prs-watch.service"])
def test_unit_is_valid_and_runs_an_installed_program_with_its_options(name, tmp_path):
    installed = json.loads((BUILD / "meson-info/intro-installed.json").read_text())
    built = {to: source for source, to in installed.items()}
    [unit] = [source for to, source in built.items() if to.endswith(f"/lib/systemd/user/{name}")]
    text = Path(unit).read_text()
    command, *options = shlex.split(re.search("^ExecStart=(.*)", text, re.MULTILINE)[1])
    subprocess.run([built[command], *options, "--help"], check=True)

    (tmp_path / name).write_text(text.replace(command, built[command]))
    run = subprocess.run(["systemd-analyze", "--user", "--man=no", "verify", tmp_path / name],
                         env={"XDG_RUNTIME_DIR": tmp_path, "HOME": tmp_path},
                         capture_output=True, text=True)
    # systemd-analyze exits 0 after a setting that it cannot read, and only warns.
    assert run.returncode == 0 and name not in run.stderr, run.stderr
