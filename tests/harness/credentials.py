"""Credentials of every algorithm, and certificates for them."""
import datetime
import functools

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed448, ed25519, padding, rsa
from cryptography.x509.oid import NameOID
from fido2 import cbor

from harness.chains import Credential, attestation

ES256, EDDSA, ES384, ES512, PS256, ED448, RS256, RS1 = -7, -8, -35, -36, -37, -53, -257, -65535
ALGORITHMS = [ES256, EDDSA, ES384, ES512, ED448, PS256, RS256]
HASHES = {ES256: hashes.SHA256(), ES384: hashes.SHA384(), ES512: hashes.SHA512(),
          PS256: hashes.SHA256(), RS256: hashes.SHA256(), RS1: hashes.SHA1()}
CURVES = {ES256: (1, ec.SECP256R1, 32), ES384: (2, ec.SECP384R1, 48), ES512: (3, ec.SECP521R1, 66)}
EDWARDS = {EDDSA: (6, ed25519.Ed25519PrivateKey), ED448: (7, ed448.Ed448PrivateKey)}

SUBJECT = {NameOID.COUNTRY_NAME: "US", NameOID.ORGANIZATION_NAME: "Maker",
           NameOID.ORGANIZATIONAL_UNIT_NAME: "Authenticator Attestation",
           NameOID.COMMON_NAME: "Key"}
AAGUID_OID = "1.3.6.1.4.1.45724.1.1.4"


def number(value, size=None):
    return value.to_bytes(size or (value.bit_length() + 7) // 8, "big")


@functools.cache
def rsa_key(bits, variant):
    return rsa.generate_private_key(65537, bits)


class Keyed(Credential):
    """RSA keys are slow to make, so those of one size and variant are the same."""

    def __init__(self, algorithm=ES256, bits=2048, variant=0):
        super().__init__()
        self.algorithm = algorithm
        if algorithm in CURVES:
            label, curve, size = CURVES[algorithm]
            self.private = ec.generate_private_key(curve())
            point = self.private.public_key().public_numbers()
            self.cose = {1: 2, -1: label, -2: number(point.x, size), -3: number(point.y, size)}
        elif algorithm in EDWARDS:
            label, kind = EDWARDS[algorithm]
            self.private = kind.generate()
            self.cose = {1: 1, -1: label, -2: self.private.public_key().public_bytes(
                serialization.Encoding.Raw, serialization.PublicFormat.Raw)}
        else:
            self.private = rsa_key(bits, variant)
            public = self.private.public_key().public_numbers()
            self.cose = {1: 3, -1: number(public.n), -2: number(public.e)}
        self.cose[3] = algorithm
        self.key = cbor.encode(self.cose)

    def sign(self, message, salt=32):
        digest = HASHES.get(self.algorithm)
        if self.algorithm in CURVES:
            return self.private.sign(message, ec.ECDSA(digest))
        if self.algorithm in EDWARDS:
            return self.private.sign(message)
        scheme = padding.PSS(padding.MGF1(digest), salt) if self.algorithm == PS256 else None
        return self.private.sign(message, scheme or padding.PKCS1v15(), digest)


def der(tag, *content):
    """One element. The tag is its identifier octets, as a number."""
    body = b"".join(content)
    size = number(len(body), 1 if len(body) < 256 else 2)
    return number(tag) + (size if len(body) < 128 else bytes([0x80 + len(size)]) + size) + body


def extension(oid, value):
    return x509.UnrecognizedExtension(x509.ObjectIdentifier(oid), value)


def name(attributes):
    return x509.Name([x509.NameAttribute(*pair) for pair in attributes.items()])


class Certified:
    """A key, new unless given, that the issuer certifies. With no issuer, an unrelated key does."""

    def __init__(self, issuer=None, subject=SUBJECT, ca=False, years=(2000, 2999), aaguid=None,
                 critical=False, key=None, extensions=()):
        self.key = key or Keyed()
        self.sign, self.name = self.key.sign, name(subject)
        signer = issuer.key if issuer else self.key if ca else Keyed()
        builder = x509.CertificateBuilder(
            (issuer or self).name, self.name, self.key.private.public_key(),
            x509.random_serial_number(), *(datetime.datetime(year, 1, 1) for year in years))
        builder = builder.add_extension(x509.BasicConstraints(ca, None), True)
        if aaguid:
            builder = builder.add_extension(extension(AAGUID_OID, der(4, aaguid)), critical)
        for each in extensions:
            builder = builder.add_extension(each, isinstance(each, x509.SubjectAlternativeName))
        certificate = builder.sign(signer.private, hashes.SHA256())
        self.der = certificate.public_bytes(serialization.Encoding.DER)
        self.pem = certificate.public_bytes(serialization.Encoding.PEM).decode()


def authority(common_name, issuer=None, ca=True):
    return Certified(issuer, {NameOID.COMMON_NAME: common_name}, ca)


def packed(credential, *path, **members):
    return attestation(credential, "packed", path[0], {"x5c": [c.der for c in path], **members})
