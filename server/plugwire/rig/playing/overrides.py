"""Tracks which parameters an edit keeps from their lanes, so that a new engine can be told.

It follows from the commands, by the rules of the core's param.c. The values that come back from
the engine will not do: they lag, and a lost engine never sends its last ones.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Protocol

import numpy as np

from plugwire._core import lib
from plugwire.hosting import snap
from plugwire.rig.link import Outbox
from plugwire.rig.model import Model, Override, Param


class Timeline(Protocol):
    """What overrides need of the transport."""

    @property
    def rolling(self) -> bool: ...

    def position(self, at: float | None = None) -> float: ...

    def next_break(self, position: float) -> float: ...


class Overrides:
    """Keeps each parameter's `override` up to date as edits and transport commands are sent."""

    timeline: Timeline

    def __init__(self, model: Model, outbox: Outbox) -> None:
        self._model, self._outbox = model, outbox

    def grab(self, param: Param, at: float, otherwise: float) -> None:
        """A hand keeps the value that it finds."""
        param.override = Override(self.found(param, at, otherwise), at, held=True)

    def found(self, param: Param, at: float, otherwise: float) -> float:
        """The value that sounds at that time, which is `otherwise` if no lane plays."""
        value, override = otherwise, param.override
        if param.lane and param.plays:
            if override and self._outbox.frame_at(at) < override.end_frame:
                value = override.value
            else:
                last_sample = self.timeline.position(at) - self.timeline.rolling / self._outbox.rate
                value = param.lane.value_at(last_sample, param.stepped)
        return snap(value, param.info.step_count)

    def move(self, param: Param, value: float, at: float) -> None:
        if param.override and param.override.held:
            param.override = Override(value, at, held=True)
        else:
            self._leave(param, value, at)

    def release(self, param: Param, at: float, *, stays: bool) -> None:
        if param.override and (stays or not self.timeline.rolling):
            self._leave(param, param.override.value, at)
        else:
            param.override = None

    def nudge(self, param: Param, value: float) -> None:
        """For a value from the plug-in, which a hand or a playing lane outranks."""
        if not (param.override and param.override.held):
            stays = param.plays and not self.timeline.rolling
            param.override = Override(value, self._outbox.now()) if stays else None

    def _leave(self, param: Param, value: float, at: float) -> None:
        """With no hand on it, a value lasts until playback reaches its lane's next point."""
        if not (param.lane and param.plays):
            param.override = None
            return
        end_frame = math.inf
        if self.timeline.rolling:
            position, times = self.timeline.position(at), param.lane.times
            end = self.timeline.next_break(position)
            if (index := np.searchsorted(times, position, "right")) < len(times):
                end = min(end, float(times[index]))
            end_frame = self._outbox.frame_at(at) + (end - position) * self._outbox.rate
        param.override = Override(value, at, end_frame=end_frame)

    def halt(self, frame: int) -> None:
        """Playback stops at this frame, so what has not ended by then stays."""
        for param in self._model.params():
            if override := param.override:
                ended = self._outbox.attached and override.end_frame <= frame
                param.override = None if ended else replace(override, end_frame=math.inf)

    def end_before(self, at: float, params: Iterable[Param]) -> None:
        """Ends the earlier ones that no hand holds."""
        for param in params:
            if param.override and not param.override.held and param.override.since < at:
                param.override = None

    def withdraw_edits(self) -> None:
        """Edits that waited for the engine would land after the locate that has ended them."""
        for param in self._model.params():
            if param.plays and not param.latched and not (param.override and param.override.held):
                for kind in (lib.PW_BEGIN, lib.PW_SET, lib.PW_NUDGE):
                    self._outbox.withdraw(kind, param.slot.number, param.index)

    def restore(self, params: Iterable[Param]) -> None:
        """Sends those that no hand holds to an engine that lacks them."""
        glide = self._outbox.frames(self._model.settings.glide)
        for param in params:
            if (override := param.override) and not override.held:
                at = max(override.since, self._outbox.now())
                self._leave(param, override.value, at)
                if param.override:
                    number = param.slot.number
                    self._outbox.put(lib.PW_SET, at, number, param.index, glide, override.value)
