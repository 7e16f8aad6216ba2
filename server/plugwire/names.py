"""Names that are safe in an OSC address, a URL and a file name."""

import itertools
import re
import unicodedata
from collections.abc import Container

from plugwire.errors import PlugwireError

_LONGEST = 64
_SLOT_NAME = re.compile(rf"\w[\w.-]{{0,{_LONGEST + 9}}}")


def slug(title: str) -> str:
    """May be empty."""
    letters = unicodedata.normalize("NFKD", title.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub("[^a-z0-9]+", "-", bare)[:_LONGEST].strip("-")


def unique(name: str, taken: Container[str]) -> str:
    options = itertools.chain([name], (f"{name}-{n}" for n in itertools.count(2)))
    return next(option for option in options if option not in taken)


def key_for(title: str, param_id: int, taken: Container[str]) -> str:
    """Never a bare number, which would read as an ID."""
    key = slug(title) or str(param_id)
    return unique(f"param-{key}" if key.isdigit() else key, taken)


def check_slot_name(name: str) -> str:
    if not _SLOT_NAME.fullmatch(name):
        raise PlugwireError(
            f"{name[:80]!r} cannot name a slot, as it goes into OSC addresses; "
            f"use letters, digits and dashes, such as {slug(name) or 'fx'!r}"
        )
    return name
