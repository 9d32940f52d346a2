"""kill -9 loses nothing, and running the command again finishes the job.

The kills come before and after every message of a sync, at a fifth of those of the longer commands,
and at a sample of the changes to files. PRS_EVERY_KILL=1 kills each program on both sides of every
message, and at every change, which takes some minutes.
"""
import itertools
import os
import signal

import pytest

from harness.relay import Relay
from scene import VERBS

pytestmark = [pytest.mark.long, pytest.mark.no_coverage]

EVERY = bool(os.environ.get("PRS_EVERY_KILL"))


def cut(scene, point, victim):
    """Runs the command and kills at that message. Gives None if there are not so many."""
    messages = itertools.count()
    killed = []

    def watch(device, _):
        if next(messages) != point:
            return False
        killed.append(device)
        if victim == "prsctl":
            scene.computer.kill()
        else:
            device.process.kill()
        return True

    option = "to" if scene.verb == "recover" else "key"
    with Relay(scene.key, watch) as key, Relay(scene.backup, watch) as backup:
        relays = {option: key, "backup": backup}
        result = scene.run(**{name: relays[name] for name in scene.devices})
    if not killed:
        assert result.status == 0, result.text
        return None
    if victim == "device":
        killed[0].kill()
    return result


@pytest.mark.parametrize("victim", ["prsctl", "device"])
@pytest.mark.parametrize("verb", VERBS)
def test_kill_before_and_after_each_message_loses_nothing(scene, victim):
    states = set()
    for point in itertools.count():
        exchange, is_reply = divmod(point, 2)
        if not EVERY and (exchange + is_reply) % 2 != (victim == "device"):
            continue
        if not EVERY and scene.verb != "sync" and exchange % 5 != 0:
            continue
        scene.reset()
        if (result := cut(scene, point, victim)) is None:
            break
        if victim == "prsctl":
            assert result.status == -signal.SIGKILL
        elif result.status != 0:  # the last message only ends a ceremony
            assert result.status == 1
            assert "Nothing is lost" in result.stderr or "prs-key is running" in result.stderr
        # Once for each state that a kill leaves on disk, the key is lost afterwards as well.
        state = scene.written()
        scene.finish(lose_key=state not in states)
        states.add(state)
    assert point > 20 and len(states) > 2
    print(f"{point} points, {len(states)} states")


@pytest.mark.parametrize("verb, victim", [
    (verb, victim) for verb in VERBS for victim in ("prsctl", "key", "backup")
    if (verb, victim) != ("sync", "backup")])
def test_kill_inside_a_commit_loses_nothing(scene, victim, dying):
    target = scene.computer if victim == "prsctl" else getattr(scene, victim)
    normal, kills = target.env, 0
    for point in itertools.count(1) if EVERY else itertools.count(6, 83):
        target.env = {**normal, **dying(point)}
        scene.reset()
        result = scene.run()
        target.env = normal
        if result.status == 0:
            break
        if victim == "prsctl":
            assert result.status == -signal.SIGKILL
        else:
            assert result.status == 1 and "Nothing is lost" in result.stderr
            target.kill()
        scene.finish(lose_key=True)
        kills += 1
    assert kills > 0
    print(f"{kills} points")


@pytest.mark.parametrize("verb", ["recover"])
def test_new_key_lost_at_any_stage_of_a_recovery_strands_no_account(scene):
    computer, account, states, kinds = scene.computer, scene.account, set(), set()
    for point in itertools.count(1, 2 if EVERY else 4):  # replies
        scene.reset()
        if cut(scene, point, "prsctl") is None:
            break
        if scene.written() in states:
            continue
        states.add(scene.written())
        # If the new key can log in already, the site forgets the first key.
        kinds.add(account.outcome(scene.key, pin=False))
        scene.key.kill()

        scene.spare.start()
        standings = {key["name"]: key["standing"] for key in computer.status(scene.backup)["keys"]}
        advice = "recover the earlier key instead"
        if "mine" in standings:
            finished = standings["lost"] == "recovered"
            stderr = computer.recover(
                scene.backup, "mine", scene.spare, status=0 if finished else 1).stderr
            if "no good record" not in stderr:
                advice = None if finished else 'Recover "lost" as well'
            assert advice is None or advice in stderr
        if advice:
            # There is no question where the spare key has taken over from the unfinished one.
            computer.recover(scene.backup, "lost", scene.spare, yes="instead" in advice)
        assert account.outcome(scene.spare, listed=False, pin=False) == "recovered"
        assert len(account.assertions) == 1
    assert kinds == {"the key has no credential", "recovered"}
