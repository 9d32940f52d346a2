"""An allocation or a write that fails loses nothing, and the next run finishes the job.

A sample of the points is tried; docs/dev/testing.md says how PRS_EVERY_FAILURE tries more.
"""
import collections
import errno
import itertools
import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pytest

from harness import program
from scene import VERBS

STRIDE = int(os.environ.get("PRS_EVERY_FAILURE", 0))
LASTING_STRIDE = 5
KINDS = ["allocation", "write"]
SAMPLE = [("setup", "write"), ("sync", "allocation"), ("recover", "allocation")]
COMPLAINT = re.compile(r"^(prsctl: (?!warning)|prs-key: (?!--presence))\S", re.M)
FALSE_BLAME = re.compile("forged|damaged|does not have the|changed on the way|Wrong PIN")
OWN_FRAME = re.compile(r"/(?:prsctl|prs-key)\+(0x\w+)\)")
THRIFT = "detect_leaks=0:malloc_context_size=2:quarantine_size_mb=1"

HAS_ASAN = b"__asan_init" in Path(program("prsctl")).read_bytes()
pytestmark = [pytest.mark.asan, pytest.mark.skipif(not HAS_ASAN, reason="only ASan sees the leaks")]


@dataclass
class Outcome:
    status: int  # of prsctl, or None if it crashed or the device did not start
    message: str
    report: str  # of ASan
    log: list  # of tests/preload/failing.c

    @property
    def own_frames(self):
        return [int(frame, 16) for frame in self.log if frame.startswith("+")]

    @property
    def library_is_at_fault(self):
        """Each leak, or the crash, is in the very call into a library that met the failure."""
        stacks = [stack for stack in self.report.split("\n\n")
                  if "#0" in stack and "Indirect leak" not in stack]
        return bool(stacks) and all(self.own_frames == [
            int(offset, 16) + 1 for offset in OWN_FRAME.findall(stack)]
            for stack in stacks)


class Victim:
    """The program of a scene in which a call is made to fail."""

    def __init__(self, stage, name, preloaded, directory):
        self.scene, self.name, self.preloaded, self.directory = stage, name, preloaded, directory
        self.device = getattr(stage, name, None)
        self.checked, self.states = set(), set()

    def run(self, error, point=None, lasting=False, whole_stacks=False):
        target = self.device or self.scene.computer
        log = Path(tempfile.mkdtemp(dir=self.directory), "log")
        normal = target.env
        if self.device:
            self.device.clear_log()
        target.env = {
            **normal, **self.preloaded, "FAIL_WITH": str(error), "FAIL_LOG": str(log),
            **({"FAIL_AT": point} if point else {}), **({"FAIL_ON": "1"} if lasting else {})}
        target.env["ASAN_OPTIONS"] += (
            f":{THRIFT}:detect_leaks=1:log_path={log.parent}/report:exitcode=0:symbolize=0"
            ":handle_abort=1" + whole_stacks * ":fast_unwind_on_malloc=0:malloc_context_size=99")
        try:
            self.scene.reset()
            result = self.scene.run()
            status, message = result.status, result.stderr
        except AssertionError:
            status, message = None, self.device.log() if self.device else ""
            if self.device:  # ASan's report of a crash is in its own file, and is judged from there
                self.device.clear_log()
        target.env = normal
        if self.device:
            if status == 1 and not lasting:  # the same process must succeed on a second run
                self.scene.finish(lose_key=False)
            self.device.stop()
        report = "".join(file.read_text() for file in log.parent.glob("report.*"))
        return Outcome(status, message, report, log.read_text().splitlines())

    def points(self, error):
        """Lists the points that can fail, each with the name of its library or "ours"."""
        outcome = self.run(error)
        assert (outcome.status, outcome.report) == (0, ""), outcome
        return [(point, Path(file).name.split(".")[0] or "ours")
                for point, file in (line.split(" ") for line in outcome.log)]

    def fail(self, error, point, source, lasting):
        """Runs the command with a failure at this point, and returns a word for the outcome."""
        outcome = self.run(error, point, lasting)
        if not outcome.log:
            assert source != "ours" and (outcome.status, outcome.report) == (0, ""), outcome
            return "not reached"
        if outcome.report:
            outcome = self.run(error, point, lasting, whole_stacks=True)
            assert source == "libcrypto" and outcome.library_is_at_fault, outcome
            verdict = f"the library {'leaked' if 'LeakSanitizer' in outcome.report else 'crashed'}"
        elif outcome.status == 0:
            verdict = "carried on"
        else:
            assert outcome.status in (None, 1), outcome
            assert COMPLAINT.search(outcome.message), outcome
            assert not FALSE_BLAME.search(outcome.message), outcome
            verdict = "stopped"
        self.check(outcome, verdict)
        return verdict

    def check(self, outcome, verdict):
        """Finishes the job, once for each call path and state on disk.

        Once for each state, the key is then lost and its account recovered.
        """
        state = self.scene.written()
        if (path := (*outcome.own_frames, state, verdict)) in self.checked:
            return
        if verdict == "carried on":
            if self.device:
                self.device.start()
            self.scene.check(lose_key=True)
        elif outcome.status != 1 or not self.device or state not in self.states:
            self.scene.finish(lose_key=state not in self.states)
        self.checked.add(path)
        self.states.add(state)


