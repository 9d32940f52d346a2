"""Registrations by which a client only learns which key the user touches, on the Solo adapter."""
import pytest
from fido2.ctap1 import Ctap1

from harness.chains import sha256
from harness.operations import HASH, SITE, Device
from harness.peers import PythonBackup

ES256 = [{"type": "public-key", "alg": -7}]


def entries(key):
    """The key's entries other than its identity."""
    return len(Device(key).traits(PythonBackup())) - 1


@pytest.mark.parametrize("site, noted", [(".dummy", 0), ("make.me.blink", 0), (SITE, 1)])
def test_dummy_registration_takes_no_entry(small, site, noted):
    small.ctap().make_credential(HASH, {"id": site}, {"id": b"user", "name": "user"}, ES256)
    assert entries(small) == noted


@pytest.mark.parametrize("app, noted", [(bytes(32), 0), (b"A" * 32, 0), (sha256(b".dummy"), 0),
                                        (b"A" * 31 + b"B", 1)],
                         ids=["zeros", "letters", "name", "real"])
def test_dummy_registration_under_u2f_takes_no_entry(small, app, noted):
    Ctap1(small.device()).send_apdu(ins=Ctap1.INS.REGISTER, data=HASH + app)
    assert entries(small) == noted
