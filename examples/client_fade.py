"""Fades out over two seconds, on the server's clock so that the network adds no jitter.

plugwire serve --plugin builtin:gain --input song.wav
python examples/client_fade.py [URL [SLOT]]
"""

import sys
import time

from plugwire_client import Client

SECONDS = 2
STEPS = 100
LEAD = 0.2


def main(url: str = "127.0.0.1:8765", slot: str = "gain") -> None:
    with Client(url, name="fade") as host:
        start = host.now() + LEAD
        with host.gesture(slot, "gain", at=start) as fader:
            for step in range(STEPS + 1):
                fader.set(plain=-60 * step / STEPS, at=start + SECONDS * step / STEPS)
        # The edits are only queued, so let them sound before looking.
        time.sleep(max(0, start + SECONDS - host.now()) + LEAD)
        print(host.get(slot, "gain").text)


if __name__ == "__main__":
    main(*sys.argv[1:])
