"""What the benchmarks of the key and of recovery share. See docs/dev/performance.md."""
import ctypes
import resource
import shutil
import statistics
import subprocess
import time
from collections import namedtuple
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import BUILD
from harness.key import Key
from harness.operations import ES256, HASH, account
from harness.prsctl import Computer

PLACES = {"in memory": "/dev/shm", "on disk": BUILD}
HEADING = (f"{'':50}{'elapsed, ms':^25}{'processor time, ms':^25}\n"
           f"{'':50}{2 * '     ours     peer  ratio'}   goal")

Time = namedtuple("Time", "elapsed processor")


def _now(processes):
    """Processor time is that of these processes, and of the commands that have ended."""
    clock, ended = ctypes.c_int(), resource.getrusage(resource.RUSAGE_CHILDREN)
    used = ended.ru_utime + ended.ru_stime
    for process in processes:
        assert ctypes.CDLL(None).clock_getcpuclockid(process.pid, ctypes.byref(clock)) == 0
        used += time.clock_gettime(clock.value)
    return Time(time.perf_counter(), used)


def timed(job, count, *parties):
    """The time for one of the count things that the job does, with the help of the parties."""
    processes = [party.process for party in parties]
    start = _now(processes)
    job()
    return Time(*((end - begin) / count for begin, end in zip(start, _now(processes))))


def median(times):
    return Time(*map(statistics.median, zip(*times)))


def in_turns(turns, *jobs):
    """The median of the times that each job gives."""
    return [median(times) for times in zip(*([job() for job in jobs] for _ in range(turns)))]


def verdict(figure, most):
    return f"{most:7.3g}{'holds' if figure <= most else 'MISSED':>8}" if most else ""


def row(work, ours, peer, goal=None):
    """A goal is for the ratio of processor times."""
    figures = "".join(f"{a * 1000:9.3f}{b * 1000:9.3f}{a / b:7.2f}" for a, b in zip(ours, peer))
    print(f"{work:<50}{figures}{verdict(ours.processor / peer.processor, goal)}", flush=True)


def register(ctap, number):
    """A passkey at a site of its own, made as a browser does. Gives the credential."""
    made = ctap.make_credential(HASH, {"id": f"{number}.example"}, account("alice"), [ES256],
                                options={"rk": True})
    return made.auth_data.credential_data


class Operations:
    """A running bench-operations."""

    def __init__(self, process):
        self.process = process

    def time(self, operations, count, *parties):
        """The time for a set of operations, such as {"sign": 2}, out of count such sets."""
        def job():
            self.process.stdin.write(
                "".join(f"{name} {each * count}\n" for name, each in operations.items()))
            self.process.stdin.flush()
            assert all(self.process.stdout.readline() == "done\n" for _ in operations)

        return timed(job, count, self, *parties)


class Rig(ExitStack):
    """A directory in one of PLACES, and the processes of one build that work in it."""

    def __init__(self, place, build=BUILD):
        super().__init__()
        self.build = build
        self.root = Path(self.enter_context(TemporaryDirectory(dir=PLACES[place]))).resolve()
        self.sockets = Path(self.enter_context(TemporaryDirectory()))

    def key(self, name, role="key", like=None, flags=()):
        """A running device, which is new or has a copy of an idle one's state."""
        key = Key(self.sockets / name, role, flags=flags, build=self.build)
        key.state = self.root / name
        if like:
            shutil.copytree(like.state, key.state)
        self.callback(key.stop)
        return key.start()

    def computer(self, name="computer"):
        return Computer(self.root / name, self.build)

    def operations(self, key=None):
        return Operations(self.enter_context(subprocess.Popen(
            [BUILD / "tests/bench/bench-operations", self.root / "bare.db",
             *([key.path] if key else [])],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)))
