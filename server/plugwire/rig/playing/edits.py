"""Live edits: from a remote's begin, perform and end to commands for the audio thread."""

import math
from collections.abc import Callable, Iterable
from functools import partial

from plugwire._core import lib
from plugwire.automation.gestures import Gestures
from plugwire.errors import PlugwireError
from plugwire.hosting import RETURN_SECONDS, snap
from plugwire.rig.link import Outbox
from plugwire.rig.model import PLUGIN, UNDO, Document, Model, Override, Param, Remote, Slot
from plugwire.rig.model.events import Events, HolderChanged, SlotChanged
from plugwire.rig.playing.overrides import Overrides
from plugwire.rig.playing.schedule import Schedule

# An edit as recent as this may not have come back from the engine yet.
_UNCONFIRMED_SECONDS = 1.0
UNDO_GLIDE_SECONDS = 0.01
"""The least that an undo takes, since it may cross the whole range."""


def is_unconfirmed(param: Param, now: float) -> bool:
    return now < param.edited_at + _UNCONFIRMED_SECONDS


def latest_value(param: Param, now: float) -> float:
    """With any edit that has been acknowledged and not yet heard."""
    return param.edited_value if is_unconfirmed(param, now) and not param.plays else param.value


class _Commands:
    """The gestures.Sink that turns each phase of a gesture into a command."""

    def __init__(self, model: Model, outbox: Outbox, overrides: Overrides, events: Events) -> None:
        self._model, self._outbox, self._overrides, self._events = model, outbox, overrides, events

    def begin(self, param: Param, at: float) -> None:
        self._outbox.put(lib.PW_BEGIN, at, param.slot.number, param.index)
        self._overrides.grab(param, at, latest_value(param, at))

    def move(self, param: Param, value: float, at: float, least_glide: float = 0.0) -> None:
        param.edited_value = value = snap(value, param.info.step_count)
        param.edited_at = at
        if param.is_program:
            param.slot.program_picked_at = at
        glide = self._outbox.frames(max(self._model.settings.glide, least_glide))
        if abs(value - param.value) > 0.5 and param.wraps:
            glide = 1  # Across the seam, a glide would sweep the whole circle.
        self._outbox.put(lib.PW_SET, at, param.slot.number, param.index, glide, value)
        self._overrides.move(param, value, at)

    def end(self, param: Param, at: float, *, stays: bool) -> None:
        back = 0 if stays else self._outbox.frames(RETURN_SECONDS)
        self._outbox.put(lib.PW_END, at, param.slot.number, param.index, back)
        self._overrides.release(param, at, stays=stays)

    def holder_changed(self, param: Param) -> None:
        self._events.emit(HolderChanged(param))


