"""prs-key: logins, registrations and offers. Times are for one."""
import os
import subprocess

from fido2.cose import CoseKey

from bench.rig import HEADING, PLACES, Rig, in_turns, register, row, timed
from harness import BUILD, program
from harness.commands import lines
from harness.files import sql
from harness.operations import HASH, listed

LARGE, SMALL = 10_000, 100
LOGINS, TURNS, BATCH = 1000, 30, 5
SETUPS, DEFAULT_POOL = 5, 2048
FLAGS = ["--attestation", "self"]  # the default adds a certificate, which no protocol needs

# The key signs its login to the service, which verifies that, and commits the taking of an offer.
# The key makes the credential, signs the attestation, verifies the offer, signs the delegation and
# the core, and commits. The service commits the record, and the key that it is stored.
REGISTRATION = {"generate": 1, "sign": 4, "verify": 2, "commit": 4}
OFFER = {"generate": 1, "sign": 1}


class Client:
    """python-fido2, at a key that has these credentials."""

    def __init__(self, key, credentials):
        self.key, self.ctap, self.credentials = key, key.ctap(), list(credentials)
        self.site = 0

    def register(self):
        return timed(lambda: self.credentials.append(register(self.ctap, len(self.credentials))),
                     1, self.key)

    def log_in(self, named=True):
        self.site = (self.site + 7919) % len(self.credentials)
        credential, replies = self.credentials[self.site], []
        request = f"{self.site}.example", HASH, listed(credential) if named else None
        taken = timed(lambda: replies.append(self.ctap.get_assertion(*request)), 1, self.key)
        replies[0].verify(HASH, CoseKey.parse(credential.public_key))
        return taken

    def copy(self, rig, name):
        return Client(rig.key(name, like=self.key, flags=FLAGS), self.credentials)


def filled(rig, name, count):
    client = Client(rig.key(name, flags=FLAGS), [])
    for _ in range(count):
        client.register()
    return client


def command(key):
    subprocess.run([program("prs-cred"), "-M", "-x", key.path], check=True,
                   input=lines(HASH, "example.org", "user", HASH), stdout=subprocess.DEVNULL)


def pair(rig, key, pool):
    computer = rig.computer()
    computer.setup(key, rig.key("backup", "backup"), pool=pool)
    return computer


def set_up(build):
    """The time for each offer of the default pool, from new devices on."""
    with Rig("in memory", build) as rig:
        computer, key, backup = rig.computer(), rig.key("key"), rig.key("backup", "backup")
        taken = timed(lambda: computer.setup(key, backup, pool=None), DEFAULT_POOL, key, backup)
        unused = sql(computer.service, "SELECT count(sealed) FROM offers WHERE holder = 0")
        assert unused == [(DEFAULT_POOL,)], unused
        return taken


def beside_openssl(small, operations):
    row("Login beside a signature, in memory",
        *in_turns(LOGINS, small.log_in, lambda: operations.time({"sign": 1}, SMALL)))
    row("prsctl setup beside its curve operations, in memory",
        *in_turns(SETUPS, lambda: set_up(BUILD), lambda: operations.time(OFFER, DEFAULT_POOL)))


def login(small, place):
    with Rig(place) as rig:
        paired, unpaired = small.copy(rig, "paired"), small.copy(rig, "unpaired")
        pair(rig, paired.key, SMALL)
        row(f"Login, paired beside unpaired, {place}",
            *in_turns(LOGINS, paired.log_in, unpaired.log_in), 1.03)


def registration(small):
    with Rig("on disk") as rig:
        key, made = small.copy(rig, "key").key, TURNS * (1 + BATCH)
        computer, operations = pair(rig, key, 2 * made), rig.operations(key)
        whole, call, needed = in_turns(
            TURNS, lambda: timed(lambda: command(key), 1, key),
            lambda: operations.time({"register_covered": 1}, BATCH, key),
            lambda: operations.time(REGISTRATION, BATCH))
        (cover,) = computer.status(key)["backups"]
        assert (cover["covered"], cover["uncovered"]) == (SMALL + made, 0)
        row("Registration by prs_dev_make_cred(), on disk", call, needed)
        row("Registration by prs-cred -M -x, on disk", whole, needed)


def scale(large, small):
    print(f"With {LARGE:,} credentials beside {SMALL}, on disk:")
    with Rig("on disk") as rig:
        clients = large.copy(rig, "large"), small.copy(rig, "small")
        row("  Login with an allow list", *in_turns(LOGINS, *(each.log_in for each in clients)))
        row("  Login with none",
            *in_turns(LOGINS, *(lambda each=each: each.log_in(False) for each in clients)))
        row("  Registration", *in_turns(SMALL, *(each.register for each in clients)))


def main():
    print(__doc__, HEADING, sep="\n")
    # All run on one core, because a key that shares its client's core answers sooner.
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with Rig("in memory") as rig:
        small = filled(rig, "small", SMALL)
        beside_openssl(small, rig.operations())
        for place in PLACES:
            login(small, place)
        registration(small)
        scale(filled(rig, "large", LARGE), small)


if __name__ == "__main__":
    main()
