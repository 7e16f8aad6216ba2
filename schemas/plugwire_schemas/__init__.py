"""Models of every message between Plugwire and its WebSocket remotes.

`state` holds what methods return, and `notifications` what the server sends unasked. What a
method takes is `METHODS[name].params`. The other modules are private.
`python -m plugwire_schemas` prints all of it as JSON Schema.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from plugwire_schemas import notifications, state
    from plugwire_schemas.methods import METHODS, NOTIFICATIONS
else:

    def __getattr__(name: str) -> object:
        """The models are built on first use, so that a command that needs none starts sooner."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        if name.islower():
            return importlib.import_module(f"{__name__}.{name}")
        return getattr(importlib.import_module(f"{__name__}.methods"), name)


__all__ = ["METHODS", "NOTIFICATIONS", "notifications", "state"]
