"""Runs the example site, and visits it over HTTP as its page does."""
import http.client
import json
import os
import select
import ssl
import subprocess
from contextlib import closing
from dataclasses import dataclass
from http.cookies import SimpleCookie
from pathlib import Path

from harness import chains, program
from harness.daemon import PATIENCE, SANITIZER_REPORT
from harness.files import sql
from harness.prsctl import PINS
from harness.python_fido2 import Client
from harness.rp import response, unb64

RP_ID = "localhost"
PUSH = "/.well-known/prs-recovery"


class Server:
    """A prs-site on a free port of loopback. Use it in a with statement."""

    def __init__(self, db, *flags, env=None, certificate=None):
        self.db, self.certificate = Path(db), certificate
        self.process = subprocess.Popen(
            [program("prs-site"), "--db", db, "--listen", "127.0.0.1:0", "--rate", "1000000",
             *map(str, flags)], env={**os.environ, **(env or {})}, text=True,
            stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        assert select.select([self.process.stdout], [], [], PATIENCE)[0]
        words = self.process.stdout.readline().split()
        assert words, self.process.communicate()
        self.origin, self.port = words[-1], int(words[-3].rstrip(";"))
        self.log = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        """Fails the test unless the site exits cleanly."""
        if self.log is None:
            self.process.terminate()
            self.log = self.process.communicate(timeout=PATIENCE)[1]
            assert self.process.returncode == 0 and not SANITIZER_REPORT.search(self.log), self.log

    def connect(self):
        if self.certificate:
            context = ssl.create_default_context(cafile=self.certificate)
            return http.client.HTTPSConnection(RP_ID, self.port, timeout=PATIENCE, context=context)
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)

    def request(self, method, path, body=None, headers=None):
        connection = self.connect()
        connection.request(method, path, body, headers or {})
        return Reply.read(connection)

    def push(self, chain, **headers):
        return self.request("POST", PUSH, chain, {"Content-Type": "application/cbor", **headers})

    def sql(self, statement, *values):
        return sql(self.db, statement, *values)


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @classmethod
    def read(cls, connection):
        with closing(connection):
            answer = connection.getresponse()
            return cls(answer.status, answer.headers, answer.read())

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def outcome(self):
        """The kind, "ok" where there is none, or the reason for a refusal."""
        assert self.json["ok"] == (self.status == 200)
        return self.json.get("kind", "ok") if self.json["ok"] else self.json["error"]

    @property
    def cookies(self):
        return SimpleCookie("; ".join(self.headers.get_all("Set-Cookie", [])))


class ModelKey:
    """A key with one credential, made in Python, which carries whatever chain it is given."""

    def __init__(self, credential=None, chain=None, handle=None, flags=chains.UP | chains.UV):
        self.credential = credential or chains.Credential()
        self.chain, self.handle, self.flags, self.count = chain, handle, flags, 0

    def _signed(self, ceremony, options, origin):
        self.count += 1
        return {"client": chains.client_data(ceremony, challenge=options["challenge"],
                                             origin=origin),
                "rp_id": RP_ID, "flags": self.flags, "count": self.count}

    def create(self, options, origin):
        self.handle = unb64(options["user"]["id"])
        return chains.attestation(self.credential, **self._signed("create", options, origin))

    def get(self, options, origin):
        return chains.assertion(self.credential, self.chain, user_handle=self.handle,
                                **self._signed("get", options, origin))

    def successor(self, step=chains.recover, credential=None):
        new = credential or chains.Credential()
        chain = chains.chain(self.credential, step(self.credential, new, rp_id=RP_ID))
        return ModelKey(new, chain, self.handle)

    def revocation(self, kind=chains.REVOKE):
        return chains.chain(self.credential, chains.revoke(self.credential, kind, rp_id=RP_ID))


class RealKey:
    """A prs-key with a PIN, used through python-fido2."""

    def __init__(self, key):
        self.key = key

    def _ask(self, method, options, origin, *more):
        options = {name: value for name, value in options.items() if name != "extensions"}
        options["challenge"] = unb64(options["challenge"])
        for name in {"allowCredentials", "excludeCredentials"} & set(options):
            options[name] = [{**each, "id": unb64(each["id"])} for each in options[name]]
        with closing(self.key.device()) as device:
            # python-fido2 0.9 takes no http origin, not even on localhost.
            client = Client(device, origin, PINS["key"], verify=lambda rp_id, _: rp_id == RP_ID)
            return method(client, options, *more)

    def create(self, options, origin):
        user = {**options["user"], "id": unb64(options["user"]["id"])}
        discoverable = options["authenticatorSelection"]["residentKey"] != "discouraged"
        credential_id, client_data, attestation_object = self._ask(
            Client.create, {**options, "user": user}, origin, discoverable)
        return response(credential_id, clientDataJSON=client_data,
                        attestationObject=attestation_object)

    def get(self, options, origin):
        client_data, (got, *_) = self._ask(Client.get, options, origin)
        return response(got.credential["id"], clientDataJSON=client_data, signature=got.signature,
                        authenticatorData=got.auth_data, userHandle=(got.user or {}).get("id"))


class Visitor:
    """One browser's cookies. They never expire here, so only the site can end a session."""

    def __init__(self, server, cookies=()):
        self.server, self.cookies = server, dict(cookies)

    def twin(self):
        return Visitor(self.server, self.cookies)

    def headers(self, **changes):
        """A header given as None is left out."""
        headers = {"Origin": self.server.origin, "Content-Type": "application/json",
                   "Cookie": "; ".join(map("=".join, self.cookies.items())), **changes}
        return {name: value for name, value in headers.items() if value is not None}

    def call(self, route, body=None, **headers):
        """A POST if there is a body."""
        reply = self.server.request(
            "GET" if body is None else "POST", f"/api/{route}",
            json.dumps(body) if isinstance(body, dict) else body, self.headers(**headers))
        self.cookies.update({name: cookie.value for name, cookie in reply.cookies.items()})
        self.cookies = {name: value for name, value in self.cookies.items() if value}
        return reply

    def options(self, route, name=None):
        reply = self.call(f"{route}/begin", {} if name is None else {"name": name})
        assert reply.outcome == "ok", reply
        return reply.json["options"]

    def begin(self, route, key, name=None):
        """The key's response, for finish()."""
        ask = key.get if route == "login" else key.create
        return ask(self.options(route, name), self.server.origin)

    def finish(self, route, answer):
        return self.call(f"{route}/finish", answer).outcome

    def sign_up(self, key, name):
        assert self.finish("signup", self.begin("signup", key, name)) == "ok"
        return self

    def add_key(self, key):
        assert self.finish("keys/add", self.begin("keys/add", key)) == "ok"
        return key

    def log_in(self, key, name=None):
        return self.finish("login", self.begin("login", key, name))

    @property
    def account(self):
        """None unless logged in."""
        return self.call("account").json["account"]

    @property
    def keys(self):
        return self.account["keys"]

    def history(self, index=0):
        """The kinds of a key's events, oldest first."""
        return [event["kind"] for event in reversed(self.keys[index]["history"])]

    @property
    def notices(self):
        return [event for key in self.keys for event in key["history"] if event["notice"]]
