"""Every method and notification of the JSON-RPC interface."""

from typing import NamedTuple

from plugwire_schemas import calls, notifications, state
from plugwire_schemas.base import Call, Data

PARSE_ERROR = -32700
INVALID_REQUEST = -32600
METHOD_NOT_FOUND = -32601
INVALID_PARAMS = -32602
INTERNAL_ERROR = -32603
REFUSED = -32000
"""The call was well formed, and the message says why it was not carried out."""


class Method(NamedTuple):
    params: type[Call]
    result: type[Data] | None
    summary: str


class Notification(NamedTuple):
    params: type[Data]
    summary: str


METHODS: dict[str, Method] = {
    "rig.get": Method(calls.Nothing, state.Rig, "The whole rig, with every edit so far."),
    "remote.identify": Method(calls.Identify, state.Named, "Names this remote, uniquely."),
    "clock.get": Method(calls.Nothing, state.Clock, "The server's clock, which `at` refers to."),
    "edit.begin": Method(calls.Touch, None, "Opens a gesture, taking it from any other holder."),
    "edit.perform": Method(calls.Edit, None, "Moves a parameter."),
    "edit.end": Method(calls.Touch, None, "Ends this remote's gesture."),
    "edit.set": Method(calls.Edit, None, "Begin, perform and end at once."),
    "note.on": Method(calls.Note, None, "Starts a note. It ends when this remote leaves."),
    "note.off": Method(calls.Note, None, "Ends a note."),
    "note.pressure": Method(calls.Note, None, "Presses on a held note."),
    "note.control": Method(calls.Control, None, "Sends a MIDI controller to a plug-in."),
    "transport.get": Method(calls.Nothing, state.Transport, "The transport as it is now."),
    "transport.play": Method(calls.Nothing, None, "Plays, and ends any take."),
    "transport.record": Method(calls.Nothing, None, "Plays and starts a take."),
    "transport.stop": Method(calls.Nothing, None, "Stops where it is, and ends any take."),
    "transport.locate": Method(calls.Locate, None, "Jumps to a position."),
    "transport.set_loop": Method(calls.SetRange, None, "Sets or clears the loop."),
    "transport.set_punch": Method(calls.SetRange, None, "Limits where takes write."),
    "transport.set_tempo": Method(calls.SetTempo, None, "Sets the tempo or time signature."),
    "transport.set_tempo_map": Method(calls.SetTempoMap, None, "Replaces all tempo changes."),
    "automation.get": Method(calls.OfParam, state.Lane, "A lane and its mode."),
    "automation.set": Method(calls.SetPoints, None, "Replaces a lane or a span of it."),
    "automation.set_mode": Method(calls.SetMode, None, "Sets how a lane plays and records."),
    "automation.clear": Method(calls.OfSpan, None, "Removes a lane, or bridges a span of it."),
    "automation.move": Method(calls.MoveSpan, None, "Moves a span in time."),
    "automation.scale": Method(calls.ScaleSpan, None, "Stretches a span in time."),
    "automation.shift": Method(calls.ShiftSpan, None, "Raises or lowers a span, in real units."),
    "automation.copy": Method(calls.CopySpan, None, "Repeats a span at another time."),
    "automation.simplify": Method(calls.SimplifySpan, state.Simplified, "Thins a span's points."),
    "automation.import": Method(calls.Import, state.Imported, "Replaces a file's lanes or notes."),
    "automation.export": Method(calls.Export, state.File, "All lanes, or all notes, as a file."),
    "notes.get": Method(calls.OfSlot, state.Notes, "A slot's recorded notes, and their mode."),
    "notes.set": Method(calls.SetNotes, None, "Replaces a slot's notes, or a span of them."),
    "notes.set_mode": Method(calls.SetNotesMode, None, "Sets how a slot's notes play and record."),
    "range.clear": Method(calls.OfRange, None, "Deletes a range of several lanes and notes."),
    "range.move": Method(calls.MoveRange, None, "Moves, stretches or repeats such a range."),
    "range.copy": Method(calls.OfRange, state.Named, "Keeps a range as it is now, to be pasted."),
    "range.paste": Method(calls.PasteRange, None, "Puts a copy over whatever is there."),
    "range.shift": Method(calls.ShiftRange, None, "Raises or lowers the lanes in a range."),
    "range.simplify": Method(calls.SimplifyRange, state.Simplified, "Thins the lanes in a range."),
    "history.undo": Method(calls.Nothing, None, "Takes back a take, or the latest change."),
    "history.redo": Method(calls.Nothing, None, "Does it again."),
    "learn.start": Method(calls.OfParam, None, "Binds the next OSC or MIDI control that moves."),
    "learn.stop": Method(calls.Nothing, None, "Calls that off."),
    "bindings.set": Method(calls.SetBindings, None, "Replaces a parameter's bindings."),
    "surfaces.list": Method(calls.Nothing, state.Surfaces, "The OSC senders and MIDI inputs."),
    "surfaces.allow": Method(calls.Allow, None, "Lets a machine use OSC, or takes that back."),
    "surfaces.monitor": Method(calls.Monitor, None, "Turns `surfaces.heard` on or off."),
    "layout.export": Method(calls.ExportLayout, state.File, "The rig as a tablet app's layout."),
    "track.add": Method(calls.AddTrack, state.Named, "Adds an empty track."),
    "track.remove": Method(calls.OfTrack, None, "Removes a track and its slots."),
    "track.move": Method(calls.MoveTrack, None, "Reorders the tracks."),
    "track.configure": Method(calls.ConfigureTrack, None, "Sets a track's width and channels."),
    "slot.add": Method(calls.AddSlot, state.Named, "Loads a plug-in into a track."),
    "slot.remove": Method(calls.OfSlot, None, "Removes a slot and its lanes."),
    "slot.move": Method(calls.MoveSlot, None, "Moves a slot in its track or to another."),
    "slot.replace": Method(calls.ReplaceSlot, None, "Puts another plug-in in a slot."),
    "slot.reload": Method(calls.OfSlot, None, "Loads a slot again, also a crashed or missing one."),
    "slot.set_bypass": Method(calls.SetBypass, None, "Bypasses a slot or brings it back."),
    "slot.set_program": Method(calls.SetProgram, None, "Picks one of the plug-in's programs."),
    "slot.set_split": Method(calls.SetSplit, None, "Sets how finely a slot's blocks are cut."),
    "slot.set_whole_blocks": Method(calls.SetWholeBlocks, None, "Keeps a slot's blocks uncut."),
    "slot.set_dual_mono": Method(calls.SetDualMono, None, "Runs a mono plug-in once a side."),
    "slot.set_side_chain": Method(calls.SetSideChain, None, "Feeds a slot's side-chain."),
    "slot.get_preset": Method(calls.OfSlot, state.File, "The slot's state as a .vstpreset."),
    "slot.set_preset": Method(calls.SetPreset, None, "Loads a .vstpreset."),
    "slot.set_file": Method(calls.SetFile, None, "Gives a plug-in a file from the library."),
    "files.list": Method(calls.Nothing, state.Library, "The samples and models in the library."),
    "files.upload": Method(calls.UploadFile, state.Uploaded, "Adds a file to the library."),
    "files.remove": Method(calls.OfFile, None, "Deletes a file, or ends this remote's upload."),
    "input.clear": Method(calls.Nothing, None, "Takes the kept input out of the rig."),
    "render.start": Method(calls.StartRender, state.Render, "Starts a render, for download."),
    "render.get": Method(calls.Nothing, state.LatestRender, "How far the latest render has got."),
    "render.read": Method(calls.ReadRender, state.Part, "A part of a finished render's file."),
    "render.discard": Method(calls.Nothing, None, "Ends the render, or deletes its file."),
    "plugins.list": Method(calls.Nothing, state.Plugins, "What `slot.add` can load."),
    "engine.stats": Method(calls.Nothing, state.Stats, "How the audio thread is doing."),
    "engine.configure": Method(calls.ConfigureEngine, None, "Changes the engine's settings."),
}

