"""The sites' keys, and the coordinator's certificate."""

import datetime
import ipaddress
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import (
    Encoding,
    NoEncryption,
    PrivateFormat,
    PublicFormat,
    load_ssh_public_key,
)

from ..errors import FileError, SettingsError
from ._disk import write_secret

SITE_KEY = "site.key"
AUTHORITY, CERTIFICATE, TLS_KEY = "authority.pem", "certificate.pem", "key.pem"
_VALID_FOR = datetime.timedelta(days=730)


def file_name(site: str) -> str:
    return re.sub(r"[^\w-]", "_", site)[:40]


def _tidy(name: str) -> str:
    name = unicodedata.normalize("NFC", " ".join(name.split()))
    if not (name and name.isprintable()):
        raise SettingsError(f"{name!r} cannot be a site's name")
    return name


def make_key(name: str, folder: Path) -> Path:
    """Gives the public key's file, whose comment is the site's name."""
    name, key = _tidy(name), ec.generate_private_key(ec.SECP384R1())
    if (folder / SITE_KEY).exists():
        raise SettingsError(
            f"{folder} already has a key, and a new one would lose it; choose another --folder"
        )
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_secret(folder / SITE_KEY, key.private_bytes(Encoding.PEM, PrivateFormat.OpenSSH, NoEncryption()))
    public = folder / f"{file_name(name)}.pub"
    line = key.public_key().public_bytes(Encoding.OpenSSH, PublicFormat.OpenSSH).decode()
    public.write_text(f"{line} {name}\n", encoding="utf-8")
    return public


def read_public_key(path: Path) -> tuple[str, bytes]:
    """The site's name, and its key as Flower spells it."""
    try:
        kind, text, name = path.read_text(encoding="utf-8-sig").split(maxsplit=2)
        key = load_ssh_public_key(f"{kind} {text}".encode())
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, ec.EllipticCurvePublicKey):
        raise FileError(f"{path} is not a site's public key, the .pub file that `fedquant-flower key` makes")
    return _tidy(name), key.public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)


def read_roster(paths: Sequence[Path]) -> dict[str, bytes]:
    roster: dict[str, bytes] = {}
    for path in paths:
        name, key = read_public_key(path)
        if key in roster.values() or name.lower() in map(str.lower, roster):
            raise SettingsError(f"{path} has the name or the key of an earlier site; each needs its own")
        roster[name] = key
    return roster


def own_name(folder: Path) -> str:
    public = list(folder.glob("*.pub"))
    if len(public) != 1 or not (folder / SITE_KEY).is_file():
        raise FileError(
            f"{folder} must have a {SITE_KEY} and one .pub file; `fedquant-flower key` makes them"
        )
    return read_public_key(public[0])[0]


def _alternative_name(host: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ipaddress.ip_address(host))
    except ValueError:
        if not re.fullmatch(r"[A-Za-z0-9*.-]+", host):
            raise SettingsError(f"{host} is not a host's name or address; give it without a port") from None
        return x509.DNSName(host)


def make_certificate(hosts: Sequence[str], folder: Path) -> Path:
    """Gives the authority's file. Its key is thrown away, so it vouches for this one certificate alone."""
    names = [_alternative_name(host) for host in hosts]
    if any((folder / name).exists() for name in (AUTHORITY, CERTIFICATE, TLS_KEY)):
        raise SettingsError(
            f"{folder} already has a certificate, and a new one would lose it; choose another --tls"
        )
    signer, key = ec.generate_private_key(ec.SECP384R1()), ec.generate_private_key(ec.SECP384R1())
    now = datetime.datetime.now(datetime.UTC)

    def signed(subject: str, own: ec.EllipticCurvePrivateKey, extension: x509.ExtensionType) -> bytes:
        builder = (
            x509.CertificateBuilder()
            .subject_name(x509.Name.from_rfc4514_string(f"CN=fedquant {subject}"))
            .issuer_name(x509.Name.from_rfc4514_string("CN=fedquant authority"))
            .public_key(own.public_key())
            .serial_number(x509.random_serial_number())
            .not_valid_before(now - datetime.timedelta(days=1))
            .not_valid_after(now + _VALID_FOR)
            .add_extension(x509.BasicConstraints(ca=own is signer, path_length=None), critical=True)
            .add_extension(x509.SubjectKeyIdentifier.from_public_key(own.public_key()), critical=False)
            .add_extension(
                x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key()), critical=False
            )
            .add_extension(extension, critical=own is signer)
        )
        return builder.sign(signer, hashes.SHA384()).public_bytes(Encoding.PEM)

    other_uses = ["digital_signature", "content_commitment", "key_encipherment", "data_encipherment"]
    other_uses += ["key_agreement", "crl_sign", "encipher_only", "decipher_only"]
    usage = x509.KeyUsage(key_cert_sign=True, **dict.fromkeys(other_uses, False))
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_secret(folder / TLS_KEY, key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
    (folder / CERTIFICATE).write_bytes(signed("coordinator", key, x509.SubjectAlternativeName(names)))
    (folder / AUTHORITY).write_bytes(signed("authority", signer, usage))
    return folder / AUTHORITY
