"""Writes a rig as DAWproject 1.0: a ZIP of project.xml, metadata.xml and the plug-ins' states."""

import io
import math
import re
import uuid
import zipfile
from collections.abc import Iterable, Iterator
from importlib import metadata
from itertools import chain
from xml.sax.saxutils import quoteattr

import numpy as np

from plugwire import midi
from plugwire.automation import sequence
from plugwire.automation.table.rows import written_points
from plugwire.formats.vst3 import preset
from plugwire.hosting import HOST_BYPASS, snap
from plugwire.names import slug
from plugwire.rig.model import Model, Param, Slot, Track

# Pieces of text, made as they are written, since a tree of a million points would be huge.
_Xml = Iterable[str]

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MASTER = "master-channel"
_EXPRESSIONS = {midi.PRESSURE: "channelPressure", midi.BEND: "pitchBend"}


def holds(param: Param) -> bool:
    """A DAW plays every lane that it gets, and an orphan's ID may now be another parameter's."""
    return param.plays and not param.orphan


def write(model: Model) -> bytes:
    project, buffer = _Project(model), io.BytesIO()
    documents = {"project.xml": project.xml(), "metadata.xml": _element("MetaData")}
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in documents.items():
            with io.TextIOWrapper(archive.open(name, "w"), "utf-8", newline="") as file:
                file.writelines(chain([_DECLARATION], xml))
        for slot in model.slots.values():
            if slot.state:
                data = preset.encode(preset.class_of(slot.plugin.class_id), slot.state)
                archive.writestr(project.state_path(slot), data)
    return buffer.getvalue()


def _element(tag: str, /, *children: _Xml, **attributes: object) -> Iterator[str]:
    texts = {name: _NOT_IN_XML.sub("\ufffd", str(value)) for name, value in attributes.items()}
    yield f"<{tag}" + "".join(f" {name}={quoteattr(text)}" for name, text in texts.items() if text)
    yield from chain([">\n"], *children, [f"</{tag}>\n"]) if children else ["/>\n"]


