"""Every call that differs between Linux, macOS and Windows. Private.

A port to another system starts here and in engine/core/system.c. These modules import nothing
else of Plugwire, and those that load before the engine starts import little of anything.
"""
