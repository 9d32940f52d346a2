"""The whole story in unmodified browsers, which reach prs-key as a USB key."""
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from harness import ROOT, SANITIZED
from site_story import MARKUP

pytestmark = pytest.mark.no_coverage

REGISTER, LOG_IN = "register at localhost", "log in to localhost"


@pytest.mark.skipif(SANITIZED, reason="the browsers run once, on the plain build")
@pytest.mark.parametrize("browser", ["Chromium", "Firefox"])
def test_browser_signs_up_loses_the_key_and_logs_in_with_the_recovered_one(browser):
    seen = json.loads(subprocess.check_output(
        [sys.executable, Path(__file__).with_name("site_story.py"), browser],
        # The emulation of hidraw would take files under /dev/shm for devices.
        env={**os.environ, "TMPDIR": "/tmp", "PYTHONPATH": str(ROOT / "tests")}))

    old, = re.findall(r"alice Log out Your keys .* This session (\w{8}) ", seen["signed up"])
    assert "Sign up" in seen["logged out"] and old not in seen["logged out"]
    assert f"This session {old}" in seen["logged in"]

    new, = re.findall(r"This session Unattested (\w{8}) ", seen["recovered"])
    assert new != old
    for text in seen["recovered"], seen["back with no name"]:
        assert "Key 1 was recovered" in text and "The new key is unattested" in text
        assert f"the new key {new} took the place of {old}" in text and "Was this not you?" in text
        assert text.count(f"Recovered {old} → {new}") == 1

    assert "was recovered" not in seen["tidied"] and "Recovery turned off" in seen["tidied"]
    assert MARKUP in seen["tidied"]
    assert "Key 2" in seen["added"] and "Key 2 No longer works Removed" in seen["removed"]
    assert seen["touches"] == [[REGISTER, LOG_IN], [LOG_IN] * 3, [REGISTER]]
