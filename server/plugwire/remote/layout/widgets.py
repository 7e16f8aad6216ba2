"""The widgets of a tablet layout, described apart from any one app."""

import unicodedata
from dataclasses import dataclass
from typing import Literal, NamedTuple

Kind = Literal[
    "pager", "page", "box", "label", "lamp", "button", "toggle", "knob", "fader", "meter", "choice"
]
Color = tuple[int, int, int]

BACKGROUND: Color = (18, 20, 24)
CARD: Color = (35, 39, 47)
INK: Color = (232, 235, 240)
TAB_HEIGHT = 40


class Frame(NamedTuple):
    """A widget's rectangle, in pixels within its parent."""

    x: int
    y: int
    w: int
    h: int

    def inset(self, margin: int) -> "Frame":
        return Frame(self.x + margin, self.y + margin, self.w - 2 * margin, self.h - 2 * margin)

    def rows(self, count: int) -> list["Frame"]:
        height = self.h // count
        return [Frame(self.x, self.y + row * height, self.w, height) for row in range(count)]


CANVAS = Frame(0, 0, 1024, 768)


@dataclass(frozen=True)
class Widget:
    """One control, label or container of a layout."""

    kind: Kind
    frame: Frame
    color: Color = INK
    text: str = ""
    address: str = ""
    value: float = 0.0
    """Where it starts; for a button, what it sends."""
    touch: bool = False
    """Whether it sends /z."""
    steps: int = 0
    choices: tuple[str, ...] = ()
    centered: bool = False
    text_size: int = 15
    children: tuple["Widget", ...] = ()


def one_line(text: str) -> str:
    """Without control characters, and whatever else XML or UTF-8 cannot hold."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs", "Cn") else c for c in text)
