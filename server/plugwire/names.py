"""Makes names that are safe in an OSC address, a URL and a file name, and matches typed ones."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Container, Iterable
from typing import TypeVar

from plugwire.errors import PlugwireError

T = TypeVar("T")

_LONGEST = 64
_SLOT_NAME = re.compile(rf"\w[\w.-]{{0,{_LONGEST + 9}}}")


def slug(title: str) -> str:
    """A title as lower-case ASCII letters, digits and dashes. It may be empty."""
    letters = unicodedata.normalize("NFKD", title.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub("[^a-z0-9]+", "-", bare)[:_LONGEST].strip("-")


def unique(name: str, taken: Container[str]) -> str:
    options = itertools.chain([name], (f"{name}-{n}" for n in itertools.count(2)))
    return next(option for option in options if option not in taken)


def key_for(title: str, param_id: int, taken: Container[str]) -> str:
    """A free key for a parameter. It is never a bare number, which would read as an ID."""
    key = slug(title) or str(param_id)
    return unique(f"param-{key}" if key.isdigit() else key, taken)


def match_parameter(
    name: str, found: T | None, params: Iterable[T], names_of: Callable[[T], tuple[str, int, str]]
) -> T | None:
    """The parameter that `name` means: by key or ID, else by title in any case, else by slug.

    Titles such as C and C# share a slug, which is why the title comes first. `found` is what the
    caller's index gives by key, ID or slug, and `names_of` gives a parameter's key, ID and title.
    """
    if found and name in map(str, names_of(found)[:2]):
        return found
    title = name.casefold()
    return next((param for param in params if names_of(param)[2].casefold() == title), found)


def check_slot_name(name: str) -> str:
    if not _SLOT_NAME.fullmatch(name):
        raise PlugwireError(
            f"{name[:80]!r} cannot name a slot, as it goes into OSC addresses; "
            f"use letters, digits and dashes, such as {slug(name) or 'fx'!r}"
        )
    return name
