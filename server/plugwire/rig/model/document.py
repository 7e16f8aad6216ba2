"""Bundles the rig's data with the two things that every change to it goes through."""

from plugwire.rig.model.events import Events
from plugwire.rig.model.history import History
from plugwire.rig.model.model import Model


class Document:
    """A model, the events that announce its changes, and the history that undoes them."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.events = Events()
        self.history = History(self.events)
