"""Which keys a custodian takes a look or a veto from, with a backup and keys in Python."""
import os
from contextlib import closing

import pytest

from harness.chains import Credential, auth_data, chain, client_data, recover, sha256, transfer
from harness.custodian import Custodian
from harness.device import NOT_ENROLLED, OK, RETIRED
from harness.protocol import KEY, RESERVED, device_id
from harness.rp import b64

HELD, BACKUP_TOKEN, TICKET = os.urandom(16), os.urandom(32), os.urandom(32)


class Identity(Credential):
    def __init__(self):
        super().__init__()
        self.card = [KEY, *[self.cose[-2] + self.cose[-3]] * 2]
        self.id = device_id(self.card)


@pytest.fixture
def known():
    return Identity()


@pytest.fixture
def custodian(tmp_path, known):
    with closing(Custodian(tmp_path / "custodian")) as custodian:
        assert custodian.call("enrol", HELD, BACKUP_TOKEN, TICKET, b"sealed")[0] == OK
        assert custodian.call("admit", HELD, BACKUP_TOKEN, known.card)[0] == OK
        yield custodian


def look(custodian, key, lineage=b""):
    [challenge] = custodian.call("challenge")[1]
    client = client_data(challenge=b64(challenge), origin=custodian.url)
    data = auth_data(count=0, rp_id=RESERVED)
    return custodian.call("look", HELD, key.card, lineage, challenge, client, data,
                          key.sign(data + sha256(client)))[0]


def lineage(step, old, new):
    return chain(old, step(old, new, rp_id=RESERVED))


def test_only_the_backup_token_says_which_keys_count(custodian, known):
    unmet = Identity()
    for route, *more in ("admit", unmet.card), ("dismiss", known.id), ("close",):
        assert custodian.call(route, HELD, TICKET, *more)[0] == NOT_ENROLLED
    assert [look(custodian, key) for key in (known, unmet)] == [OK, NOT_ENROLLED]


def test_only_a_true_lineage_makes_a_key_known(custodian, known):
    new_key, impostor, other_id, other_key = (Identity() for _ in range(4))
    impostor.id = known.id
    other_id.key, other_key.id = new_key.key, new_key.id
    for old, new in (impostor, new_key), (known, other_id), (known, other_key):
        assert look(custodian, new_key, lineage(transfer, old, new)) == NOT_ENROLLED
    other_id.private = new_key.private  # an earlier identity that the new key has made up
    assert look(custodian, new_key, lineage(recover, other_id, new_key)) == NOT_ENROLLED
    assert look(custodian, new_key, lineage(transfer, known, new_key)) == OK
    assert look(custodian, new_key) == OK


def test_recovered_key_leads_on_by_recovery_alone_and_a_dismissed_one_not_at_all(custodian, known):
    def follows(step):
        return look(custodian, new_key := Identity(), lineage(step, known, new_key))

    assert follows(recover) == OK and look(custodian, known) == RETIRED
    assert (follows(transfer), follows(recover)) == (NOT_ENROLLED, OK)
    assert custodian.call("dismiss", HELD, BACKUP_TOKEN, known.id)[0] == OK
    assert follows(recover) == NOT_ENROLLED
