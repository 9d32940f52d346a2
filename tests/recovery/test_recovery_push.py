"""prsctl push."""
import json
import socket
import stat

import pytest

from harness.browser import NO_CREDENTIAL


@pytest.fixture
def recovered(computer, backup, new, accounts, web):
    computer.recover(backup, "old", new, name="green")
    web.serve(*accounts)
    return new


def test_push_locks_the_old_key_out_with_no_visit(computer, key, recovered, accounts, web):
    result = computer.push(recovered, web)
    assert result.stdout.count(": swapped.") == 3
    assert recovered.touches()[-1] == "send this key's pending chains to their sites"
    assert not any(each.log_in(key)["ok"] for each in accounts)
    assert computer.status(recovered)["pending"] == 0
    assert [(each.outcome(recovered), each.chain) for each in accounts] == [("login", None)] * 3
    assert accounts[1].outcome(recovered, listed=False) == "login"
    again = computer.push(recovered, web)
    assert ("nothing to push" in again.stdout, again.prompts, len(web.hosts)) == (True, [], 3)


def test_nothing_is_sent_before_the_user_agrees_to_the_list(computer, recovered, accounts, web):
    result = computer.push(recovered, web, yes=False, status=1)
    assert all(each.site.rp_id in result.stderr for each in accounts) and web.hosts == []


def test_site_that_has_the_chain_already_settles_it(computer, recovered, accounts, web):
    assert accounts[0].outcome(recovered) == "recovered"
    assert "swapped before" in computer.push(recovered, web, site="SITE1.example").stdout
    assert (web.hosts, computer.status(recovered)["pending"]) == (["site1.example"], 2)
    assert "no pending chain for" in computer.push(
        recovered, web, site="site1.example", status=1).stderr


@pytest.mark.parametrize("reply, words", [
    ((404, b"<h1>No</h1>"), "unsupported"), ((200, b"<h1>Welcome</h1>"), "unsupported"),
    ((200, b'{"ok": true}'), "unsupported"), ((500, b'{"ok": false, "error": "x"}'), "unsupported"),
    ((400, b'{"ok": true, "kind": "recovered"}'), "unsupported"),
    ((200, b'{"ok": true, "kind": "page"}'), "unsupported"),
    ((200, b'{"ok": true, "kind": "recovered"}' + b" " * 20000), "unsupported"),
    ((307, b"", ("Location", "https://site2.example/.well-known/prs-recovery")), "unsupported"),
    ((403, json.dumps({"ok": False, "error": "no\x1b[2J"}).encode()), r"refused (no\x1b[2J)"),
    ((404, b'{"ok": false, "error": "unknown_credential"}'), "unknown there")], ids=lambda _: "")
def test_any_other_reply_loses_nothing(computer, recovered, accounts, web, reply, words):
    web.replies["site1.example"] = reply
    result = computer.push(recovered, web, status=1)
    assert f"site1.example (alice): {words}" in result.stdout and "1 of 3" in result.stderr
    assert web.hosts == ["site1.example", "site2.example", "site3.example"]
    assert accounts[0].outcome(recovered) == "recovered"


def test_site_must_be_reached_and_prove_its_name(computer, recovered, web):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for options in {"connect_to": f"::127.0.0.1:{closed.getsockname()[1]}"}, {"ca": None}:
            assert computer.push(recovered, web, status=1, **options).stdout.count(
                "unreachable") == 3
    assert web.hosts == []


def test_files_take_the_place_of_the_network(computer, key, recovered, accounts, tmp_path):
    computer.push(recovered, out=tmp_path / "out", yes=False)
    computer.push(recovered, out=tmp_path / "out")
    files = sorted((tmp_path / "out").iterdir())
    assert {stat.S_IMODE(each.stat().st_mode) for each in files} == {0o600}
    for account, file in zip(accounts, files, strict=True):
        assert file.name.startswith(account.site.rp_id) and file.suffix == ".cbor"
        assert account.site.push(file.read_bytes())["kind"] == "recovered"
        assert not account.log_in(key)["ok"] and account.outcome(recovered) == "login"


@pytest.mark.parametrize("name", ["ssh:", "../up", "a@site1.example", "site1.example:1/x?"])
def test_name_that_is_no_host_is_never_an_address_or_a_path(
        computer, key, backup, new, web, tmp_path, name):
    key.ctap().make_credential(bytes(32), {"id": name}, {"id": b"a"},
                               [{"type": "public-key", "alg": -7}])
    computer.setup(key, backup, name="old")
    computer.recover(backup, "old", new)
    assert "has no address" in computer.push(new, web, status=1).stdout and web.hosts == []
    computer.push(new, out=tmp_path / "out")
    assert len(list((tmp_path / "out").glob("[!.]*.cbor"))) == 1


def test_history_too_long_for_a_login_or_a_chain_goes_in_pieces(
        computer, key, backup, make_key, make_account, web, tmp_path):
    account = make_account().register(key)
    web.serve(account)
    computer.setup(key, backup, name="key-1")
    for number in range(2, 11):
        computer.transfer(key, key := make_key(), name=f"key-{number}")
    assert account.log_in(key) == NO_CREDENTIAL
    computer.push(key, out=tmp_path / "out")
    assert sorted(each.name[-7:] for each in (tmp_path / "out").iterdir()) == ["-1.cbor", "-2.cbor"]
    computer.push(key, web)
    assert (account.outcome(key), len(web.hosts)) == ("login", 2)
    assert computer.drill(backup).would_recover["key-10"] == 1
