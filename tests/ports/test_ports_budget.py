"""ext/ports/flash/budget.h and docs/porting.md against a key whose room is full of long values."""
import json
import re
import subprocess

import pytest

from flash_log import cost, history, stored
from harness import BUILD, ROOT

pytestmark = [pytest.mark.long, pytest.mark.no_coverage]

ROOM = {"entries": 8, "steps": 8, "prints": 1}
UNITS = ["entries", "steps", "prints", "backups", "lineage", "deletions"]
ENDLESS = 150  # so many pages that the log never goes round, and keeps every chunk


def budget(**units):
    return json.loads(subprocess.check_output(
        [BUILD / "tests/small/small-budget", *(str(units.get(unit, 0)) for unit in UNITS)]))


def peak(device):
    """The most that the store has had to hold. Checks each value against its kind's budget."""
    limits, most = budget(), 0
    assert (device.state / "flash").read_bytes()[:8] == b"\xff" * 8, "the log has gone round"
    for committed, changes in history(device):
        costs = [(chr(name[0]), cost(name, value))
                 for name, value in [*committed.items(), *changes.items()]]
        assert [each for each in costs if each[1] > limits[each[0]]] == []
        most = max(most, sum(size for _, size in costs))
    return most


def test_key_whose_room_is_full_of_the_longest_values_keeps_to_its_budget(
        make_key, make_account, computer, tmp_path):
    def account(n):
        return make_account(f"{n}{'s' * 60}.{'i' * 61}.{'t' * 61}.{'e' * 59}.example",
                            user=b"u" * 64, discoverable=True)

    service = tmp_path / ("d" * (255 - len(f"{tmp_path}//service.db"))) / "service.db"
    service.parent.mkdir()
    old, middle, last = make_key(), make_key(), make_key()
    key = make_key(small=True, pages=ENDLESS, **ROOM)
    backups = [make_key("backup", small=True, pages=ENDLESS) for _ in range(2)]
    names = [letter * 64 for letter in "abc"]
    chains = [account(n).register(old) for n in range(4)]
    for backup in backups:
        computer.setup(old, backup, name=names[0], service=service, pool=16)
    computer.recover(backups[0], names[0], middle, name=names[1], yes=True)
    computer.recover(backups[0], names[1], key, name=names[2], yes=True)
    assert chains[0].outcome(key) == "recovered"
    own = [account(n).register(key) for n in range(4, 9)]
    assert computer.sync(key, status=None).status == 1, "the room is not full"
    assert chains[0].outcome(key) == "login"
    for each in own:
        computer.sync(key, status=None)
        assert each.outcome(key) == "login"
    computer.sync(key)
    own[0].register(key)
    computer.sync(key, status=None)
    computer.transfer(key, last, yes=True, status=None)
    assert chains[1].outcome(last) == "recovered"

    allowed = budget(**ROOM, backups=2, lineage=3, deletions=1)["key"]
    assert allowed / 3 < peak(key) <= allowed
    print(peak(key), "of", allowed)
    base, each = budget()["roster"]
    for backup in backups:
        assert peak(backup) <= base + each * sum(name[:1] == b"R" for name in stored(backup))


def test_porting_guide_has_the_figures_of_the_budget():
    def more(unit, **others):
        return budget(**others, **{unit: 1})["key"] - budget(**others)["key"]

    offers = more("entries", backups=1) - more("entries")
    example = budget(entries=8, steps=8, prints=2, backups=2, lineage=2, deletions=4)
    text = (ROOT / "docs/porting.md").read_text()
    text = text.split("## The storage budget")[1].split("\n## ")[0]
    assert {int(figure.replace(",", "")) for figure in re.findall(r"\d[\d,]*", text)} >= {
        budget()["key"], more("entries"), offers, more("steps"), more("prints"), more("backups"),
        more("lineage", backups=1), more("deletions"), *budget()["roster"], example["key"],
        example["pages"]}