NOTIFICATIONS: dict[str, Notification] = {
    "params.changed": Notification(
        notifications.ParamsChanged, "The latest values, up to 30 times a second."
    ),
    "component.restarted": Notification(
        notifications.ComponentRestarted, "The host has acted on a plug-in's restartComponent."
    ),
    "rig.changed": Notification(
        notifications.RigChanged, "Tracks, slots or titles are not as they were: call `rig.get`."
    ),
    "transport.changed": Notification(state.Transport, "After each command to the transport."),
    "gesture.changed": Notification(notifications.GestureChanged, "Who holds a parameter."),
    "automation.changed": Notification(
        notifications.AutomationChanged, "A lane's points or mode changed."
    ),
    "automation.writing": Notification(
        notifications.AutomationWriting, "Each span that a take is writing, 30 times a second."
    ),
    "notes.changed": Notification(
        notifications.NotesChanged, "A slot's notes or their mode; in a take, a few times a second."
    ),
    "learn.changed": Notification(notifications.LearnChanged, "Which parameter waits to be bound."),
    "bindings.changed": Notification(notifications.BindingsChanged, "A parameter's bindings."),
    "surfaces.heard": Notification(
        notifications.SurfacesHeard, "Incoming OSC and MIDI, up to 10 times a second, if asked for."
    ),
    "history.changed": Notification(state.History, "What undo and redo would do."),
    "problems.changed": Notification(
        notifications.ProblemsChanged, "A problem began, changed or ended."
    ),
    "notice": Notification(notifications.Notice, "Something that users should read."),
}
