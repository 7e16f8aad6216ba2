"""A real server with the Probe and its twins installed, and an ear on its capture."""

from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile

from support import probe, twin
from support.engine import RATE
from support.server import Server, wait_until

FAMILIES = ["Probe", "Twin"]
STEADY = np.tile([0.1, 0.2, 0.3, 0.4], (RATE, 1))
# A fade takes 480 samples, and is half as steep again in its middle. Two may overlap.
STEEPEST = 2 * 1.5 / 480


class Studio:
    def __init__(self, server, capture):
        self.server, self.host, self._capture = server, server.client(), capture
        self.call = self.host.call

    def clear(self):
        for track in self.host.rig().tracks:
            self.call("track.remove", track=track.name)

    def add(self, plugin, name, signal="Through", track=None, **values):
        self.call("slot.add", plugin=plugin, name=name, track=track)
        for key, value in {"signal": probe.signal(signal), **values}.items():
            self.host.set(name, key, value)

    def slot(self, name):
        return next(s for track in self.host.rig().tracks for s in track.slots if s.name == name)

    def layout(self):
        return {track.name: [s.name for s in track.slots] for track in self.host.rig().tracks}

    def mark(self):
        return soundfile.info(self._capture).frames

    def since(self, mark):
        return soundfile.read(self._capture, start=mark, always_2d=True)[0]

    def next(self, frames=2400):
        """Audio that had not been captured when this was called."""
        mark = self.mark()
        wait_until(lambda: self.mark() >= mark + frames)
        return self.since(mark)[-frames:]

    def hears(self, *levels):
        """Waits until the first channels are steady at these levels."""
        heard = []

        def steady():
            heard[:] = self.next(1200)[:, : len(levels)]
            return np.allclose(heard, levels, atol=1e-5)

        try:
            wait_until(steady)
        except AssertionError:
            raise AssertionError(f"heard {heard[-1:]}, and not {levels}") from None

    @contextmanager
    def smoothly(self, floor=-np.inf, slope=0.0):
        """Fails on a click, or if the first channel sinks. `slope` is the input's own."""
        mark = self.mark()
        yield
        heard = self.since(mark)
        assert np.abs(np.diff(heard, axis=0)).max() <= (STEEPEST + slope) * np.abs(heard).max()
        assert heard[:, 0].min() >= floor - 1e-5


def installed(folder):
    """The environment in which the twins have entry points and the Probe logs to `folder`."""
    record = folder / "twins-1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: twins\nVersion: 1\n")
    entries = "".join(f"{name} = support.twin:{name}\n" for name in twin.INSTALLED)
    (record / "entry_points.txt").write_text(f"[plugwire.processors]\n{entries}")
    return {"PYTHONPATH": f"{folder}:{Path(__file__).parents[1]}", "PROBE_LOG": folder / "log"}


@contextmanager
def studio(folder, *args, audio=STEADY, capture=True, **options):
    """A broken host rule fails at the end."""
    path = folder / "capture.wav"
    args = [*args, "--plugin-path", probe.build().parent, "--block", 256]
    if "--plugin" not in args:
        args += ["--plugin", "builtin:gain"]
    if audio is not None:
        soundfile.write(folder / "input.wav", audio, RATE, "FLOAT")
        args += ["--input", folder / "input.wav"]
    if capture:
        args += ["--capture", path, "--bits", 32]
    with Server(*args, env=installed(folder), **options) as server:
        yield Studio(server, path)
    assert probe.violations(folder / "log") == []
    assert "Traceback" not in server.errors
