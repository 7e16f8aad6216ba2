"""Builds the LV2 probe, and names installed LV2 plug-ins without scanning for them."""

import ctypes
import shutil
import string
import subprocess
from pathlib import Path

from plugwire._core import lib

from plugwire.hosting import PluginInfo

INSTALLED = Path("/usr/lib/lv2")
URI = "urn:plugwire:probe"
_SOURCES = Path(__file__).parents[1] / "lv2" / "probe"
# The feature that each variant requires.
_VARIANTS = {
    "": "http://lv2plug.in/ns/ext/worker#schedule",
    "-stateless": "http://lv2plug.in/ns/ext/buf-size#fixedBlockLength",
    "-needy": "urn:plugwire:telepathy",
}


def installed(bundle, uri):
    return PluginInfo("lv2", uri, uri, str(INSTALLED / f"{bundle}.lv2"))


class Lv2Probe:
    """The probe's bundle and a bundle of presets, in a folder to put on LV2_PATH."""

    def __init__(self, folder):
        self.folder, self.bundle = folder, folder / "probe.lv2"
        for bundle in (self.bundle, folder / "presets.lv2"):
            bundle.mkdir()
        shutil.copy(_SOURCES / "presets.ttl", folder / "presets.lv2" / "manifest.ttl")
        (self.bundle / "answer.txt").write_text("42")
        template = string.Template((_SOURCES / "probe.ttl").read_text())
        manifest = "".join(
            template.substitute(uri=URI + variant, name=f"LV2 Probe{variant}", feature=feature)
            + f"<{URI}{variant}> lv2:binary <probe.so> .\n"
            for variant, feature in _VARIANTS.items()
        )
        (self.bundle / "manifest.ttl").write_text(manifest)
        flags = ["-shared", "-fPIC", "-Wall", "-Wextra", "-Werror"]
        binary = self.bundle / "probe.so"
        subprocess.run(["cc", *flags, _SOURCES / "probe.c", "-o", binary], check=True)
        self._library = ctypes.CDLL(binary)

    def info(self, variant=""):
        return PluginInfo("lv2", URI + variant, f"LV2 Probe{variant}", str(self.bundle))

    @property
    def instances(self):
        """How many are alive in this process."""
        return ctypes.c_int.in_dll(self._library, "probe_instances").value

    def take_broken_rule(self):
        place = ctypes.c_char_p.in_dll(self._library, "probe_broken_rule")
        rule, place.value = place.value, None
        return rule


def plugin_of(slot):
    """The `hosting.Plugin` behind a slot of support.engine."""
    return slot.engine.service._manager.slots[slot.id].plugin


def activation_of(slot):
    return slot.engine.service._manager.slots[slot.id].active.activation


def value_of(slot, title, text):
    return plugin_of(slot).from_text(slot.find(title).info.id, str(text))


def type_in(slot, **texts):
    for title, text in texts.items():
        slot.set(title, value_of(slot, title, text))


def shown(slot, title):
    plugin, param = plugin_of(slot), slot.find(title).info.id
    return plugin.to_text(param, plugin.get_value(param))


def note(slot, pitch, velocity=1.0, kind=lib.PW_NOTE_ON, channel=0, at=None):
    fields = {"target": pitch, "length": channel, "value": velocity, "extra": kind}
    slot.engine.send(lib.PW_NOTE, at, slot=slot.id, **fields)
