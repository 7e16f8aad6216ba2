"""Models of every message between Plugwire and its WebSocket remotes.

`state` holds what methods return, and `notifications` what the server sends unasked. What a
method takes is `METHODS[name].params`. The other modules are private.
`python -m plugwire_schemas` prints all of it as JSON Schema.
"""

from plugwire_schemas import notifications, state
from plugwire_schemas.methods import METHODS, NOTIFICATIONS

__all__ = ["METHODS", "NOTIFICATIONS", "notifications", "state"]
