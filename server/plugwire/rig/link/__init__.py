"""The control process's connection to the engine process. Start at `Link`."""

from plugwire.rig.link.engine_loss import Loss
from plugwire.rig.link.link import EngineLostError, Link
from plugwire.rig.link.outbox import Outbox
from plugwire.rig.link.tap import Tap

__all__ = ["EngineLostError", "Link", "Loss", "Outbox", "Tap"]
