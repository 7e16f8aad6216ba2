"""Takes, lanes and the capture of the output. Start at `Recording`."""

from plugwire.rig.recording.lanes import Lanes, require_automatable
from plugwire.rig.recording.recording import Recording
from plugwire.rig.recording.takes import Takes

__all__ = ["Lanes", "Recording", "Takes", "require_automatable"]
