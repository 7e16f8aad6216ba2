"""Models of every message between Plugwire and its WebSocket remotes.

`calls` holds what methods take, `state` what they return, and `notifications` what the server
sends unasked. `python -m plugwire_schemas` prints all of it as JSON Schema.
"""

from plugwire_schemas.methods import METHODS, NOTIFICATIONS

__all__ = ["METHODS", "NOTIFICATIONS"]
