"""Errors that are shown to users as they are."""

import bisect
import difflib
from collections.abc import Iterable

# Comparing a wrong name with thousands would hold up every remote.
_MOST_COMPARED = 256


class PlugwireError(Exception):
    """An error that is shown to the user.

    Its message is one line that names the cause and, where there is one, the cure.
    """


class UnknownNameError(PlugwireError):
    """A name that matches nothing. The message offers the nearest ones that do."""

    def __init__(self, kind: str, name: object, known: Iterable[str], cure: str = "") -> None:
        typed = str(name)[:80]
        by_folded = {option.casefold(): option for option in known}
        ordered = sorted(by_folded)
        first = bisect.bisect(ordered, typed.casefold()) - _MOST_COMPARED // 2
        near = ordered[max(min(first, len(ordered) - _MOST_COMPARED), 0) :][:_MOST_COMPARED]
        nearest = difflib.get_close_matches(typed.casefold(), near, n=3, cutoff=0.3)
        offered = ", ".join(by_folded[match] for match in nearest or list(by_folded)[:5])
        parts = [f"no {kind} named {typed!r}", offered and f"nearest: {offered}", cure]
        super().__init__("; ".join(filter(None, parts)))
