"""Fetches a render from a server, as the console does."""

import base64
import io

import soundfile

from support.server import PATIENCE, wait_until


def finished(host):
    def ended():
        render = host.call("render.get")["render"]
        return render if render["size"] or render["error"] else None

    return wait_until(ended, PATIENCE)


def fetch(host):
    render = finished(host)
    assert not render["error"]
    data = b""
    while part := host.call("render.read", id=render["id"], offset=len(data))["data"]:
        data += base64.b64decode(part)
    assert len(data) == render["size"]
    return soundfile.read(io.BytesIO(data), always_2d=True)[0]


def rendered(host, **request):
    host.call("render.start", **request)
    return fetch(host)
