"""Runs the tutorial's commands at a terminal, and compares their output with it and the README."""
import os
import re
import select
import signal
import subprocess
import tempfile
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import pytest

from harness import BUILD, ROOT
from harness.daemon import PATIENCE
from harness.terminal import Terminal

PAGE = (ROOT / "docs/tutorial.md").read_text()
# Each block of commands, with the output that the page shows for it. The first one builds.
BUILDING, *STEPS = re.findall(r"^```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", PAGE, re.M | re.S)
END = "-- end of a block --\n"
ANSWERS = {r"PIN.*: \Z": "1234\n", r"\[y/N\] \Z": "n\n"}


def as_seen(text):
    """What stays on the screen, with the pairing code and the temporary directory masked."""
    text = re.sub(r"^.*\r| +$", "", text, flags=re.M)
    text = re.sub(r"(?<=pairing code is )\d{3} \d{3}", "CODE", text)
    return re.sub(r"/\S*/tmp\.\w+/", "DIRECTORY/", text)


@contextmanager
def bash(script, terminal):
    """Runs at the top of a tree that has only a build. Whatever it starts ends with it."""
    with tempfile.TemporaryDirectory(prefix="prs-") as top:
        (Path(top) / "build").symlink_to(BUILD)
        env = {"PATH": os.defpath, "HOME": top, "TMPDIR": top}
        with subprocess.Popen(["setsid", "--ctty", "bash", "-c", script], cwd=top, env=env,
                              stdin=terminal.theirs, stdout=terminal.theirs,
                              stderr=terminal.theirs) as process:
            try:
                yield
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)


def run_as_a_reader(blocks):
    """Answers each prompt as the page says to, and gives what each block printed."""
    screen = ""
    with closing(Terminal()) as terminal, bash(f"echo {END}".join([*blocks, ""]), terminal):
        while screen.count(END) < len(blocks):
            assert select.select([terminal.ours], [], [], PATIENCE)[0], screen
            screen = (screen + os.read(terminal.ours, 4096).decode()).replace("\r\n", "\n")
            for prompt, keys in ANSWERS.items():
                if re.search(prompt, screen):
                    terminal.type(keys)
    return screen.split(END)[:-1]


@pytest.fixture(scope="module")
def transcript():
    """Each block of the tutorial, with what it really printed."""
    blocks = [commands for commands, _ in STEPS]
    # A device removes its socket when it stops.
    *printed, still_plugged_in = run_as_a_reader([*blocks, "find . -type s\n"])
    assert still_plugged_in == ""
    return list(zip(blocks, map(as_seen, printed)))


def test_tutorial_shows_what_its_commands_print(transcript):
    assert BUILDING == ("./dev build\n", "")
    assert PAGE.count("```text") == sum(bool(output) for _, output in STEPS)
    assert transcript == [(commands, as_seen(output)) for commands, output in STEPS]
    assert re.findall(r"^example.org (\w+ \w+)", "".join(output for _, output in transcript),
                      re.M) == ["accepts blue", "refuses green", "accepts green", "refuses blue",
                                "accepts green"]


def test_readme_shows_lines_of_the_tutorials_run_in_their_order(transcript):
    excerpt = re.search(r"^```console\n(.*?)^```", (ROOT / "README.md").read_text(), re.M | re.S)[1]
    shown = [re.sub(r"^\$ | +#.*", "", line) for line in excerpt.splitlines() if line != "..."]
    # Each search goes on from where the last one ended.
    real = iter("".join(commands + output for commands, output in transcript).splitlines())
    assert shown and [line for line in shown if line not in real] == []
