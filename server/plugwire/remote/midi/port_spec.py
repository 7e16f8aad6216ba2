"""What `--midi` asks for."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from plugwire.errors import PlugwireError

ALL = "all"


class Choice(NamedTuple):
    name: str
    """A part of a port's name, or `all`."""
    slot: str | None = None

    @classmethod
    def parse(cls, text: str) -> "Choice":
        tied = re.fullmatch(r"(\w[\w.-]*)=(.*)", text, re.DOTALL)
        choice = cls(tied[2], tied[1]) if tied else cls(text)
        if not choice.name.strip():
            raise PlugwireError(
                f"--midi {text!r} names no port; give `all`, or a part of a name "
                "that `plugwire devices` lists"
            )
        return choice

    def matches(self, port: str) -> bool:
        return self.name == ALL or self.name.casefold() in port.casefold()


def choice_for(port: str, choices: Sequence[Choice]) -> Choice:
    """The first that names it, or else the first `all`."""
    return min((each for each in choices if each.matches(port)), key=lambda c: c.name == ALL)
