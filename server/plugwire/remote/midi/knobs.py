"""Controllers that are bound to parameters, and their soft take-over."""

from plugwire.errors import PlugwireError
from plugwire.hosting import snap
from plugwire.rig.model import Binding, Param, Remote
from plugwire.rig.playing.edits import latest_value
from plugwire.rig.rig import Rig

_NEAR = 1.001 / 127


class Knobs:
    """Moves the parameters that one MIDI device's controllers are bound to."""

    def __init__(self, rig: Rig, remote: Remote) -> None:
        self._rig, self._remote = rig, remote
        self._positions: dict[tuple[int, int], float] = {}

    def turn(self, channel: int, controller: int, value: float, at: float) -> bool:
        """Returns whether it is bound. One parameter's refusal does not hold up the others."""
        bindings, source = self._rig.bindings, f"cc{controller}"
        before = self._positions.get((channel, controller), value)
        self._positions[channel, controller] = value
        if learned := bindings.learning:
            bindings.offer(Binding("midi", source, channel, soft=not learned.stepped))
        bound = [(p, b) for p, b in bindings.find("midi", source) if b.channel in (None, channel)]
        refusal = None
        for param, binding in bound:
            try:
                if binding.soft and param is not learned:
                    self._require_reached(param, before, value)
                self._rig.edits.perform(self._remote, param, value, at)
            except PlugwireError as error:
                refusal = error
        if refusal:
            raise refusal
        return bool(bound)

    def _require_reached(self, param: Param, before: float, value: float) -> None:
        before, value = (snap(each, param.info.step_count) for each in (before, value))
        # Under a lane, the value that is known lags behind the hand.
        held = self._rig.edits.gestures.holder(param) is self._remote
        target = param.edited_value if held else latest_value(param, self._rig.outbox.now())
        if not min(before, value) - _NEAR <= target <= max(before, value) + _NEAR:
            way = "up" if target > value else "down"
            raise PlugwireError(f"turn {way} to {round(target * 127)} to take over {param}")
