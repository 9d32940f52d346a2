"""Runs prsctl as a user does: with a home directory, and a program that gives the PINs."""
import json
import os
import re
import subprocess
import threading
from dataclasses import dataclass
from pathlib import Path

from harness import BUILD, program
from harness.daemon import PATIENCE, SANITIZER_REPORT

PINS = {"key": "key's PIN", "backup": "backup's PIN"}
ASKPASS = """#!/bin/sh
printf '%s\\n' "$1" >>"${0%/*}/prompts"
case $1 in
Invitation*) exec cat "${0%/*}/invitation.pin" ;;
*"for the backup"*) exec cat "${0%/*}/backup.pin" ;;
*PIN* | *assphrase*) exec cat "${0%/*}/key.pin" ;;
*) head -n 1 "${0%/*}/lines" && sed -i 1d "${0%/*}/lines" ;;
esac
"""


@dataclass
class Result:
    status: int
    stdout: str
    stderr: str
    prompts: list  # what PRS_ASKPASS was asked

    @property
    def text(self):
        return self.stdout + self.stderr

    @property
    def would_recover(self):
        """A drill's count of credentials, by the name of each key. A drill has no JSON."""
        return {name: int(count) for name, count in re.findall(
            r'"(.+)": (\d+) credentials? would recover', self.stdout)}


def arguments(verb, **options):
    """include_deleted=True gives --include-deleted, and a device gives its path."""
    words = [verb]
    for name, value in options.items():
        if value is not None and value is not False:
            words.append("--" + name.replace("_", "-"))
            if value is not True:
                words.append(str(getattr(value, "path", value)))
    return words


def _reaching(web, options):
    """The options that send chains to a harness.web.Web or into files, never to a real host."""
    assert web or "out" in options
    return {"yes": True, **(web.options if web else {}), **options}


class Computer:
    """A user's computer. Its home starts empty, and its commands have no terminal.

    prefix goes before each command and env into its environment; both may be changed.
    """

    def __init__(self, directory, build=BUILD):
        self.directory, self.build = Path(directory), build
        self.home = self.directory / "home"
        self.home.mkdir(parents=True)
        self.service = self.home / ".local/share/prs-recovery/service.db"
        askpass = self.directory / "askpass"
        askpass.write_text(ASKPASS)
        askpass.chmod(0o700)
        self.prefix = []
        self.env = {name: value for name, value in os.environ.items()
                    if not name.startswith("XDG_") and not name.lower().endswith("_proxy")}
        self.env.update(HOME=str(self.home), PRS_ASKPASS=str(askpass))
        self.process, self._starting = None, threading.Lock()
        for role, pin in PINS.items():
            self.types(role, f"{pin}\n".encode())

    def types(self, role, line):
        """Sets what PRS_ASKPASS prints for devices of this role, or for "invitation"."""
        (self.directory / f"{role}.pin").write_bytes(line)

    def will_type(self, *lines):
        """Sets the answers, in turn, to the prompts for shares and recovery codes."""
        (self.directory / "lines").write_text("".join(f"{line}\n" for line in lines))

    def run(self, *words, status=0, name="prsctl", stdin=b""):
        """Fails the test on another exit status, unless status is None."""
        prompts = self.directory / "prompts"
        prompts.write_text("")
        # The command may reach a Relay, which calls kill(), before Popen has returned.
        with self._starting:
            self.process = subprocess.Popen(
                [*self.prefix, program(name, self.build), *words], env=self.env, cwd=self.home,
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                start_new_session=True)
        with self.process:
            try:
                output = self.process.communicate(stdin, timeout=10 * PATIENCE)
            finally:
                self.process.kill()
        result = Result(self.process.returncode, *(each.decode() for each in output),
                        prompts.read_text().splitlines())
        assert not SANITIZER_REPORT.search(result.stderr), result.stderr
        assert status in (None, result.status), f"{words} gave {result.status}:\n{result.text}"
        return result

    def kill(self):
        """Sends SIGKILL to the running command. Returns True, which makes a Relay hang up."""
        with self._starting:
            self.process.kill()
        return True

    def prsctl(self, verb, status=0, **options):
        return self.run(*arguments(verb, **options), status=status)

    def setup(self, key, backup, pool=6, **options):
        return self.prsctl("setup", key=key, backup=backup, pool=pool, **options)

    def sync(self, key, **options):
        return self.prsctl("sync", key=key, **options)

    def drill(self, backup, **options):
        return self.prsctl("drill", backup=backup, **options)

    def recover(self, backup, lost, to, **options):
        return self.prsctl("recover", backup=backup, lost=lost, to=to, **options)

    def transfer(self, key, to, **options):
        return self.prsctl("transfer", key=key, to=to, **options)

    def push(self, key, web=None, **options):
        return self.prsctl("push", key=key, **_reaching(web, options))

    def revoke(self, backup, lost, web=None, **options):
        return self.prsctl("revoke", backup=backup, lost=lost, **_reaching(web, options))

    def retire(self, key, lost, **options):
        return self.prsctl("retire", key=key, lost=lost, **{"yes": True, **options})

    def rotate(self, key, **options):
        return self.prsctl("rotate", key=key, **options)

    def status(self, device, **options):
        """The parsed output of status --json."""
        options[device.role] = device
        return json.loads(self.prsctl("status", json=True, **options).stdout)

    def refused_at(self, key, **options):
        """The names of the key's backups whose service refuses it. Fails if no service does."""
        return [backup["name"] for backup in self.status(key, status=1, **options)["backups"]
                if backup.get("refused")]
