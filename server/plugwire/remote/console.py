"""Serves the browser console's files."""

import gzip
import hashlib
from functools import cache, lru_cache
from http import HTTPStatus
from importlib import resources
from pathlib import Path

from websockets.datastructures import Headers
from websockets.http11 import Response

from plugwire.remote.rpc.files import LARGEST_FILE

_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".svg": "image/svg+xml",
}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


def respond(status: HTTPStatus, body: bytes, content_type: str = "text/plain") -> Response:
    headers = {
        "Content-Type": content_type,
        "Content-Length": str(len(body)),
        "Content-Security-Policy": _POLICY,
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "no-referrer",
        "Cache-Control": "no-cache",
        "Connection": "close",
    }
    return Response(status.value, status.phrase, Headers(headers), body)


@cache
def _files() -> dict[str, Path]:
    """By URL path. Nothing else is ever opened, whatever a request says."""
    root = Path(str(resources.files("plugwire_web")))
    found = (path for path in root.rglob("*") if path.suffix in _TYPES)
    return {"/": root / "index.html"} | {f"/{p.relative_to(root).as_posix()}": p for p in found}


@lru_cache(maxsize=256)
def _pack(content: bytes) -> tuple[str, bytes]:
    """Its ETag, which is weak since it stands for both encodings, and its gzip."""
    return f'W/"{hashlib.sha256(content).hexdigest()[:20]}"', gzip.compress(content, mtime=0)


def page(path: str, asked: Headers) -> Response:
    if not (file := _files().get(path)):
        return respond(HTTPStatus.NOT_FOUND, b"There is no such page. The console is at /\n")
    content, content_type = file.read_bytes(), _TYPES[file.suffix]
    if file.name == "index.html":
        content = content.replace(b"{largest_file}", b"%d" % LARGEST_FILE)
    tag, packed = _pack(content)
    if tag in ",".join(asked.get_all("If-None-Match")):
        response = respond(HTTPStatus.NOT_MODIFIED, b"", content_type)
        del response.headers["Content-Length"]
    elif "gzip" in ",".join(asked.get_all("Accept-Encoding")):
        response = respond(HTTPStatus.OK, packed, content_type)
        response.headers["Content-Encoding"] = "gzip"
    else:
        response = respond(HTTPStatus.OK, content, content_type)
    response.headers.update({"ETag": tag, "Vary": "Accept-Encoding"})
    return response
