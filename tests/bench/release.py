"""This build beside the first release, whose key is on mbedTLS. All state is in memory."""
import os
import shutil
import subprocess

from bench.key import LOGINS, SETUPS, SMALL, filled, set_up
from bench.recovery import ACCOUNTS, TURNS, Loss
from bench.rig import HEADING, Rig, in_turns, row
from harness import BUILD, ROOT

COMMIT = "4a9c302"
GOAL = 1 / 3


def build_release():
    """Gives its build directory, or None where it cannot be built."""
    source = BUILD / f"release-{COMMIT}"
    if not (source / "build/bin/prsctl").exists():
        shutil.rmtree(source, ignore_errors=True)
        source.mkdir()
        script = (f'git -C "$0" archive {COMMIT} | tar -x && meson setup build -Dtests=disabled'
                  " && ninja -C build authenticator/prs-key platform/prsctl && mkdir build/bin"
                  " && cp build/authenticator/prs-key build/platform/prsctl build/bin")
        if subprocess.run(["sh", "-c", script, ROOT], cwd=source, capture_output=True).returncode:
            return None
    return source / "build"


def main():
    print(__doc__)
    if not (release := build_release()):
        print(f"Skipped: it needs commit {COMMIT} in git, and Debian 12's mbedTLS and Meson.")
        return
    print(HEADING)
    builds = BUILD, release
    with Rig("in memory") as ours, Rig("in memory", release) as theirs:
        losses = [Loss(rig, ACCOUNTS) for rig in (ours, theirs)]
        row(f"Recovering {ACCOUNTS:,}, for each account", *in_turns(
            TURNS, *(lambda each=each: each.recover("in memory") for each in losses)), GOAL)
        row("prsctl setup, for each offer", *in_turns(
            SETUPS, *(lambda each=each: set_up(each) for each in builds)), GOAL)
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
        row("Login", *in_turns(
            LOGINS, *(filled(rig, "key", SMALL).log_in for rig in (ours, theirs))), GOAL)


if __name__ == "__main__":
    main()
