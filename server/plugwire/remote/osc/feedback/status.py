"""The feedback that is no parameter's: the transport, bypasses and programs."""

from plugwire.hosting import ParameterFlags
from plugwire.rig.model import events
from plugwire.rig.playing.transport import State
from plugwire.rig.rig import Rig

TEMPO = "/transport/tempo"
BUTTONS: dict[str, State] = {
    "/transport/play": "playing",
    "/transport/record": "recording",
    "/transport/stop": "stopped",
}

_SHOWN = ParameterFlags.IS_BYPASS | ParameterFlags.IS_PROGRAM_CHANGE


def status(rig: Rig) -> dict[str, float]:
    """The current value of each status address."""
    # The tempo leads, so a surface that reflects has shown it before it presses a stale button.
    facts = {TEMPO: rig.transport.tempo}
    facts |= {button: float(rig.transport.state == state) for button, state in BUTTONS.items()}
    for name, slot in rig.model.slots.items():
        facts[f"/slot/{name}/bypass"] = float(slot.bypassed)
        if (program := slot.program) is not None:
            facts[f"/slot/{name}/program"] = float(program)
    return facts


def may_change_status(event: events.Event) -> bool:
    if isinstance(event, events.ValuesChanged):
        return any(param.stepped and param.info.flags & _SHOWN for param in event.params)
    return isinstance(event, events.TransportChanged)
