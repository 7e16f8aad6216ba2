"""`plugwire devices`"""

from plugwire.cli import options, output, rigs
from plugwire.errors import PlugwireError

_FIELDS = ("name", "api", "inputs", "outputs", "rate", "default")


def devices(as_json: options.Json = False) -> None:
    """List the audio devices."""
    # The engine asks, since PortAudio prints as it looks around.
    engine = rigs.start_engine()
    from plugwire.engine._core import lib
    from plugwire.engine.clocks import DEFAULT_RATE
    from plugwire.engine.devices import NO_CARD, Device
    from plugwire.engine.messages import VIRTUAL
    from plugwire.engine.service import Service
    from plugwire.rig.link import EngineLostError
    from plugwire.rig.model import Model
    from plugwire.rig.rig import Rig

    async def work(rig: Rig) -> tuple[list[Device], str | None]:
        """With the reason, if there is nothing to play on."""
        await rig.link.connect(engine)
        try:
            cards = await rig.link.call(Service.list_devices)
        except EngineLostError:
            raise
        except PlugwireError as error:
            return [], str(error)
        return cards, None if any(card.outputs for card in cards) else NO_CARD

    cards, silence = rigs.run(engine, Model(), None, work)
    widest = lib.PW_MAX_CHANNELS
    cards.append(Device(VIRTUAL, "none", widest, widest, DEFAULT_RATE, bool(silence), -1))
    if as_json:
        output.as_json([{field: getattr(card, field) for field in _FIELDS} for card in cards])
    else:
        rows = [(c.name, c.api, c.inputs, c.outputs, c.rate, "yes" * c.default) for c in cards]
        output.table(("Device", "System", "Inputs", "Outputs", "Rate", "Default"), rows)
    if silence:
        output.warn(f"Only the silent virtual device is available: {silence}")
