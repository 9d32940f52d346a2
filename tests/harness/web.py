"""The push route of any number of Sites, behind one HTTPS server on loopback."""
import datetime
import json
import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

ROUTE = "/.well-known/prs-recovery"
NAMES = [f"site{number}.example" for number in range(1, 100)]


def self_signed(directory, names):
    """Writes a certificate for these hosts and its key, and returns the two paths."""
    key, subject = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=test")
    now, day = datetime.datetime.now(datetime.timezone.utc), datetime.timedelta(days=1)
    certificate = x509.CertificateBuilder(
        subject, subject, key.public_key(), x509.random_serial_number(), now - day, now + 400 * day
    ).add_extension(x509.SubjectAlternativeName(map(x509.DNSName, names)), False
                    ).sign(key, hashes.SHA256())
    paths = directory / "certificate.pem", directory / "key.pem"
    paths[0].write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
    paths[1].write_bytes(key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8,
        serialization.NoEncryption()))
    return paths


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        sent = self.rfile.read(int(self.headers["Content-Length"]))
        if reply := self.server.answer(self.headers["Host"], self.path, sent):
            status, body, *headers = reply
            self.send_response(status)
            for header in [*headers, ("Content-Length", len(body))]:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *_):
        pass


class Responder(ThreadingHTTPServer):
    """Serves POST on a free port of loopback until it is closed.

    A subclass gives answer(host, path, body): (status, body, *headers), or None to hang up.
    """

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def handle_error(self, *_):
        """Stays silent, because tests kill clients and have them refuse certificates."""

    def close(self):
        self.shutdown()
        self.server_close()


class Web(Responder):
    """A host in sites takes pushes, and one in replies gives that (status, body, *headers).

    Any other host answers 404.
    """

    def __init__(self, directory, names=NAMES):
        certificate, key = self_signed(directory, names)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(certificate, key)
        super().__init__(context)
        self.sites, self.replies, self.hosts = {}, {}, []
        # Options of prsctl that lead every host here.
        self.options = {"ca": certificate, "connect_to": f"::127.0.0.1:{self.server_port}"}

    def serve(self, *accounts):
        self.sites.update((account.site.rp_id, account.site) for account in accounts)

    def answer(self, host, path, chain):
        self.hosts.append(host)
        if host in self.replies:
            return self.replies[host]
        if host not in self.sites or path != ROUTE:
            return 404, b"<h1>Not found</h1>"
        answer = self.sites[host].push(chain)
        shown = {name: answer[name] for name in ("ok", "kind", "error") if name in answer}
        return 200 if answer["ok"] else 400, json.dumps(shown).encode()
