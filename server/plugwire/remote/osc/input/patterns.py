"""Turns an address pattern into the addresses that it matches, in bounded time."""

import fnmatch
import itertools
import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator

from plugwire.errors import PlugwireError
from plugwire.remote.osc.wire.budget import Budget
from plugwire.remote.osc.wire.names import is_learnable
from plugwire.rig.model import Model

LONGEST_PATTERN = 256
MOST_ALTERNATIVES = 64
MATCHES_A_SECOND = 10_000

_MOST_REMEMBERED = 256
_PARAM_ASPECTS = ("plain", "text", "mode", "z", "begin", "end")
_SLOT_ASPECTS = ("bypass", "program", "note")

Matcher = Callable[[str], object]


def matcher(part: str) -> Matcher:
    """With its braces spelled out it is a glob, and fnmatch's never backtrack over a star."""
    pieces = re.split(r"\{([^{}]*)\}", part)
    choices = [piece.split(",") if n % 2 else [piece] for n, piece in enumerate(pieces)]
    if math.prod(map(len, choices)) > MOST_ALTERNATIVES:
        raise PlugwireError(f"its braces give over {MOST_ALTERNATIVES} alternatives; use fewer")
    globs = map("".join, itertools.product(*choices))
    return re.compile("|".join(map(fnmatch.translate, globs))).match


def _whole(parts: list[Matcher], address: str) -> bool:
    names = address.split("/")[1:]
    return len(names) == len(parts) and all(m(n) for m, n in zip(parts, names, strict=True))


def _only(found: Iterable[str]) -> list[str]:
    """One value cannot suit both /mode and /plain, nor should it both record and stop."""
    if len(names := list(found)) > 1:
        raise PlugwireError(f"it matches both {names[0]} and {names[1]}; name one")
    return names


class Patterns:
    """Expands OSC address patterns against the rig's addresses."""

    def __init__(self, model: Model, commands: Collection[str], clock: Callable[[], float]) -> None:
        self._model, self._commands = model, commands
        self._found: dict[tuple[str, bool], list[str]] = {}
        self._seconds = Budget(0.1, 0.1, clock)
        self._matches = Budget(MATCHES_A_SECOND, MATCHES_A_SECOND, clock)

    def forget(self) -> None:
        self._found.clear()

    def expand(self, pattern: str, *, writes: bool) -> list[str]:
        if len(pattern) > LONGEST_PATTERN:
            raise PlugwireError(f"a pattern has at most {LONGEST_PATTERN} characters")
        found = self._found.get((pattern, writes))
        if self._matches.spent or (found is None and self._seconds.spent):
            raise PlugwireError("patterns come faster than they can be matched; send fewer")
        if found is None:
            if len(self._found) == _MOST_REMEMBERED:
                self.forget()
            with self._seconds.timing():
                parts = [matcher(part) for part in pattern.split("/")[1:]]
                found = [*self._in_slots(parts, writes), *self._learned(parts)]
                found = found or _only(a for a in self._commands if _whole(parts, a))
            self._found[pattern, writes] = found
        if not found:
            raise PlugwireError("this pattern matches no address")
        self._matches.spend(len(found))
        return found

    def _in_slots(self, parts: list[Matcher], writes: bool) -> Iterator[str]:
        if len(parts) not in (3, 4):
            return
        root, slot_part, third, *rest = parts
        slots = [slot for name, slot in self._model.slots.items() if slot_part(name)]
        if root("param"):
            ends = [f"/{a}" for a in _only(filter(rest[0], _PARAM_ASPECTS))] if rest else [""]
            for slot, end in itertools.product(slots, ends):
                for param in slot.listed:
                    if third(param.key) and not (writes and param.read_only):
                        yield f"/param/{param}{end}"
        elif root("slot"):
            ends = _only(filter(third, _SLOT_ASPECTS))
            if rest:
                pitches = filter(rest[0], map(str, range(128))) if ends == ["note"] else ()
                ends = [f"note/{pitch}" for pitch in pitches]
            yield from (f"/slot/{slot.name}/{end}" for slot in slots for end in ends)

    def _learned(self, parts: list[Matcher]) -> Iterable[str]:
        bound = (b.source for p in self._model.params() for b in p.bindings if b.kind == "osc")
        return dict.fromkeys(a for a in bound if is_learnable(a) and _whole(parts, a))
