"""A rig file that is opened with one version of a plug-in after another."""

import shutil
import signal
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import soundfile

from support import probe
from support.probe_host import Played
from support.server import Server, run, wait_until

LANES = {
    "level": [(0.0, 0.25), (0.1, 0.75)],
    "other": [(0.0, 0.125)],
    "steps": [(0.0, 1 / 3), (0.05, 1.0)],
    "angle": [(0.0, 0.5), (0.1, 0.625)],
}
MODES = {"level": "read", "other": "latch"}
_PYTHON_CLASSES = {"v1": "First", "v2": "Second", "successor": "Successor"}


class Project:
    """`kind` is "vst3" or "python". A variant's name says what is installed."""

    def __init__(self, folder, kind):
        self.folder, self.kind, self.file = folder, kind, folder / "show.plugwire"

    def copy(self, folder):
        shutil.copy(self.file, folder)
        return Project(folder, self.kind)

    def sql(self, statement, *values):
        with closing(sqlite3.connect(self.file)) as db, db:
            return db.execute(statement, values).fetchall()

    def _installed(self, variants):
        if self.kind == "vst3":
            return [arg for v in variants for arg in ("--plugin-path", probe.build(v).parent)], {}
        package = self.folder / "probe_versions-1.dist-info"
        package.mkdir(exist_ok=True)
        (package / "METADATA").write_text("Name: probe-versions\nVersion: 1\n")
        entries = "".join(f"{v} = probe_versions:{_PYTHON_CLASSES[v]}\n" for v in variants)
        (package / "entry_points.txt").write_text(f"[plugwire.processors]\n{entries}")
        return [], {"PYTHONPATH": f"{self.folder}:{Path(__file__).parents[1] / 'probe'}"}

    @contextmanager
    def opened(self, *variants, args=(), env=None, end=signal.SIGTERM):
        """Gives its one slot."""
        paths, installed = self._installed(variants)
        with Server(self.file, *paths, *args, env=installed | (env or {})) as server:
            slot = Played(server.client(), "fx")
            slot.server = server
            yield slot
            server.stop(end)

    def create(self):
        with self.opened("v1", args=("--plugin", "fx=Probe")) as slot:
            perform(slot)
        # As if from another machine, so that only what a test installs is found.
        self.sql("UPDATE slots SET location = ? WHERE kind = 'vst3'", f"{self.folder}/Gone.vst3")
        for key in ("level", "angle"):
            self.sql("INSERT INTO bindings VALUES ('fx', ?, 0, 'osc', ?, NULL, 0)", key, f"/{key}")
        return self

    def render(self, variant):
        """A tenth of a second, and what was said on stderr."""
        paths, env = self._installed([variant])
        sound = self.folder / "render.wav"
        options = ("--output", sound, "--seconds", 0.1, "--rate", 48000, "--bits", 32)
        result = run("render", self.file, *paths, *options, env=env)
        assert result.returncode == 0, result.stderr
        return soundfile.read(sound)[0], result.stderr


def perform(slot):
    slot.set("gain", plain=-12)
    for key, points in LANES.items():
        slot.host.set_lane(slot.name, key, points)
    for key, mode in MODES.items():
        slot.host.set_mode(slot.name, key, mode)
    wait_until(lambda: slot.get("gain").text.startswith("-12"))


def assert_intact(slot, level_id, steps=(1 / 3, 1.0)):
    """Each key still has its own title, lane, mode and value."""
    level = slot.get("level")
    assert (level.id, level.title, slot.get("other").title) == (level_id, "Level", "Other")
    lanes = {key: slot.host.lane(slot.name, key) for key in LANES}
    expected = LANES | {"steps": list(zip((0.0, 0.05), steps, strict=True))}
    assert {key: list(map(tuple, lane.points)) for key, lane in lanes.items()} == expected
    assert {key: lanes[key].mode for key in MODES} == MODES
    assert slot.get("steps").text == "Two"
    assert abs(slot.get("gain").plain + 12) < 1e-6


def assert_curves(sound):
    """The Curves signal: level on the left and other on the right."""
    np.testing.assert_allclose(sound[:, 0], 0.25 + 0.5 * np.arange(4800) / 4800, atol=1e-6)
    np.testing.assert_allclose(sound[:, 1], 0.125, atol=1e-6)
