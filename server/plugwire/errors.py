"""Errors that are shown to users as they are."""

import difflib
from collections.abc import Iterable


class PlugwireError(Exception):
    """Its message is one line that names the cause and, where there is one, the cure."""


class UnknownNameError(PlugwireError):
    """A name that matches nothing. The message offers the nearest ones that do."""

    def __init__(self, kind: str, name: object, known: Iterable[str], cure: str = "") -> None:
        typed = str(name)[:80]
        by_folded = {option.casefold(): option for option in known}
        nearest = difflib.get_close_matches(typed.casefold(), by_folded, n=3, cutoff=0.3)
        offered = ", ".join(by_folded[match] for match in nearest or list(by_folded)[:5])
        parts = [f"no {kind} named {typed!r}", offered and f"nearest: {offered}", cure]
        super().__init__("; ".join(filter(None, parts)))
