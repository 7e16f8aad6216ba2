"""Parses the value of `--midi`."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from plugwire.errors import PlugwireError

ALL = "all"


class PortSpec(NamedTuple):
    """One `--midi` option, which picks MIDI ports by name."""

    name: str
    """A part of a port's name, or `all`."""
    slot: str | None = None

    @classmethod
    def parse(cls, text: str) -> "PortSpec":
        tied = re.fullmatch(r"(\w[\w.-]*)=(.*)", text, re.DOTALL)
        spec = cls(tied[2], tied[1]) if tied else cls(text)
        if not spec.name.strip():
            raise PlugwireError(
                f"--midi {text!r} names no port; give `all`, or a part of a name "
                "that `plugwire devices` lists"
            )
        return spec

    def matches(self, port: str) -> bool:
        return self.name == ALL or self.name.casefold() in port.casefold()


def spec_for(port: str, specs: Sequence[PortSpec]) -> PortSpec:
    """The first that names it, or else the first `all`."""
    return min((each for each in specs if each.matches(port)), key=lambda c: c.name == ALL)
