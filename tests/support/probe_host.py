"""Plays the Probe, or its twin in Python, through a real server."""

import base64
import json
import struct
from contextlib import contextmanager
from pathlib import Path

from plugwire.formats.vst3 import preset
from support import probe
from support.server import Server, wait_until

KINDS = ["Probe", "Probe Split", "Probe Twin"]
_ENTRY_POINTS = """[plugwire.processors]
twin = probe_twin:Twin
reloader = probe_twin:Reloader
"""
_STATE_ORDER = ["level", "other", "steps", "gain", "angle", "meter", "hidden", "manual", "bypass"]
_STATE_HEADER = 16


@contextmanager
def probe_server(folder, *args):
    """Has the Probes and the twin installed, and an empty track. Ends by checking the log."""
    package = folder / "probe_twin-1.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Name: probe-twin\nVersion: 1\n")
    (package / "entry_points.txt").write_text(_ENTRY_POINTS)
    sources, log = Path(__file__).parents[1] / "probe", folder / "probe.log"
    env = {"PYTHONPATH": f"{folder}:{sources}", "PROBE_LOG": log, "XDG_DATA_HOME": folder}
    args = ("--plugin-path", probe.build().parent, "--plugin", "builtin:gain", *args)
    with Server(*args, env=env) as server:
        server.probe_log = log
        server.host = server.client(name="tester")
        server.host.call("slot.remove", slot="gain")
        yield server
    assert probe.violations(log) == []


@contextmanager
def added(server, plugin, **where):
    """One new slot, which has broken no rule by the time that it is removed."""
    slot = Played(server.host, server.host.call("slot.add", plugin=plugin, **where)["name"])
    try:
        yield slot
    finally:
        server.host.stop()
        server.host.locate(0)
        slot.call("slot.remove")
    assert probe.violations(server.probe_log) == []


class Played:
    def __init__(self, host, name):
        self.host, self.name = host, name

    def call(self, method, **params):
        return self.host.call(method, slot=self.name, **params)

    def set(self, key, value=None, **form):
        self.host.set(self.name, key, value, **form)

    def get(self, key):
        return self.host.get(self.name, key)

    def view(self):
        return next(s for t in self.host.rig().tracks for s in t.slots if s.name == self.name)

    def values(self):
        """By key, without the meters and the action."""
        kept = (p for p in self.view().parameters if "is_read_only" not in p.flags)
        return {p.key: p.value for p in kept if p.key != "action"}

    def act(self, action):
        self.set("action", text=action)

    def listen(self):
        return self.host.notifications(timeout=20)

    def restart(self, key, text):
        """Makes an edit. Returns the restart's flags, and the notifications ahead of it."""
        feed = self.listen()
        self.set(key, text=text)
        *before, (_, restarted) = until(feed, "component.restarted", slot=self.name)
        return restarted.flags, before

    def preset(self):
        return base64.b64decode(self.call("slot.get_preset")["data"])

    def load(self, data):
        self.call("slot.set_preset", data=base64.b64encode(data).decode())

    def processor_value(self, key):
        """Both kinds save what reached the processor, and not what the controller holds."""
        data = self.preset()
        state = preset.decode(data, [data[8:40].decode()]).component
        if state.startswith(b"PRBE"):
            return struct.unpack_from("d", state, _STATE_HEADER + 8 * _STATE_ORDER.index(key))[0]
        return next(row[2] for row in json.loads(state)["values"] if row[0] == key)

    def agrees(self, **values):
        """Waits until the remotes and the processor have these values."""
        wait_until(lambda: {key: self.get(key).value for key in values} == values, 10)
        wait_until(lambda: {key: self.processor_value(key) for key in values} == values, 10)


def until(feed, wanted, **fields):
    """The notifications up to the first of that method with those fields."""
    heard = []
    for method, params in feed:
        heard.append((method, params))
        if method == wanted and all(getattr(params, k) == v for k, v in fields.items()):
            return heard
    raise AssertionError(f"no {wanted} with {fields} among {heard[-20:]}")


def changes(heard, param):
    """The (value, origin) pairs that remotes were told for one parameter ID."""
    told = (change for m, params in heard if m == "params.changed" for change in params.changes)
    return [(change.value, change.origin) for change in told if change.param == param]


def holders(heard, param):
    return [p.holder for method, p in heard if method == "gesture.changed" and p.param == param]
