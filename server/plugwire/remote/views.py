"""The model as JSON, in the shapes of plugwire_schemas. Plain dicts, since rigs can be large."""

import math
from dataclasses import asdict
from typing import Any

from plugwire.engine.ipc.messages import span_of
from plugwire.hosting import Bus, flag_names
from plugwire.rig.model import Param, Place, SlotFile, Track
from plugwire.rig.model.events import Notice
from plugwire.rig.rig import Rig

Json = dict[str, Any]


def finite(value: float) -> float:
    """JSON has no infinity, which is a usual plain value for silence."""
    return (
        value if math.isfinite(value) else 0.0 if math.isnan(value) else math.copysign(1e30, value)
    )


def change(param: Param) -> Json:
    return {
        "slot": param.slot.name,
        "param": param.info.id,
        "value": param.value,
        "text": param.text,
        "plain": finite(param.plain),
        "origin": param.origin,
    }


def holder(rig: Rig, param: Param) -> str | None:
    remote = rig.edits.gestures.holder(param)
    return remote.name if remote else None


def bindings(param: Param) -> list[Json]:
    return [asdict(binding) for binding in param.bindings]


def parameter(rig: Rig, param: Param) -> Json:
    info = param.info
    return {
        "id": info.id,
        "key": param.key,
        "title": info.title,
        "units": info.units,
        "step_count": info.step_count,
        "default": finite(info.default),
        "flags": flag_names(info.flags),
        "value": param.value,
        "text": param.text,
        "plain": finite(param.plain),
        "minimum": finite(param.minimum),
        "maximum": finite(param.maximum),
        "minimum_text": param.minimum_text,
        "maximum_text": param.maximum_text,
        "labels": param.labels,
        "unit": info.group_id,
        "mode": param.mode,
        "has_lane": param.lane is not None,
        "holder": holder(rig, param),
        "bindings": bindings(param),
    }


def _buses(buses: tuple[Bus, ...]) -> list[Json]:
    return [{"name": bus.name, "channels": bus.channels, "main": bus.main} for bus in buses]


def _file(entry: SlotFile) -> Json:
    return {
        "key": entry.key,
        "title": entry.title,
        "file": entry.file,
        "missing": entry.fault is not None,
        "external": entry.external,
        "endings": entry.endings,
    }


def slot(rig: Rig, place: Place) -> Json:
    slot, wiring = place.slot, place.slot.wiring
    fed = place.side_track or place.side_inputs
    return {
        "name": slot.name,
        "plugin": slot.plugin.name,
        "class_id": slot.plugin.class_id,
        "status": slot.status,
        "message": slot.message or wiring.notice,
        "latency": wiring.latency,
        "bypassed": slot.bypassed,
        "split": place.split,
        "whole_blocks": place.whole_blocks,
        "needs_whole_blocks": wiring.needs_whole_blocks,
        "dual_mono": slot.dual_mono,
        "side_chain": {"track": place.side_track, "inputs": place.side_inputs} if fed else None,
        "inputs": _buses(wiring.inputs),
        "outputs": _buses(wiring.outputs),
        "takes_notes": wiring.takes_notes,
        "has_notes": slot.notes is not None,
        "notes_mode": slot.notes_mode,
        "programs": program.labels if (program := slot.program_param) else (),
        "program": slot.program,
        "units": [
            {
                "id": group.id,
                "parent": group.parent_id,
                "name": group.name,
                "programs": group.programs,
            }
            for group in slot.groups
        ],
        "parameters": [parameter(rig, param) for param in slot.listed],
        "files": [_file(entry) for entry in slot.listed_files],
        "orphans": [param.key for param in slot.params.values() if param.orphan and param.lane],
    }


def _track(rig: Rig, track: Track) -> Json:
    return {
        "name": track.name,
        "channels": track.channels,
        "inputs": track.inputs,
        "outputs": track.outputs,
        "slots": [slot(rig, place) for place in track.places],
    }


def _range(seconds: tuple[float, float] | None) -> Json | None:
    return {"start": seconds[0], "end": seconds[1]} if seconds else None


def transport(rig: Rig) -> Json:
    with rig.outbox.moment():
        settings, now, position = rig.model.settings, rig.outbox.now(), rig.transport.position()
    tempo_map = settings.tempo_map
    return {
        "state": rig.transport.state,
        "position": position,
        "time": now,
        "loop": _range(rig.transport.loop),
        "punch": _range(settings.punch),
        "loop_range": _range(rig.transport.loop or settings.idle_loop),
        "punch_range": _range(settings.punch or settings.idle_punch),
        "tempo": tempo_map.tempo_at(position),
        "tempo_map": [{"time": point.time, "tempo": point.tempo} for point in tempo_map.points],
        "numerator": settings.numerator,
        "denominator": settings.denominator,
    }


def history(rig: Rig) -> Json:
    done, undone = rig.history.done, rig.history.undone
    return {"undo": done[-1].label if done else None, "redo": undone[-1].label if undone else None}


def notice(told: Notice) -> Json:
    return {"level": told.level, "message": told.message, "slot": told.slot and told.slot.name}


def problems(rig: Rig) -> list[Json]:
    return [notice(problem) for problem in rig.events.problems.values()]


def whole(rig: Rig) -> Json:
    model, audio = rig.model, rig.model.audio
    return {
        "tracks": [_track(rig, track) for track in model.tracks],
        "transport": transport(rig),
        "audio": {
            "device": audio.device,
            "rate": audio.rate,
            "block": audio.block,
            "inputs": audio.inputs,
            "live_input": audio.inputs > 0 and not audio.input_seconds,
            "outputs": audio.outputs,
            "latency": model.latency,
            "input_device": audio.input_device,
            "device_latency": audio.device_latency,
            "glide": model.settings.glide,
            "thinning": model.settings.thinning,
            "keep_input": model.settings.keep_input,
        },
        "kept_input": _range(span_of(model.kept_input)),
        "history": history(rig),
        "problems": problems(rig),
    }


def stats(rig: Rig) -> Json:
    shared = rig.link.shared
    return {
        "blocks": shared.blocks,
        "late_blocks": shared.late_blocks,
        "load": shared.load,
        "restarts": rig.supervisor.restarts,
    }
