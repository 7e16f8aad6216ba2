"""The rig file. `read` only looks; a `RigFile` is held by the one process that may write."""

from plugwire.rig.store.copying import copy
from plugwire.rig.store.file import RigFile, scratch_path
from plugwire.rig.store.reading import read

__all__ = ["RigFile", "copy", "read", "scratch_path"]
