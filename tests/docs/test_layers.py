"""tests/tools/layers.py finds each kind of fault, in small trees that are made for it."""
import re
import subprocess
import sys

import pytest

from harness import ROOT

PAGE = "docs/dev/architecture.md"
ORDER = """\
| Part | Files | Job | May include |
|---|---|---|---|
| `low` | `low/**` | | nothing |
| `api` | `high/include/prs/` | | nothing |
| `high` | `high/lib/**` | | `low`, `api` |
| `program` | `program/` | | `api`, `high/lib/base/shared.h` |
| `tests` | `tests/**` | | anything |

| Layer | Files | Job | May include |
|---|---|---|---|
| `base` | `high/lib/base/` | | nothing |
| `verbs` | `high/lib/verbs/` | | `base` |

| Another table | Files |
|---|---|
| `ignored` | `nowhere/` |
"""
TREE = {
    PAGE: ORDER,
    "low/meson.build": "root = include_directories('..')\n",
    "low/low.h": "#include <stdio.h>\n",
    "low/deep/low.c": '#include "../low.h"\n',
    "high/meson.build": "public = include_directories('include')\n",
    "high/include/prs/api.h": "",
    "high/lib/base/base.h": '#include "low/low.h"\n#include <prs/api.h>\n',
    "high/lib/base/shared.h": '#include "base.h"\n',
    "high/lib/verbs/verb.h": '#include "high/lib/base/base.h"\n',
    "program/main.c": '#include "prs/api.h"\n#include "high/lib/base/shared.h"\n',
    "tests/test.h": '#include "high/lib/verbs/verb.h"\n',
}


@pytest.fixture
def faults(tmp_path):
    """Checks TREE with some files added or replaced, and returns the lines of its report."""
    def check(changes):
        for name, text in {**TREE, **changes}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        subprocess.run(["git", "init", "-q", tmp_path], check=True)
        done = subprocess.run([sys.executable, ROOT / "tests/tools/layers.py", tmp_path],
                              capture_output=True, text=True)
        assert done.returncode == (1 if done.stderr else 0)
        return done.stderr.splitlines()
    return check


def test_tree_that_keeps_the_order_passes(faults):
    assert faults({}) == []


@pytest.mark.parametrize("include", [
    '#include "high/lib/verbs/verb.h"',
    "#include <high/lib/verbs/verb.h>",
    '#include "../verbs/verb.h"',
    '#include "lib/verbs/verb.h"',  # from the folder of high/meson.build
    "#include <prs/../../lib/verbs/verb.h>",
    '  #  include/* why */"../verbs/verb.h" // because',
    '#include \\\n"../verbs/verb.h"',
])
def test_include_of_a_higher_layer_is_found_however_it_is_spelt(faults, include):
    before = '/*\n * "A file.\n */\n#define OPENING \\\n"/*"\n#if 0\n'
    assert faults({"high/lib/base/bad.c": f"{before}{include}\n#endif /* 0 */\n"}) == [
        "high/lib/base/bad.c:7: includes high/lib/verbs/verb.h, but the layer base may include "
        f"no other ({PAGE}:11)"]


@pytest.mark.parametrize("file, name, target, rule", [
    ("low/deep/bad.c", "prs/api.h", "high/include/prs/api.h", "low may include no other"),
    ("high/lib/verbs/bad.c", "tests/test.h", "tests/test.h", "high may include only low, api"),
    # That program may include another file of this folder, which itself includes this one.
    ("program/bad.c", "high/lib/base/base.h", "high/lib/base/base.h", "program may include only"),
])
def test_include_of_a_part_that_the_row_does_not_name_is_found(faults, file, name, target, rule):
    [fault] = faults({file: f'#include "{name}"\n'})
    assert fault.startswith(f"{file}:1: includes {target}, but the part {rule}")


def test_file_beside_the_source_wins_only_for_a_name_in_quotes(faults):
    [fault] = faults({"low/deep/prs/api.h": "",
                      "low/deep/both.c": '#include "prs/api.h"\n#include <prs/api.h>\n'})
    assert fault.startswith("low/deep/both.c:2: includes high/include/prs/api.h")


def test_symbolic_link_counts_as_the_file_that_it_points_to(faults, tmp_path):
    (tmp_path / "low").mkdir()
    (tmp_path / "low/alias.h").symlink_to("../high/include/prs/api.h")
    [fault] = faults({"low/bad.c": '#include "alias.h"\n'})
    assert fault.startswith("low/bad.c:1: includes high/include/prs/api.h")


def test_include_in_a_comment_does_not_count(faults):
    assert faults({"low/good.c": '/*\n#include "prs/api.h"\n */\n// #include "prs/api.h"\n'}) == []


@pytest.mark.parametrize("include, words", [
    ("#include HEADER", "must name its file"),
    ('#include "elsewhere.h"', "is not in the tree"),
])
def test_include_that_cannot_be_followed_is_a_fault(faults, include, words):
    [fault] = faults({"low/bad.c": include})
    assert fault.startswith("low/bad.c:1: ") and words in fault


@pytest.mark.parametrize("file, missing", [
    ("new/new.c", "no part"),
    ("program/deep/new.h", "no part"),
    ("high/lib/new/new.c", "no layer of high"),
    ("high/lib/new.c", "no layer of high"),
])
def test_file_in_a_folder_that_is_not_listed_is_a_fault(faults, file, missing):
    [fault] = faults({file: ""})
    assert fault.startswith(f"{file}:1: {missing} ")


def test_file_that_git_ignores_is_not_checked(faults):
    assert faults({".gitignore": "/build\n", "build/made.c": ""}) == []


def test_narrowest_pattern_has_a_file(faults):
    order = ORDER.replace("`high/include/prs/` |", "`high/include/prs/`, `low/deep/low.c` |")
    [fault] = faults({PAGE: order})
    assert fault.startswith("low/deep/low.c:1: includes low/low.h, but the part api ")


@pytest.mark.parametrize("files, allowed, fault", [
    ("low/**", "`high`", "3: the order of parts has a circle: low -> high -> low"),
    ("low/**", "`program/main.c`",
     "3: the order of parts has a circle: low -> program -> high -> low"),
    ("high/lib/base/", "`verbs`", "11: the order of layers has a circle: base -> verbs -> base"),
    ("low/**", "`gone`", "3: gone names no part and no source file"),
])
def test_fault_in_what_a_row_allows_is_found(faults, files, allowed, fault):
    order = ORDER.replace(f"`{files}` | | nothing", f"`{files}` | | {allowed}")
    assert faults({PAGE: order}) == [f"{PAGE}:{fault}"]


@pytest.mark.parametrize("folder, fault", [
    ("gone/", "gone/ names no part and no source file"),
    ("low/**", "low/** is listed twice"),
])
def test_folder_that_is_gone_or_listed_twice_is_a_fault(faults, folder, fault):
    order = ORDER.replace("`program/` |", f"`program/`, `{folder}` |")
    assert faults({PAGE: order}) == [f"{PAGE}:6: {fault}"]


def test_page_without_the_tables_is_a_fault(faults):
    assert f"{PAGE}:1: there is no table of parts" in faults({PAGE: "# Architecture\n"})


def test_every_path_that_the_page_names_exists():
    """NAME stands for a file that a contributor would add, so only its folder can be checked."""
    paths = re.findall(r"`([a-z][\w-]*/[\w./-]*?)(?:\w*NAME\.c|\*\*)?`", (ROOT / PAGE).read_text())
    assert paths and [path for path in paths if not (ROOT / path).exists()] == []
