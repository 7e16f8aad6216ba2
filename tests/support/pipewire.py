"""A private PipeWire with WirePlumber, which sees none of the machine's cards.

`make test` unpacks it. It has the sinks "Speakers" and "Headphones", and the source "Microphone".
"""

import json
import shutil
import subprocess
import sysconfig
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from support.server import PATIENCE, environment, wait_until

ROOT = Path(__file__).parents[2] / "build" / "pipewire" / "usr"
LIBRARIES = ROOT / "lib" / sysconfig.get_config_var("MULTIARCH")
# For WirePlumber 0.5. Version 0.4 is told in Lua.
_NO_HARDWARE = """
wireplumber.profiles = { main = {
    hardware.audio = disabled, hardware.bluetooth = disabled, hardware.video-capture = disabled
    support.dbus = disabled, support.logind = disabled, support.portal-permissionstore = disabled
    support.reserve-device = disabled
} }
"""
_LUA_WITHOUT_HARDWARE = 'load_module("metadata")\ndevice_defaults.enable()\n'


class PipeWire:
    def __init__(self, home):
        assert ROOT.is_dir(), "PipeWire is not unpacked; run `make test`"
        share, self._daemons = ROOT / "share", []
        shutil.copytree(share / "wireplumber", config := home / "wireplumber")
        if (lua := config / "main.lua.d").is_dir():
            (lua / "90-enable-all.lua").write_text(_LUA_WITHOUT_HARDWARE)
            (config / "bluetooth.lua.d" / "90-enable-all.lua").write_text("")
        else:
            (fragments := config / "wireplumber.conf.d").mkdir(exist_ok=True)
            (fragments / "no-hardware.conf").write_text(_NO_HARDWARE)
        alsa = sorted((share / "alsa" / "alsa.conf.d").glob("*.conf"))
        (home / ".asoundrc").write_text("".join(path.read_text() for path in alsa))
        self.env = {
            "HOME": home,
            "PATH": f"{ROOT / 'bin'}:{environment()['PATH']}",
            "XDG_RUNTIME_DIR": home,
            "DBUS_SESSION_BUS_ADDRESS": f"unix:path={home}/absent",
            "LD_LIBRARY_PATH": LIBRARIES,
            "SPA_PLUGIN_DIR": LIBRARIES / "spa-0.2",
            "PIPEWIRE_REMOTE": "pipewire-0",
            "PIPEWIRE_MODULE_DIR": LIBRARIES / "pipewire-0.3",
            "PIPEWIRE_CONFIG_DIR": share / "pipewire",
            "WIREPLUMBER_MODULE_DIR": next(LIBRARIES.glob("wireplumber-0.*")),
            "WIREPLUMBER_CONFIG_DIR": config,
            "WIREPLUMBER_DATA_DIR": config,
            "ALSA_PLUGIN_DIR": LIBRARIES / "alsa-lib",
        }
        self.jack_env = self.env | {
            "LD_LIBRARY_PATH": f"{LIBRARIES / 'pipewire-0.3' / 'jack'}:{LIBRARIES}",
            "JACK_DEFAULT_SERVER": None,
        }
        """As under `pw-jack`."""

    def spawn(self, program, *args, **options):
        command = [ROOT / "bin" / program, *map(str, args)]
        return subprocess.Popen(command, env=environment(self.env), **options)

    def run(self, program, *args):
        with self.spawn(program, *args, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as done:
            return done.communicate(timeout=PATIENCE)[0].decode()

    def start(self):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.daemon = self.spawn("pipewire", **quiet)
        self._daemons = [self.daemon]
        wait_until(self.objects, interval=0.05)
        self._daemons.append(self.spawn("wireplumber", **quiet))
        self.add("Speakers", "Audio/Sink", priority=2000)
        self.add("Headphones", "Audio/Sink")
        self.add("Microphone", "Audio/Source/Virtual", priority=2000)
        wait_until(lambda: "speakers" in self.run("pw-metadata", 0, "default.audio.sink"))

    def add(self, name, kind, priority=1000):
        props = {
            "factory.name": "support.null-audio-sink",
            "node.name": name.lower(),
            "node.description": name,
            "media.class": kind,
            "object.linger": True,
            "audio.position": "[FL FR]",
            "priority.session": priority,
        }
        self.run("pw-cli", "create-node", "adapter", json.dumps(props))
        wait_until(lambda: f"{name.lower()}:" in self.run("pw-link", "-i"), interval=0.05)

    def remove(self, name):
        self.run("pw-cli", "destroy", name.lower())

    def stop(self):
        while self._daemons:
            (daemon := self._daemons.pop(0)).kill()
            daemon.wait()

    def objects(self):
        text = self.run("pw-dump").lstrip()
        return json.JSONDecoder().raw_decode(text)[0] if text else []

    def links(self):
        """The names of each pair of nodes that are linked, from the sender to the receiver."""
        infos = {each["id"]: each.get("info") or {} for each in self.objects()}
        names = {id: info.get("props", {}).get("node.name") for id, info in infos.items()}
        ends = [(i.get("output-node-id"), i.get("input-node-id")) for i in infos.values()]
        return {(names.get(sender), names.get(to)) for sender, to in ends if sender is not None}

    def hear(self, sink, seconds=0.3, rate=48000):
        """What the sink is sent, as (frames, 2)."""
        flags = ("-P", "{stream.capture.sink=true}", "--format", "f32", "--rate", rate)
        raw = ["--raw"] * ("--raw" in self.run("pw-record", "--help"))
        command = ("pw-record", *flags, *raw, "--target", sink.lower(), "-")
        with self.spawn(*command, stdout=subprocess.PIPE) as recorder:
            data = recorder.stdout.read(round(seconds * rate) * 8)
            recorder.kill()
        return np.frombuffer(data, np.float32).reshape(-1, 2)


@contextmanager
def private_pipewire():
    # A socket's path must be short.
    with tempfile.TemporaryDirectory(prefix="pw") as home:
        server = PipeWire(Path(home))
        try:
            server.start()
            yield server
        finally:
            server.stop()