@pytest.fixture(autouse=True)
def only_the_victim_is_searched_for_leaks(monkeypatch):
    monkeypatch.setenv("ASAN_OPTIONS", THRIFT)


@pytest.fixture(scope="module")
def tried():
    """The points tried so far. Commands and devices share their start, so points repeat."""
    return set()


def chosen(points, name):
    """Gives each point to try, and whether its failure lasts."""
    if not STRIDE:
        steady = [each for each in points if each[1] in ("ours", "libsqlite3")]
        return [(*steady[len(steady) * 3 // 4], name == "key")]
    points = [each for n, each in enumerate(points) if each[1] == "ours" or n % STRIDE == 0]
    return [*((*each, False) for each in points),
            *((*each, True) for each in points[::LASTING_STRIDE] if each[1] != "libcrypto")]


@pytest.mark.parametrize("verb, kind", itertools.product(VERBS, KINDS) if STRIDE else SAMPLE)
def test_failure_is_survived_and_loses_nothing(scene, kind, preload, tmp_path, tried):
    faults, tally = [], collections.Counter()
    for name in "prsctl", "key", *(["backup"] if "backup" in scene.devices else []):
        victim = Victim(scene, name, preload("failing"), tmp_path)
        points = victim.points(errno.ENOMEM if kind == "allocation" else errno.EIO)
        assert len(points) > 20
        if STRIDE and kind == "allocation":
            points = [each for each in points if each not in tried]
            tried.update(points)
        for point, source, lasting in chosen(points, name):
            error = errno.ENOMEM if kind == "allocation" else errno.ENOSPC if lasting else errno.EIO
            try:
                tally[name, source, victim.fail(error, point, source, lasting)] += 1
            except AssertionError as fault:
                faults.append(f"{name} at {point} in {source}, {lasting=}: {fault}")
                print(faults[-1], flush=True)
    for what, count in sorted(tally.items()):
        print(count, *what, sep="\t")
    assert not faults and any(verdict != "not reached" for *_, verdict in tally)


@pytest.mark.parametrize("verb", ["sync"])
def test_libraries_that_cannot_start_are_out_of_memory(scene, preload, tmp_path):
    victim = Victim(scene, "prsctl", preload("failing"), tmp_path)
    firsts = {source: point for point, source in reversed(victim.points(errno.ENOMEM))}
    for source in "libcbor", "libcrypto":  # at the key's getInfo, and at OpenSSL's context
        assert victim.run(errno.ENOMEM, firsts[source]).message == "prsctl: Out of memory.\n"