class _Project:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._ids: dict[object, str] = {}

    def _id(self, part: Track | Slot | Param) -> str:
        return self._ids.setdefault(part, f"id{len(self._ids)}")

    def state_path(self, slot: Slot) -> str:
        return f"plugins/{self._id(slot)}-{slug(slot.name)}.vstpreset"

    def xml(self) -> _Xml:
        settings, tracks = self._model.settings, self._model.tracks
        tempo = _element("Tempo", id="tempo", unit="bpm", value=settings.tempo)
        meter = _element(
            "TimeSignature", numerator=settings.numerator, denominator=settings.denominator
        )
        channel = _element("Channel", id=_MASTER, role="master", audioChannels=2)
        master = _element("Track", channel, id="master", name="Master", contentType="audio notes")
        lanes = _element("Lanes", *map(self._lanes, tracks), timeUnit="seconds")
        return _element(
            "Project",
            _element("Application", name="Plugwire", version=metadata.version("plugwire")),
            _element("Transport", tempo, meter),
            _element("Structure", *map(self._track, tracks), master),
            _element("Arrangement", lanes, self._tempo_changes()),
            version="1.0",
        )

    def _tempo_changes(self) -> _Xml:
        points = self._model.settings.tempo_map.points
        if len(points) == 1:
            return ()
        steps = (
            _element("RealPoint", time=time, value=tempo, interpolation="hold")
            for time, tempo, _ in points
        )
        target = _element("Target", parameter="tempo")
        return _element("TempoAutomation", target, *steps, unit="bpm", timeUnit="seconds")

    def _track(self, track: Track) -> _Xml:
        slots = [place.slot for place in track.places]
        channel = _element(
            "Channel",
            _element("Devices", *map(self._device, slots)),
            id=f"{self._id(track)}-channel",
            role="regular",
            audioChannels=track.channels,
            destination=_MASTER,
        )
        content = "notes" if any(s.notes or _is_instrument(s) for s in slots) else "audio"
        return _element("Track", channel, id=self._id(track), name=track.name, contentType=content)

    def _device(self, slot: Slot) -> _Xml:
        plugin, is_vst3 = slot.plugin, slot.plugin.kind == "vst3"
        params = [param for param in slot.listed if param.automatable and not _is_hosts(param)]
        switch = slot.bypass if slot.bypass and _is_hosts(slot.bypass) else None
        return _element(
            "Vst3Plugin" if is_vst3 else "Device",
            _element("Parameters", *map(self._parameter, params)),
            _element(
                "Enabled",
                id=self._id(switch) if switch else "",
                value=_enabled(switch.value if switch else 0),
            ),
            _element("State", path=self.state_path(slot)) if slot.state else (),
            id=self._id(slot),
            name=slot.name,
            deviceID=uuid.UUID(preset.class_of(plugin.class_id)) if is_vst3 else plugin.class_id,
            deviceName=plugin.name or slot.name,
            deviceRole="instrument" if _is_instrument(slot) else "audioFX",
            deviceVendor=plugin.vendor,
            pluginVersion=plugin.version if is_vst3 else "",
            loaded="true",
        )

    def _parameter(self, param: Param) -> _Xml:
        return _element(
            "RealParameter",
            id=self._id(param),
            name=param.info.title,
            # VST3's IDs are unsigned, and the format's are the same 32 bits with a sign.
            parameterID=(param.info.id + 2**31) % 2**32 - 2**31,
            unit="normalized",
            min=0,
            max=1,
            value=param.value,
        )

    def _lanes(self, track: Track) -> _Xml:
        params = [param for place in track.places for param in place.slot.listed if holds(param)]
        clips = [self._clips(place.slot) for place in track.places]
        return _element("Lanes", *clips, *map(self._points, params), track=self._id(track))

    def _clips(self, slot: Slot) -> _Xml:
        """One clip with all of its notes and controllers, in beats as a DAW has them."""
        if not slot.notes or slot.notes_mode == "off":
            return ()
        events = slot.notes.retimed(self._model.settings.tempo_map.beats).events
        controls = events[events["kind"] >= midi.CONTROLLER]
        sources = midi.sources(controls)
        curves = (_moves(controls[sources == source]) for source in np.unique(sources))
        content = _element("Lanes", _element("Notes", _notes(events)), chain.from_iterable(curves))
        clip = _element(
            "Clip",
            content,
            name=slot.name,
            time=0,
            duration=math.floor(events["time"][-1]) + 1,
            playStart=0,
            contentTimeUnit="beats",
        )
        return _element("Clips", clip, timeUnit="beats")

    def _points(self, param: Param) -> _Xml:
        assert param.lane
        steps, points = param.info.step_count, written_points(param.lane)
        if param.lane.times[0] > 0:
            # The format does not say what sounds before the first point.
            points = chain([(0.0, float(param.lane.values[0]))], points)
        target = _element("Target", parameter=self._id(param))
        if _is_hosts(param):
            switches = (f'<BoolPoint time="{t!r}" value="{_enabled(v)}"/>\n' for t, v in points)
            return _element("Points", target, switches, timeUnit="seconds")
        how = "hold" if steps else "linear"
        lines = (
            f'<RealPoint time="{time!r}" value="{snap(value, steps)!r}" interpolation="{how}"/>\n'
            for time, value in points
        )
        return _element("Points", target, lines, unit="normalized", timeUnit="seconds")


def _is_hosts(param: Param) -> bool:
    """The host's bypass is what a DAW knows as the device's own switch."""
    return param.info == HOST_BYPASS


def _enabled(bypass: float) -> str:
    return "false" if bypass >= 0.5 else "true"


def _notes(events: midi.Events) -> _Xml:
    ons, offs = sequence.pairs(events)
    releases = events["value"][offs].tolist()
    for note, release in zip(sequence.notes_of(events, ons, offs), releases, strict=True):
        yield (
            f'<Note time="{note.start!r}" duration="{note.duration!r}" channel="{note.channel}" '
            f'key="{note.pitch}" vel="{note.velocity!r}" rel="{release!r}"/>\n'
        )


def _moves(events: midi.Events) -> _Xml:
    """Of one controller, or of the pressure on one key."""
    first, _, kind, channel, number = events[0].tolist()
    points = events[["time", "value"]].tolist()
    rest = 0.0 if kind == midi.KEY_PRESSURE else midi.AT_FIRST.get(number)
    if first > 0 and rest is not None:
        # Or a pedal would be down from the start, until it is first pressed.
        points.insert(0, (0.0, rest))
    if kind == midi.KEY_PRESSURE:
        target = {"expression": "polyPressure", "key": number}
    elif number in _EXPRESSIONS:
        target = {"expression": _EXPRESSIONS[number]}
    else:
        target = {"expression": "channelController", "controller": number}
    lines = (f'<RealPoint time="{t!r}" value="{v!r}" interpolation="hold"/>\n' for t, v in points)
    return _element(
        "Points", _element("Target", channel=channel, **target), lines, unit="normalized"
    )


def _is_instrument(slot: Slot) -> bool:
    return "Instrument" in slot.plugin.categories
