"""Keeps a lost sound card and a stopped engine on show as problems, for as long as they last."""

import math

from plugwire.rig.link import Link
from plugwire.rig.loading.audio_control import AudioControl
from plugwire.rig.model import Model
from plugwire.rig.model.events import Events, SlotChanged
from plugwire.system.processes import is_stopped

# A whole process group that is stopped and resumed does not wake all at once.
_STOPPED_TICKS = 15


class Health:
    """Checks the card and the engine process at each tick."""

    def __init__(self, model: Model, link: Link, audio: AudioControl, events: Events) -> None:
        self._model, self._link, self._audio, self._events = model, link, audio, events
        self._stopped_ticks = 0

    def tick(self) -> None:
        self._check_card()
        self._check_engine()

    def _check_card(self) -> None:
        """A machine that never had a card has lost nothing."""
        audio, cure = self._audio, "the rig runs on in silence, and sound returns when it does"
        if audio.stranded and audio.card:
            waiting = f"Waiting for the device {audio.card_title}; until then there is no sound"
            gone = f"The device {audio.card_title} is gone; {cure}"
            message = gone if audio.has_had_card else waiting
            self._events.problem("card", "error", message, quiet=True)
        elif audio.state.paused:
            self._events.problem("card", "warning", f"The device {audio.card!r} has paused; {cure}")
        else:
            self._events.solved("card")

    def _check_engine(self) -> None:
        engine = self._link.process.popen.pid
        self._stopped_ticks = self._stopped_ticks + 1 if is_stopped(engine) else 0
        if self._stopped_ticks < _STOPPED_TICKS:
            self._events.solved("engine")
            return
        message = f"The audio engine has been stopped, so nothing sounds; run `kill -CONT {engine}`"
        self._events.problem("engine", "error", message)
        self._keep_unheard_edits()

    def _keep_unheard_edits(self) -> None:
        """A value is saved when the engine reports it, which a stopped one never does."""
        for param in self._model.params():
            if (
                param.edited_at > -math.inf
                and param.value != param.edited_value
                and not param.plays
            ):
                param.value, param.origin = param.edited_value, param.editor
                self._events.emit(SlotChanged(param.slot))
