"""prs-key --uhid on a real kernel, with Debian's own libfido2 commands."""
import platform
import re
import subprocess
from pathlib import Path

import pytest

from harness import ROOT, program

pytestmark = pytest.mark.long


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the guest runs x86-64 programs")
def test_key_on_uhid_loses_no_request_and_explains_a_missing_or_forbidden_uhid(tmp_path):
    """These checks share one test, because each boot of the guest takes seconds."""
    rules = (ROOT / "authenticator/70-prs-key.rules").read_text()
    script = tmp_path / "script"
    script.write_text(f"cat >70-prs-key.rules <<'END'\n{rules}END\n"
                      + Path(__file__).with_name("uhid_guest.sh").read_text())
    run = subprocess.run(
        [ROOT / "tests/tools/with-uhid.sh", script, "udevadm",
         program("prs-key"), "fido2-token", "fido2-cred", "fido2-assert"],
        capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    got = dict(re.findall(r"^(\w+): (.*?) *$", run.stdout, re.MULTILINE))

    assert "/dev/hidraw0: vendor=0x1209, product=0x0001" in got["list"]
    assert "/dev/hidraw1: vendor=0x1234, product=0xabcd" in got["list"]
    assert "HID_NAME=prsRecovery backup" in got["backup"]
    assert "touch: register at example.org prs-key: touch: log in to example.org" in got["log"]
    assert got["left"] == ""

    # An echo, and then an error: the kernel's queue has no room for more than the key offers.
    assert (got["longest"], got["one_report_more"]) == ("81", "bf")
    assert got["blobs"] == "read-1 read-2 read-3"

    assert got["uhid_tags"] == got["key_tags"] == "TAGS=:uaccess:"
    assert got["other_ids_tags"] == ""

    assert re.search("may not open /dev/uhid.*udev rules.*exit 1$", got["forbidden"])
    assert re.search("/dev/uhid is missing.*modprobe uhid.*exit 1$", got["missing"])
