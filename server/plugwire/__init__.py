"""A headless plug-in host.

`plugwire.sdk` is the one public module. Every other one is private and may change.
"""

__all__: list[str] = []