class Edits:
    """Carries out the gestures of remotes on parameters.

    Each method raises PlugwireError if the edit cannot sound. An `at` of None means now.
    """

    def __init__(self, document: Document, outbox: Outbox, schedule: Schedule) -> None:
        model, events = document.model, document.events
        self._model, self._outbox, self._schedule = model, outbox, schedule
        self._events = events
        self.watchers: list[Callable[[Remote, Param, float], None]] = []
        """Each hears of a move once it is sent, with the value that it started from."""
        self.unheard_since = math.inf
        """While the engine is being rebuilt, when the last one stopped confirming edits."""
        self.overrides = Overrides(model, outbox)
        outbox.before_attach = self.overrides.withdraw_edits
        self._commands = _Commands(model, outbox, self.overrides, events)
        self.gestures: Gestures[Param, Remote] = Gestures(self._commands)

    def begin(
        self, remote: Remote, param: Param, at: float | None = None, lease: float = math.inf
    ) -> None:
        """With a lease, it ends after that long with no value, or when the transport stops."""
        _require_editable(param)
        action = partial(self.gestures.begin, param, remote, lease=lease)
        self._schedule.run(at, (remote, param), action, param.slot.wiring.delay)

    def perform(
        self,
        remote: Remote,
        param: Param,
        value: float,
        at: float | None = None,
        *,
        whole: bool = False,
    ) -> None:
        """`whole` makes it a gesture by itself, like a typed value."""
        _require_editable(param)
        if at is None and not self._schedule.waiting:
            self._move(remote, param, value, whole, self._outbox.now())
        else:
            action = partial(self._move, remote, param, value, whole)
            self._schedule.run(at, (remote, param), action, param.slot.wiring.delay)

    def _move(self, remote: Remote, param: Param, value: float, whole: bool, at: float) -> None:
        if holder := self.gestures.blocker(param, remote):
            raise PlugwireError(f"{holder.name} holds {param}; begin a gesture to take it over")
        param.editor = remote.name
        if remote.name != PLUGIN:
            param.slot.state_refused = False
        old = self.overrides.found(param, at, latest_value(param, at))
        (self.gestures.set if whole else self.gestures.perform)(param, remote, value, at)
        for watcher in self.watchers:
            watcher(remote, param, old)

    def restore(self, param: Param, value: float | None, remote: Remote | None = None) -> None:
        """For an undo: glides to a value, or with None to the lane.

        It ends that remote's gesture, and yields to one that another has begun.
        """
        if param.orphan or self.gestures.blocker(param, remote or Remote(UNDO)):
            return
        at = max(self._outbox.now(), param.edited_at)
        if holder := self.gestures.holder(param):
            self.gestures.end(param, holder, at)
        if value is None or (param.plays and self.overrides.timeline.rolling):
            self._outbox.put(lib.PW_FOLLOW, at, param.slot.number, param.index)
            param.override = None
        elif param.slot.number:
            param.editor = UNDO
            self._commands.move(param, value, at, UNDO_GLIDE_SECONDS)
        else:
            param.value, param.origin = value, UNDO
            self._events.emit(SlotChanged(param.slot))

    def end(self, remote: Remote, param: Param, at: float | None = None) -> None:
        action = partial(self.gestures.end, param, remote)
        if at is None:
            self._schedule.run_last((remote, param), action)
        else:
            self._schedule.run(at, (remote, param), action, param.slot.wiring.delay)

    def release(self, remote: Remote) -> None:
        """Ends its gestures, each after the edits that it has scheduled."""
        params = set(self.gestures.held(remote))
        for subject in self._schedule.subjects():
            match subject:
                case (owner, Param() as param) if owner is remote:
                    params.add(param)
        with self._outbox.moment():
            for param in params:
                self.end(remote, param)

    def end_plugin_gestures(self) -> None:
        """The instances that began them are gone."""
        for param in self.gestures.held():
            if (holder := self.gestures.holder(param)) and holder.name == PLUGIN:
                self.end(holder, param)

    def choose_program(self, remote: Remote, param: Param, value: float) -> None:
        """Unlike `perform`, it reaches a program parameter that is hidden or read-only."""
        param.slot.require_running()
        self._move(remote, param, value, True, self._outbox.now())

    def nudge(self, param: Param, value: float) -> None:
        """Never recorded, and outranked by a hand, a take or a lane."""
        self.nudge_index(param.slot, param.index, snap(value, param.info.step_count))

    def repeat(self, param: Param) -> None:
        """Nudges it back to its latest edit, with that edit's glide."""
        glide = self._outbox.frames(self._model.settings.glide)
        self.nudge_index(param.slot, param.index, param.edited_value, glide)

    def nudge_index(self, slot: Slot, index: int, value: float, glide: int = 0) -> None:
        self._outbox.put(lib.PW_NUDGE, self._outbox.now(), slot.number, index, glide, value)
        if param := slot.by_index.get(index):
            self.overrides.nudge(param, value)

    def pinned(self, slot: Slot) -> dict[Param, float]:
        """The values that a hand or a latch keeps from their lanes."""
        now, pinned = min(self._outbox.now(), self.unheard_since), {}
        for param in slot.by_id.values():
            if param.override and param.override.held:
                pinned[param] = param.override.value
            elif param.latched:
                moved = param.origin == param.editor or is_unconfirmed(param, now)
                pinned[param] = param.edited_value if moved else param.value
        return pinned

    def keep_latched(self, slot: Slot) -> None:
        """At a stop, the values that a take has latched stay until a play or a locate."""
        for param, value in self.pinned(slot).items():
            if not self.gestures.holder(param):
                param.override = Override(value, self._outbox.now())

    def resume(self, slot: Slot, held: Iterable[Param]) -> None:
        """Tells a new load of the slot, which began with these held, of the hands on it now."""
        now, pinned = self._outbox.now(), self.pinned(slot)
        for param, value in pinned.items():
            self._commands.begin(param, now)
            self._commands.move(param, value, now)
        for param in {*held, *pinned}:
            if not self.gestures.holder(param):
                self._commands.end(param, now, stays=False)


def _require_editable(param: Param) -> None:
    param.require_running()
    if param.read_only:
        raise PlugwireError(f"{param} is read-only")
