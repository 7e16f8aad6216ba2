"""Tells a rig that somebody has changed from one that was only played or listened to."""

from dataclasses import replace

from plugwire.rig.model import PLUGIN, Model, Param, events

_USERS_DOING = (
    events.HistoryChanged,
    events.SpanGrew,
    events.InputGrew,
    events.BindingsChanged,
    events.ModeChanged,
    events.NotesChanged,
    events.NotesModeChanged,
    events.PresetLoaded,
)


class Usage:
    """Tracks whether a user has changed the rig.

    Values and states also move by themselves, so those count only after a user's edit.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._settings = replace(model.settings)
        self._values = {param: param.value for param in model.params()}
        self._changed = False

    def note(self, event: events.Event) -> None:
        self._changed |= isinstance(event, _USERS_DOING)

    @property
    def changed(self) -> bool:
        return (
            self._changed
            or self._model.settings != self._settings
            or any(map(self._was_moved, self._model.params()))
        )

    def _was_moved(self, param: Param) -> bool:
        if param.editor in ("", PLUGIN):
            return False
        if param.index not in param.slot.controllers.values() or param.is_program:
            return True
        # A pedal or a wheel is part of playing, unless it leaves a knob somewhere else.
        return param.listed and param.value != self._values.get(param)
