"""What a rig is made of, with its events and its undo history. Nothing here does I/O."""

from plugwire.rig.model.document import Document
from plugwire.rig.model.history import History, Step
from plugwire.rig.model.model import Model, Place, Settings, Track, Tracks, slots_of
from plugwire.rig.model.slot import (
    AUTOMATION,
    MODES,
    PLUGIN,
    UNDO,
    Binding,
    Mode,
    Override,
    Param,
    Remote,
    Slot,
    SlotFile,
    new_number,
)

__all__ = [
    "AUTOMATION",
    "MODES",
    "PLUGIN",
    "UNDO",
    "Binding",
    "Document",
    "History",
    "Mode",
    "Model",
    "Override",
    "Param",
    "Place",
    "Remote",
    "Settings",
    "Slot",
    "SlotFile",
    "Step",
    "Track",
    "Tracks",
    "new_number",
    "slots_of",
]
