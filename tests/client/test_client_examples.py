import subprocess
import sys
from pathlib import Path

from support.server import wait_until

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_fade_goes_down_and_lets_go(host, gain_server):
    feed = host.notifications("params.changed", timeout=30)
    command = [sys.executable, EXAMPLES / "client_fade.py", gain_server.url, "a"]
    subprocess.run(command, check=True)
    changes = (change for _, params in feed for change in params.changes)
    values = (change.value for change in changes if change.origin == "fade")
    fade = list(iter(values.__next__, 0))
    assert len(fade) > 2
    assert fade == sorted(fade, reverse=True)
    gain = host.get("a", "gain")
    assert (gain.plain, gain.holder) == (-60, None)


def test_the_link_follows(host, gain_server):
    command = [sys.executable, EXAMPLES / "client_link.py", gain_server.url]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as link:
        try:
            assert link.stdout.readline() == "b follows a.\n"
            host.set("a", "gain", 0.25)
            wait_until(lambda: host.get("b", "gain").value == 0.25)
        finally:
            link.terminate()
