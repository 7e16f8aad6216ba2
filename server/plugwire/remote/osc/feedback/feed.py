"""Tracks the feedback that is due to each OSC subscriber."""

from collections.abc import Iterable

from plugwire.remote.osc.feedback.encoder import MODE, READING, TEXT, Fact, facts, message
from plugwire.remote.osc.feedback.status import status
from plugwire.rig.model import Param, Remote, Slot
from plugwire.rig.playing.edits import latest_value
from plugwire.rig.rig import Rig

# For each round of sending. A tablet's receive buffer is small.
_LIVE_BYTES = 16_000
_DUMP_BYTES = 3_000
# About what a message has beside its address.
_OVERHEAD_BYTES = 12


def settled(param: Param, now: float) -> bool:
    """Whether its reading shows its latest edit."""
    return latest_value(param, now) == param.value


class SubscriberFeed:
    """What one subscriber has yet to be told. Values are read as they go out, so none is stale."""

    def __init__(self, rig: Rig, remote: Remote) -> None:
        self._rig, self._remote = rig, remote
        self._live: dict[Param, None] = {}
        self._dump: dict[Param, None] = {}
        self._held: set[Param] = set()
        self._owed: set[Param] = set()
        """Let go of, with the last edit still on its way back from the engine."""
        self._modes: dict[Param, None] = {}
        self._restarts: dict[Slot, dict[str, None]] = {}
        self._status: dict[str, float] = {}
        """As it was last told."""
        self.status_is_stale = False

    @property
    def pending(self) -> bool:
        params = self._live or self._dump or self._owed or self._modes
        return bool(params or self._restarts or self.status_is_stale)

    def dump(self) -> None:
        slots = self._rig.model.slots.values()
        # What an earlier dump has not reached stays first, so frequent dumps starve nothing.
        listed = dict.fromkeys(param for slot in slots for param in slot.listed)
        self._dump = {param: None for param in self._dump if param in listed} | listed
        self._status, self.status_is_stale = {}, True

    def repeat(self, address: str) -> None:
        self._status.pop(address, None)
        self.status_is_stale = True

    def changed(self, params: Iterable[Param]) -> None:
        self._live.update(dict.fromkeys(params))

    def holder_changed(self, param: Param) -> None:
        if self._rig.edits.gestures.holder(param) is self._remote:
            self._held.add(param)
        elif param in self._held:
            self._held.remove(param)
            self.changed([param])

    def mode_changed(self, param: Param) -> None:
        self._modes[param] = None

    def restarted(self, slot: Slot, flags: list[str]) -> None:
        self._restarts.setdefault(slot, {}).update(dict.fromkeys(flags))

    def take(self) -> list[Fact]:
        """One round's messages. The dump gets only the room that live changes leave."""
        now = self._rig.outbox.now()
        self.changed([param for param in self._owed if not self._awaits_own_edit(param, now)])
        messages = self._status_changes()
        size = 0
        for waiting, limit in (
            (self._live, _LIVE_BYTES),
            (self._modes, _LIVE_BYTES + _DUMP_BYTES),
            (self._dump, _DUMP_BYTES),
        ):
            while waiting and size < limit:
                del waiting[param := next(iter(waiting))]
                aspects = (MODE,) if waiting is self._modes else self._aspects(param, now)
                if param.listed and not param.orphan and self._rig.model.has(param.slot):
                    messages += (told := list(facts(param, aspects)))
                    size += sum(len(address) + _OVERHEAD_BYTES for address, _ in told)
        return messages

    def take_restarts(self) -> list[bytes]:
        restarts, self._restarts = self._restarts, {}
        return [message(f"/restart/{s.name}", *flags) for s, flags in restarts.items()]

    def _status_changes(self) -> list[Fact]:
        if not self.status_is_stale:
            return []
        told, self._status, self.status_is_stale = self._status, status(self._rig), False
        return [(address, v) for address, v in self._status.items() if told.get(address) != v]

    def _aspects(self, param: Param, now: float) -> tuple[str, ...]:
        """An echo would pull a fader from under its finger, but its label may follow."""
        self._owed.discard(param)
        if param in self._held:
            return (TEXT,)
        if self._awaits_own_edit(param, now):
            self._owed.add(param)
            return ()
        return READING

    def _awaits_own_edit(self, param: Param, now: float) -> bool:
        return param.editor == self._remote.name and not settled(param, now)
