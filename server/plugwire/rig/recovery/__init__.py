"""Builds the engine anew after a crash, a hang or a lost card. Start at `Supervisor`."""

from plugwire.rig.recovery.supervisor import Supervisor

__all__ = ["Supervisor"]
