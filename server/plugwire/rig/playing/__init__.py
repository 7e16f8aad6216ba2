"""What remotes do in real time: edits, notes and the transport. Start at `Playing`."""

from plugwire.rig.playing.conversion import Converter
from plugwire.rig.playing.edits import Edits, is_unconfirmed, latest_value
from plugwire.rig.playing.playing import Playing
from plugwire.rig.playing.transport import Transport

__all__ = ["Converter", "Edits", "Playing", "Transport", "is_unconfirmed", "latest_value"]
