"""The user's two tokens, which all of that user's servers share."""

import re
import secrets
from typing import Literal

from plugwire.errors import PlugwireError
from plugwire.remote.access import private

Role = Literal["full", "view"]

FILES: dict[Role, str] = {"full": "token", "view": "view-token"}
_BYTES = 16
_SHAPE = re.compile(r"[\w-]{22,200}", re.ASCII)


def stored(role: Role) -> str | None:
    if (text := private.read(FILES[role])) is None:
        return None
    if not _SHAPE.fullmatch(token := text.strip()):
        command = "plugwire token --renew" + (" --view-only" if role == "view" else "")
        raise PlugwireError(f"{private.path_of(FILES[role])} holds no token; run `{command}`")
    return token


def get(role: Role) -> str:
    """Makes it if need be. Processes that race to do so all get the same one."""
    if token := stored(role):
        return token
    private.write(FILES[role], f"{secrets.token_hex(_BYTES)}\n", replace=False)
    return stored(role) or renew(role)


def renew(role: Role) -> str:
    token = secrets.token_hex(_BYTES)
    private.write(FILES[role], f"{token}\n")
    return token
