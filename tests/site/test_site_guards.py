"""Challenges, sessions, forged requests, and limits."""
import re

import pytest

from harness import ROOT
from harness.site import ModelKey, Visitor

ROUTES = re.findall(r'"/api/([\w/]+)", JSON', (ROOT / "rp-verifier/example/routes.c").read_text())


@pytest.mark.parametrize("first_is_good", [True, False])
def test_challenge_is_spent_by_any_attempt(alice, blue, guest, first_is_good):
    options, origin = guest.options("login", "alice"), guest.server.origin
    first = blue.get(options, origin if first_is_good else "https://example.org")
    assert guest.twin().finish("login", first) == ("login" if first_is_good else "wrong_origin")
    assert guest.finish("login", blue.get(options, origin)) == "no_challenge"


def test_challenge_is_for_one_browser_and_one_purpose(server, alice, blue, guest):
    answer, other = guest.begin("login", blue, "alice"), Visitor(server)
    assert other.finish("login", answer) == "no_challenge"
    other.options("login", "alice")
    assert other.finish("login", answer) == "wrong_challenge"
    assert guest.finish("login", answer) == "login"
    assert alice.finish("keys/add", alice.begin("signup", ModelKey(), "bob")) == "no_challenge"


def test_key_is_added_only_to_the_account_that_asked(server, alice, guest):
    answer = guest.sign_up(ModelKey(), "bob").begin("keys/add", ModelKey())
    alice.cookies["challenge"] = guest.cookies["challenge"]
    assert alice.finish("keys/add", answer) == "wrong_user" and len(alice.keys) == 1


def test_thief_cannot_finish_adding_a_key_after_the_swap(server, alice, blue):
    answer = alice.begin("keys/add", ModelKey())
    server.push(blue.successor().chain)
    assert alice.finish("keys/add", answer) == "logged_out"


def test_challenge_lasts_five_minutes(server, still_clock, alice, blue, guest):
    early, late = alice.begin("login", blue), guest.begin("login", blue)
    Visitor(server).options("login")
    still_clock.advance(299)
    assert alice.finish("login", early) == "login"
    still_clock.advance(1)
    assert guest.finish("login", late) == "no_challenge"
    guest.options("login")
    assert server.sql("SELECT count(*) FROM challenges") == [(1,)]


def test_pending_challenges_are_bounded(server, alice, blue, guest):
    for _ in range(3):
        oldest = guest.begin("login", blue)
    assert server.sql("SELECT count(*) FROM challenges") == [(1,)]
    server.sql("WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n WHERE i < 9999)"
               " INSERT INTO challenges SELECT NULL, randomblob(32), purpose, challenge, user,"
               " handle, name, expires FROM n, challenges")
    newest = alice.begin("login", blue)
    assert server.sql("SELECT count(*) FROM challenges") == [(10000,)]
    assert guest.finish("login", oldest) == "no_challenge"
    assert alice.finish("login", newest) == "login"


@pytest.mark.parametrize("origin, prefix", [("http://localhost:1", ""),
                                            ("https://localhost", "__Host-")])
def test_cookies_are_guarded_and_stored_hashed(make_server, blue, origin, prefix):
    server = make_server("--origin", origin)
    alice = Visitor(server)
    begun = alice.call("signup/begin", {"name": "alice"})
    finished = alice.call("signup/finish", blue.create(begun.json["options"], origin))
    stored = b"".join(path.read_bytes() for path in server.db.parent.glob("site.db*"))
    assert b"alice" in stored
    for cookie in begun.cookies[prefix + "challenge"], finished.cookies[prefix + "session"]:
        assert (cookie["httponly"], cookie["samesite"], cookie["path"]) == (True, "Strict", "/")
        assert bool(cookie["secure"]) == bool(prefix) and not cookie["domain"]
        token = bytes.fromhex(cookie.value)
        assert len(token) == 32 and token not in stored and cookie.value.encode() not in stored


def test_login_renews_the_session(server, alice, blue):
    before = alice.twin()
    alice.log_in(blue)
    assert alice.account is not None and before.account is None
    planted = Visitor(server, {"session": "A" * 64})
    assert planted.twin().log_in(blue) == "login"
    assert planted.account is None


