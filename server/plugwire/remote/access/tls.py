"""TLS with the user's own certificate."""

import ssl
from pathlib import Path

from plugwire.errors import PlugwireError


def context(certificate: Path | None, key: Path | None) -> ssl.SSLContext | None:
    if certificate is None and key is None:
        return None
    if certificate is None or key is None:
        raise PlugwireError("--tls-cert and --tls-key go together; give both")
    for flag, path in (("--tls-cert", certificate), ("--tls-key", key)):
        try:
            path.open("rb").close()
        except OSError as error:
            raise PlugwireError(f"cannot read {path}: {error.strerror}; check {flag}") from None

    def no_passphrase() -> str:
        raise PlugwireError(f"{key} has a passphrase; take it off with `openssl pkey`")

    made = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        made.load_cert_chain(certificate, key, no_passphrase)
    except ssl.SSLError as error:
        if error.reason in ("KEY_VALUES_MISMATCH", "NO_CERTIFICATE_ASSIGNED"):
            raise PlugwireError(f"{key} is not the key of {certificate}; check --tls-key") from None
        raise PlugwireError(
            f"cannot use {certificate} with {key}; give --tls-cert a certificate "
            "and --tls-key its private key, both in PEM form"
        ) from None
    return made
