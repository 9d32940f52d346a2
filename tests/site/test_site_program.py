"""Flags, TLS, and the database's file."""
import shutil
import subprocess

import pytest

from harness import program
from harness.daemon import PATIENCE
from harness.files import sql
from harness.site import RP_ID, Visitor
from harness.web import self_signed


def refused(status, *words):
    done = subprocess.run([program("prs-site"), "--listen", "127.0.0.1:0", *map(str, words)],
                          capture_output=True, text=True, timeout=PATIENCE)
    assert (done.returncode, done.stdout) == (status, ""), done.stderr
    return done.stderr


def certify(directory):
    directory.mkdir()
    return self_signed(directory, [RP_ID])


def test_serves_logins_and_pushes_over_tls(make_server, tmp_path, blue):
    cert, key = certify(tmp_path / "tls")
    server = make_server("--tls-cert", cert, "--tls-key", key, certificate=cert)
    assert server.origin == f"https://localhost:{server.port}"
    assert list(Visitor(server).sign_up(blue, "alice").cookies) == ["__Host-session"]
    assert server.push(blue.successor().chain).outcome == "recovered"


def test_says_what_is_wrong_with_tls_files(tmp_path):
    (cert, _), (_, other) = certify(tmp_path / "one"), certify(tmp_path / "two")
    words = "--db", tmp_path / "db", "--tls-cert", cert, "--tls-key"
    assert "must match" in refused(1, *words, other)
    assert "No such file" in refused(1, *words, tmp_path / "absent")
    assert "Is a directory" in refused(1, *words, tmp_path)
    other.write_bytes(bytes(65537))
    assert "too large" in refused(1, *words, other)


@pytest.mark.parametrize("typed, origin, rp_id", [
    ("HTTPS://Login.Example.org:443/", "https://login.example.org", "login.example.org"),
    ("http://my-app.localhost:80", "http://my-app.localhost", "my-app.localhost"),
    ("http://app.localhost:81", "http://app.localhost:81", "app.localhost")])
def test_origin_is_written_as_a_browser_writes_it(make_server, typed, origin, rp_id):
    server = make_server("--origin", typed)
    assert (server.origin, Visitor(server).options("login")["rpId"]) == (origin, rp_id)


def test_wrong_usage_names_the_flag_and_makes_no_file(tmp_path):
    for flag, values in {
        "--origin": ["example.org", "http://example.org", "https://", "https://192.0.2.1",
                     "https://example.org/login", "https://example.org:0", "https://a@b",
                     "https://bücher.example", "https://" + "a" * 300],
        "--listen": ["8080", "127.0.0.1:", "127.0.0.1:65536", "::1:80", "127.0.0.1:1:0",
                     "[x]:80"],
        "--rate": ["0", "-1", "1x", "9" * 30],
        "--tls-cert": ["alone"],
        "--unknown": [""],
    }.items():
        for value in values:
            assert flag in refused(2, "--db", tmp_path / "db", flag, value)
    assert "--db" in refused(2) and "--db" in refused(2, "--db", "")
    assert "no arguments" in refused(2, "--db", tmp_path / "db", "word")
    assert "must be https" in refused(2, "--db", tmp_path / "db", "--origin", "http://localhost",
                                      "--tls-cert", "cert", "--tls-key", "key")
    assert list(tmp_path.iterdir()) == []
    assert "--origin" in subprocess.check_output([program("prs-site"), "--help"], text=True)
    assert subprocess.check_output([program("prs-site"), "--version"]).startswith(b"prs-site 0.")


def test_port_in_use_is_reported(server):
    assert "in use" in refused(1, "--db", server.db, "--listen", f"127.0.0.1:{server.port}")


def test_database_that_cannot_be_opened_is_named(tmp_path):
    assert f"cannot use {tmp_path}" in refused(1, "--db", tmp_path)


def test_accounts_and_sessions_outlive_the_process_in_a_private_file(server, make_server, alice):
    before = alice.account
    server.stop()
    assert server.db.stat().st_mode & 0o777 == 0o600
    assert server.sql("PRAGMA user_version") == [(1,)]
    assert Visitor(make_server(), alice.cookies).account == before


def test_file_that_is_newer_or_foreign_is_left_alone(server, tmp_path):
    server.stop()
    server.sql("PRAGMA user_version = 2")
    sql(tmp_path / "foreign", "CREATE TABLE recipes (name)")
    shutil.copy(__file__, tmp_path / "text")
    for name, why in {"site.db": "later version", "foreign": "another program",
                      "text": "not a database"}.items():
        before = (tmp_path / name).read_bytes()
        assert why in refused(1, "--db", tmp_path / name)
        assert (tmp_path / name).read_bytes() == before