def test_session_changes_keys_for_ten_minutes_and_lasts_twelve_hours(
        server, still_clock, alice, blue):
    body = {"key": alice.keys[0]["id"], "label": "Blue", "on": False}
    still_clock.advance(599)
    assert alice.call("keys/rename", body).outcome == "ok"
    still_clock.advance(1)
    for route in "keys/add/begin", "keys/rename", "keys/recovery", "keys/remove":
        assert alice.call(route, body).outcome == "login_too_old"
    still_clock.advance(12 * 3600 - 601)
    assert alice.account is not None
    still_clock.advance(1)
    assert alice.account is None
    Visitor(server).log_in(blue)
    assert server.sql("SELECT count(*) FROM sessions") == [(1,)]


def test_key_has_sixteen_sessions_at_most(server, alice, blue):
    for _ in range(16):
        assert alice.account is not None
        Visitor(server).log_in(blue)
    assert alice.account is None


def test_another_page_cannot_use_a_route(server, alice):
    assert {"logout", "keys/remove"} < set(ROUTES)
    for route in ROUTES:
        for origin in None, "null", "https://example.org", server.origin + "0":
            assert alice.call(route, {}, Origin=origin).outcome == "wrong_origin"
        for kind in None, "text/plain", "text/plain; application/json", "application/jsonp":
            assert alice.call(route, {}, **{"Content-Type": kind}).status == 415
        assert alice.call(route).status == 404
    preflight = server.request("OPTIONS", "/api/logout", headers={"Origin": "https://example.org"})
    assert "Access-Control-Allow-Origin" not in preflight.headers
    assert alice.account is not None


def test_every_reply_has_a_strict_policy(server):
    for path, status, kind in [("/", 200, "text/html"), ("/site.js", 200, "text/javascript"),
                               ("/api/account", 200, "application/json"),
                               ("/../site.db", 404, "application/json")]:
        reply = server.request("GET", path)
        assert (reply.status, reply.headers.get_content_type()) == (status, kind)
        policy = dict(each.split(maxsplit=1)
                      for each in reply.headers["Content-Security-Policy"].split(";"))
        assert policy.pop("require-trusted-types-for") == "'script'"
        assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
        assert set(policy.values()) == {"'none'", "'self'"}
        assert reply.headers["X-Content-Type-Options"] == "nosniff"
        assert reply.headers["Cache-Control"] == "no-store"


def test_bodies_are_limited_and_must_be_json(guest):
    assert guest.call("login/begin", b"{}".ljust(65536)).outcome == "ok"
    assert guest.call("login/begin", b"{}".ljust(65537)).status == 413
    assert guest.call("login/begin", iter([b" " * 50000] * 4)).status == 413
    for body in b"", b"[]", b'{"name": "\xff"}', b'{"a": 1, "a": 2}', b'{"a":' * 10000:
        assert guest.call("login/begin", body).outcome == "bad_request"
    assert guest.finish("login", {"response": 7}) == "bad_response"


def allowed(server, forwarded, tries=4):
    headers = {"X-Forwarded-For": forwarded}
    return sum(server.push(b"x", **headers).status != 429 for _ in range(tries))


def test_rate_is_limited_whatever_address_a_client_claims(make_server, still_clock):
    server = make_server("--rate", 3, env=still_clock.env)
    assert (allowed(server, "192.0.2.1"), allowed(server, "192.0.2.2")) == (3, 0)
    reply = Visitor(server).call("login/begin", {})
    assert (reply.outcome, reply.headers["Retry-After"]) == ("too_many_requests", "20")
    still_clock.advance(20)
    assert allowed(server, "") == 1
    still_clock.advance(3600)
    assert allowed(server, "") == 3


def test_rate_behind_a_proxy_goes_by_the_address_that_it_saw(make_server, still_clock):
    server = make_server("--rate", 3, "--behind-proxy", env=still_clock.env)
    allowed(server, "192.0.2.1")
    allowed(server, "2001:db8::1")
    for same in "198.51.100.7, 192.0.2.1", "::ffff:192.0.2.1", "2001:db8::2":
        assert allowed(server, same) == 0
    # Two addresses are tried, because one may share a slot of the rate table by chance.
    assert any(allowed(server, f"192.0.2.1, 192.0.2.{n}") for n in (2, 3))
    assert any(allowed(server, f"2001:db8:0:{n}::1") for n in (2, 3))
