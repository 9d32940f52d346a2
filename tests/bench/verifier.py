"""libprs-rp and prs-rp beside their peers. docs/dev/performance.md gives the method."""
import ctypes
import json
import os
import statistics
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from fido2 import cbor

from harness import BUILD, program
from harness.chains import (
    AAGUID, DELEGATE, RECOVER, RP_ID, UP, UV, Credential, auth_data, ceremony, chain, client_data,
    envelope, recover, sha256, statement)
from harness.python_fido2 import AttestedCredentialData, Server
from harness.rp import b64, response, unb64

LOGINS, TURNS = 100, 101
THREAD_LOGINS, THREAD_TURNS = 2000, 15
SERVER = Server(RP_ID)


def signed(key, message, signature):
    return [b"\4" + key.cose[-2] + key.cose[-3], sha256(message), signature]


def make_login(recovers):
    """One login with a key of its own: as logins.c reads it, and as a line for prs-rp."""
    stored = signer = Credential()
    challenge, user, steps = os.urandom(32), os.urandom(32), []
    client = client_data(challenge=b64(challenge), crossOrigin=False)
    data = auth_data(UP | UV, count=2)
    if recovers:
        signer, backup = Credential(), Credential()
        step = recover(stored, signer, backup)
        delegation = statement(DELEGATE, stored.id, b"", backup.key)
        recovery = statement(RECOVER, sha256(delegation), signer.id, signer.key)
        steps = [signed(stored, delegation, step[5]), signed(backup, recovery, step[3])]
    signature = signer.sign(data + sha256(client))
    field = envelope(chain(stored, step), signature) if recovers else signature
    sent = response(signer.id, clientDataJSON=client, authenticatorData=data, signature=field,
                    userHandle=user)
    line = ceremony("login", [stored.stored(1)], sent, challenge=b64(challenge),
                    userHandle=b64(user))
    return ([signer.id, client, b"", data, field, user, challenge, stored.id, stored.key,
             [signed(signer, data + sha256(client), signature), *steps]],
            json.dumps(line).encode() + b"\n")


def python_fido2(line):
    """Raises an exception unless the login is good."""
    request = json.loads(line)
    stored, sent = request["credentials"][0], request["response"]["response"]
    stored_id = unb64(stored["id"])
    credential = AttestedCredentialData(
        AAGUID + len(stored_id).to_bytes(2, "big") + stored_id + unb64(stored["publicKey"]))
    SERVER.log_in(
        unb64(request["challenge"]), [credential], unb64(request["response"]["id"]),
        unb64(sent["clientDataJSON"]), unb64(sent["authenticatorData"]), unb64(sent["signature"]))


class Bench(ExitStack):
    """Makes jobs. Each is a function that takes one turn, and the clock that times it."""

    def __init__(self):
        super().__init__()
        self.root = Path(self.enter_context(TemporaryDirectory()))

    def file(self, name, content):
        (self.root / name).write_bytes(content)
        return self.root / name

    def process(self, *command, lines=(b"\n",), answer=b"ok\n"):
        child = self.enter_context(
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        clock = ctypes.c_int()
        assert ctypes.CDLL(None).clock_getcpuclockid(child.pid, ctypes.byref(clock)) == 0

        def turn():
            for line in lines:
                os.write(child.stdin.fileno(), line)
                assert child.stdout.readline().startswith(answer), command

        return turn, clock.value

    def in_c(self, *args):
        return self.process(BUILD / "tests/bench/bench-logins", *args)


def take_turns(turns, count, jobs):
    """For each job, the microseconds that one of its count logins took in each turn."""
    times = {name: [] for name in jobs}
    for _ in range(turns):
        for name, (turn, clock) in jobs.items():
            start = time.clock_gettime(clock)
            turn()
            times[name].append((time.clock_gettime(clock) - start) * 1e6 / count)
    return times


def row(work, beside, ours, peer, least=None, most=None):
    """With most, the ratio is of times; otherwise it is of rates."""
    ratio = statistics.median(a / b if most else b / a for a, b in zip(ours, peer))
    goal = f"at most {most}" if most else f"at least {least}" if least else ""
    missed = ratio > most if most else least and ratio < least
    print(f"  {work:<26}{beside:<28}{goal:<15}{ratio:5.2f} times the {'time' if most else 'rate'}:"
          f" {statistics.median(ours):.0f} and {statistics.median(peer):.0f} µs"
          + ("  MISSED" if missed else ""))


def one_core(bench, logins, lines):
    # On one core a process has stopped, and its clock is exact, by the time that it is read.
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    plain = bench.file("plain", cbor.encode(logins))
    steps = bench.file("steps", cbor.encode([make_login(True)[0] for _ in logins]))
    times = take_turns(TURNS, LOGINS, {
        "bare": bench.in_c("bare", plain),
        "library": bench.in_c("libprs-rp", plain),
        "alone": bench.in_c("libfido2-ready", plain),
        "libfido2": bench.in_c("libfido2", plain),
        "command": bench.process(program("prs-rp"), lines=lines,
                                 answer=b'{"ok":true,"kind":"login"'),
        "python": (lambda: [python_fido2(line) for line in lines], time.CLOCK_PROCESS_CPUTIME_ID),
        "node": bench.process("node", Path(__file__).with_name("simplewebauthn.mjs"),
                              bench.file("lines", b"".join(lines))),
        "three": bench.in_c("bare", steps),
        "recovery": bench.in_c("libprs-rp", steps),
    })
    os.sched_setaffinity(0, cores)
    work, ours = "Login in libprs-rp", times["library"]
    row(work, "libfido2", ours, times["libfido2"], least=1.6)
    row("", "its last call alone", ours, times["alone"])
    row("", "bare ECDSA", ours, times["bare"], most=1.15)
    work, ours = "Login through prs-rp", times["command"]
    row(work, "libfido2", ours, times["libfido2"], least=1.0)
    row("", "python-fido2", ours, times["python"])
    row("", "SimpleWebAuthn", ours, times["node"])
    row("Login with a recovery", "three bare verifications", times["recovery"], times["three"],
        most=1.15)


def two_cores(bench, logins):
    path = bench.file("many", cbor.encode(logins * (THREAD_LOGINS // LOGINS)))
    for way, least in ("libprs-rp", 1.8), ("bare", None):
        times = take_turns(THREAD_TURNS, THREAD_LOGINS, {
            "one": (bench.in_c(way, path)[0], time.CLOCK_MONOTONIC),
            "two": (bench.in_c(way, path, "--two-threads")[0], time.CLOCK_MONOTONIC)})
        row(f"Two threads, {way}", "one", [each / 2 for each in times["two"]], times["one"], least)


def main():
    print(__doc__)
    logins, lines = zip(*(make_login(False) for _ in range(LOGINS)))
    with Bench() as bench:
        one_core(bench, list(logins), lines)
        two_cores(bench, list(logins))


if __name__ == "__main__":
    main()
