"""The methods for edits, notes and the transport."""

from collections.abc import Awaitable
from functools import partial

from plugwire._core import lib
from plugwire.automation.tempo_map import TempoMap
from plugwire.remote import views
from plugwire.remote.rpc.registry import answers
from plugwire.remote.views import Json
from plugwire.rig.model import Remote
from plugwire.rig.rig import Rig
from plugwire_schemas import calls


@answers("remote.identify")
def _identify(rig: Rig, remote: Remote, call: calls.Identify) -> Json:
    rig.rename(remote, call.name)
    if call.undo_edits is not None:
        remote.undo_edits = call.undo_edits
    return {"name": remote.name}


@answers("clock.get")
def _clock(rig: Rig, remote: Remote, call: calls.Nothing) -> Json:
    return {"time": rig.outbox.now()}


async def normalize(rig: Rig, call: calls.Edit) -> None:
    """Fills in the value of an edit that came in real units or as text."""
    param = rig.model.param(call.slot, call.param)
    if call.plain is not None:
        call.value = await rig.converter.from_plain(param, call.plain)
    elif call.text is not None:
        call.value = await rig.converter.from_text(param, call.text)


@answers("edit.begin")
def _begin(rig: Rig, remote: Remote, call: calls.Touch) -> None:
    rig.edits.begin(remote, rig.model.param(call.slot, call.param), call.at)


@answers("edit.perform")
def _perform(
    rig: Rig, remote: Remote, call: calls.Edit, whole: bool = False
) -> Awaitable[None] | None:
    assert call.value is not None
    param = rig.model.param(call.slot, call.param)
    if remote.undo_edits and param.is_program:
        pick = partial(rig.edits.perform, remote, param, call.value, call.at, whole=whole)
        return rig.sound_steps.change("Program change", param.slot, pick)
    rig.edits.perform(remote, param, call.value, call.at, whole=whole)
    return None


@answers("edit.set")
def _set(rig: Rig, remote: Remote, call: calls.Edit) -> Awaitable[None] | None:
    return _perform(rig, remote, call, whole=True)


@answers("edit.end")
def _end(rig: Rig, remote: Remote, call: calls.Touch) -> None:
    rig.edits.end(remote, rig.model.param(call.slot, call.param), call.at)


def _note(rig: Rig, remote: Remote, call: calls.Note, kind: int) -> None:
    slot = rig.model.slot(call.slot)
    rig.notes.send(remote, slot, kind, call.pitch, call.velocity, call.channel, call.at)


@answers("note.on")
def _note_on(rig: Rig, remote: Remote, call: calls.Note) -> None:
    _note(rig, remote, call, lib.PW_NOTE_ON)


@answers("note.off")
def _note_off(rig: Rig, remote: Remote, call: calls.Note) -> None:
    _note(rig, remote, call, lib.PW_NOTE_OFF)


@answers("note.pressure")
def _note_pressure(rig: Rig, remote: Remote, call: calls.Note) -> None:
    _note(rig, remote, call, lib.PW_POLY_PRESSURE)


@answers("note.control")
def _note_control(rig: Rig, remote: Remote, call: calls.Control) -> None:
    slot = rig.model.slot(call.slot)
    rig.notes.control(remote, slot, call.controller, call.value, call.channel, call.at)


@answers("transport.get")
def _transport(rig: Rig, remote: Remote, call: calls.Nothing) -> Json:
    return views.transport(rig)


@answers("transport.play")
def _play(rig: Rig, remote: Remote, call: calls.Nothing) -> Awaitable[None]:
    rig.transport.set_state("playing")
    return rig.settled()


@answers("transport.record")
def _record(rig: Rig, remote: Remote, call: calls.Nothing) -> Awaitable[None]:
    rig.transport.set_state("recording")
    return rig.settled()


@answers("transport.stop")
def _stop(rig: Rig, remote: Remote, call: calls.Nothing) -> Awaitable[None]:
    rig.transport.set_state("stopped")
    return rig.settled()


@answers("transport.locate")
def _locate(rig: Rig, remote: Remote, call: calls.Locate) -> Awaitable[None]:
    rig.transport.locate(call.position)
    return rig.settled()


@answers("transport.set_loop")
def _set_loop(rig: Rig, remote: Remote, call: calls.SetRange) -> None:
    with rig.edit_steps.of_loop(remote):
        rig.transport.set_loop(None if call.end is None else (call.start, call.end))


@answers("transport.set_punch")
def _set_punch(rig: Rig, remote: Remote, call: calls.SetRange) -> None:
    with rig.edit_steps.of_punch(remote):
        rig.transport.set_punch(None if call.end is None else (call.start, call.end))


@answers("transport.set_tempo")
def _set_tempo(rig: Rig, remote: Remote, call: calls.SetTempo) -> Awaitable[None]:
    tempo = call.tempo
    if tempo and call.keep_beats:
        rig.retiming.set_tempo(tempo)
        tempo = None
    with rig.edit_steps.of_tempo(remote, tempo):
        rig.transport.set_tempo(tempo, call.numerator, call.denominator)
    return rig.settled()


@answers("transport.set_tempo_map")
def _set_tempo_map(rig: Rig, remote: Remote, call: calls.SetTempoMap) -> Awaitable[None]:
    rig.transport.require_no_take()
    tempo_map = TempoMap.of((point.time, point.tempo) for point in call.points)
    if call.keep_beats:
        rig.retiming.set_tempo_map(tempo_map)
    else:
        with rig.edit_steps.of_tempo_map(remote):
            rig.transport.set_tempo_map(tempo_map)
    return rig.settled()
