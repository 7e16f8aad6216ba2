"""The methods for the rig, its tracks and slots, and the engine."""

from collections.abc import Awaitable
from functools import partial

from plugwire.remote import views
from plugwire.remote.rpc import files
from plugwire.remote.rpc.registry import answers
from plugwire.remote.views import Json
from plugwire.rig.model import Remote
from plugwire.rig.model.events import RigChanged
from plugwire.rig.rig import Rig
from plugwire_schemas import calls


@answers("rig.get")
async def _get(rig: Rig, remote: Remote, call: calls.Nothing) -> Json:
    await rig.audio.mirrored()
    return views.whole(rig)


def _routing(call: calls.AddTrack | calls.ConfigureTrack) -> Json:
    """`outputs` alone may be set to null."""
    given = call.model_dump(include={"channels", "inputs", "outputs"}, exclude_unset=True)
    return {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in given.items()
        if value is not None or name == "outputs"
    }


@answers("track.add")
async def _add_track(rig: Rig, remote: Remote, call: calls.AddTrack) -> Json:
    return {"name": await rig.rack.add_track(call.name, call.index, **_routing(call))}


@answers("track.remove")
async def _remove_track(rig: Rig, remote: Remote, call: calls.OfTrack) -> None:
    await rig.rack.remove_track(call.track)


@answers("track.move")
async def _move_track(rig: Rig, remote: Remote, call: calls.MoveTrack) -> None:
    await rig.rack.move_track(call.track, call.index)


@answers("track.configure")
async def _configure_track(rig: Rig, remote: Remote, call: calls.ConfigureTrack) -> None:
    await rig.rack.configure_track(call.track, **_routing(call))


@answers("slot.add", slow=True)
async def _add(rig: Rig, remote: Remote, call: calls.AddSlot) -> Json:
    plugin = await rig.finder.installed(call.plugin)
    return {"name": (await rig.rack.add(plugin, call.name, call.track, call.index)).name}


@answers("slot.remove")
async def _remove(rig: Rig, remote: Remote, call: calls.OfSlot) -> None:
    await rig.rack.remove(call.slot)


@answers("slot.move")
async def _move(rig: Rig, remote: Remote, call: calls.MoveSlot) -> None:
    await rig.rack.move(call.slot, call.index, call.track)


@answers("slot.replace", slow=True)
async def _replace(rig: Rig, remote: Remote, call: calls.ReplaceSlot) -> None:
    await rig.rack.replace(call.slot, await rig.finder.installed(call.plugin))


@answers("slot.reload", slow=True)
async def _reload(rig: Rig, remote: Remote, call: calls.OfSlot) -> None:
    await rig.rack.reload(rig.model.slot(call.slot))


@answers("slot.set_bypass")
def _set_bypass(rig: Rig, remote: Remote, call: calls.SetBypass) -> None:
    rig.rack.set_bypass(remote, rig.model.slot(call.slot), call.bypassed)


@answers("slot.set_program")
def _set_program(rig: Rig, remote: Remote, call: calls.SetProgram) -> Awaitable[None]:
    slot = rig.model.slot(call.slot)
    pick = partial(rig.rack.set_program, remote, slot, call.program)
    if remote.undo_edits:
        return rig.sound_steps.change("Program change", slot, pick)
    pick()
    return rig.audio.mirrored()


@answers("slot.set_split")
async def _set_split(rig: Rig, remote: Remote, call: calls.SetSplit) -> None:
    await rig.rack.set_split(call.slot, call.split)


@answers("slot.set_whole_blocks")
async def _set_whole_blocks(rig: Rig, remote: Remote, call: calls.SetWholeBlocks) -> None:
    await rig.rack.set_whole_blocks(call.slot, call.whole_blocks)


@answers("slot.set_dual_mono", slow=True)
async def _set_dual_mono(rig: Rig, remote: Remote, call: calls.SetDualMono) -> None:
    await rig.rack.set_dual_mono(rig.model.slot(call.slot), call.dual_mono)


@answers("slot.set_side_chain")
async def _set_side_chain(rig: Rig, remote: Remote, call: calls.SetSideChain) -> None:
    await rig.rack.set_side_chain(call.slot, call.track, tuple(call.inputs))


@answers("slot.get_preset")
async def _get_preset(rig: Rig, remote: Remote, call: calls.OfSlot) -> Json:
    await rig.audio.mirrored()
    preset = await rig.rack.get_preset(rig.model.slot(call.slot))
    return files.sent(f"{call.slot}.vstpreset", preset)


@answers("slot.set_preset", slow=True)
async def _set_preset(rig: Rig, remote: Remote, call: calls.SetPreset) -> None:
    await rig.audio.mirrored()
    slot = rig.model.slot(call.slot)
    load = partial(rig.rack.set_preset, slot, files.received(call.data))
    await (rig.sound_steps.change("Preset", slot, load) if remote.undo_edits else load())


@answers("plugins.list", slow=True)
async def _plugins(rig: Rig, remote: Remote, call: calls.Nothing) -> Json:
    plugins, failures = await rig.finder.scan()
    fields = ("name", "class_id", "kind", "vendor", "version", "categories")
    listed = [{field: getattr(plugin, field) for field in fields} for plugin in plugins]
    return {"plugins": listed, "failures": failures}


@answers("engine.stats")
def _stats(rig: Rig, remote: Remote, call: calls.Nothing) -> Json:
    return views.stats(rig)


@answers("engine.configure")
async def _configure(rig: Rig, remote: Remote, call: calls.ConfigureEngine) -> None:
    await rig.audio.configure(call.rate, call.block)
    for name, value in call.model_dump(exclude={"rate", "block"}, exclude_none=True).items():
        setattr(rig.model.settings, name, value)
    rig.input_takes.tick()
    rig.events.emit(RigChanged())
