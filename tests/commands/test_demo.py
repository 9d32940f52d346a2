"""demo/story.py tells its story, notices a program that misbehaves, and cleans up."""
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from harness import BUILD, ROOT, program
from harness.daemon import PATIENCE


@pytest.fixture
def start(tmp_path):
    """start(directory, ...) runs the demo with those first on PATH. It must leave nothing."""
    scratch, started = tmp_path / "scratch", []
    scratch.mkdir()

    def start(*first):
        path = os.pathsep.join(map(str, [*first, BUILD / "bin", os.defpath]))
        started.append(subprocess.Popen(
            [sys.executable, ROOT / "demo/story.py"], cwd=scratch, text=True,
            env={**os.environ, "PATH": path, "TMPDIR": str(scratch), "HOME": str(scratch)},
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
            start_new_session=True))
        return started[-1]

    yield start
    assert list(scratch.iterdir()) == []
    for demo in started:
        with pytest.raises(ProcessLookupError):
            os.killpg(demo.pid, signal.SIGKILL)


def test_the_demo_recovers_transfers_and_revokes(start):
    demo = start()
    output, errors = demo.communicate(timeout=PATIENCE)
    assert (demo.returncode, errors) == (0, "")
    assert [output.count(f'"{answer}"') for answer in (
        "recovered", "transferred", "revoked", "last_credential", "unknown_credential")
    ] == [4, 4, 1, 1, 6]


@pytest.mark.parametrize("name, script, words", [
    ("prsctl", '[ "$1" = sync ] || exec REAL "$@"', "Now all are"),
    ("prs-rp", "REAL | sed s/unknown_credential/other/", "Every site refused the old key"),
])
def test_the_demo_fails_if_a_program_does_not_do_as_told(start, tmp_path, name, script, words):
    stand_in = Path(tmp_path, name)
    stand_in.write_text(f"#!/bin/sh\n{script.replace('REAL', program(name))}\n")
    stand_in.chmod(0o700)
    demo = start(tmp_path)
    output, errors = demo.communicate(timeout=PATIENCE)
    assert demo.returncode == 1 and words in errors and words not in output


def test_the_demo_cleans_up_when_it_is_stopped(start, tmp_path):
    stand_in = Path(tmp_path, "prsctl")
    stand_in.write_text('#!/bin/sh\nkill "$PPID"\nexec sleep 60\n')
    stand_in.chmod(0o700)
    demo = start(tmp_path)
    assert demo.communicate(timeout=PATIENCE)[1] == "demo: stopped\n"
    assert demo.returncode == 1
