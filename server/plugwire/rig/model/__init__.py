"""What a rig is made of, with its events and its undo history. Nothing here does I/O."""

from plugwire.rig.model.document import Document
from plugwire.rig.model.history import History, Step
from plugwire.rig.model.model import (
    AUTOMATION,
    MODES,
    PLUGIN,
    UNDO,
    Binding,
    Mode,
    Model,
    Override,
    Param,
    Place,
    Remote,
    Settings,
    Slot,
    SlotFile,
    Track,
    Tracks,
    new_number,
    slots_of,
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
