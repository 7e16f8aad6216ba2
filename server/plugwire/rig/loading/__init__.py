"""Loads plug-ins, and keeps the engine in step with the rack. Start at `Loading`."""

from plugwire.rig.loading.finder import Finder
from plugwire.rig.loading.loading import Loading

__all__ = ["Finder", "Loading"]
