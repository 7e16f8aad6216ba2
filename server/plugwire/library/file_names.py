"""The names that a file in the library may have. They hold on Linux, macOS and Windows alike."""

import re
import unicodedata
from pathlib import PurePath

from plugwire.errors import PlugwireError

LONGEST_NAME = 200
"""In bytes of UTF-8."""

_RESERVED = '/\\:*?"<>|'
_UNSEEN = ("Cc", "Cf", "Cs", "Zl", "Zp")
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)


def _is_allowed(letter: str) -> bool:
    return letter not in _RESERVED and unicodedata.category(letter) not in _UNSEEN


def _fault(name: str) -> str | None:
    if not all(map(_is_allowed, name)):
        return f"it is a name and no path, so leave out {' '.join(_RESERVED)} and unseen characters"
    if not name or name != name.strip().strip("."):
        return "it may not begin or end with a dot or a space"
    if len(unicodedata.normalize("NFC", name).encode()) > LONGEST_NAME:
        return f"it is over {LONGEST_NAME} bytes long"
    return "Windows keeps that name for a device" if _DEVICE.match(name) else None


def is_safe(name: str) -> bool:
    return _fault(name) is None


def check_name(name: str) -> str:
    """Returns it with its accents composed, since systems differ in that."""
    if fault := _fault(name):
        raise PlugwireError(f"{name[:80]!r} cannot name a file in the library; {fault}")
    return unicodedata.normalize("NFC", name)


def folded(name: str) -> str:
    """What is equal for all the names that some file system takes for the same."""
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", name).casefold())


def safe_name(name: str, number: int = 1) -> str:
    """The nearest name that is allowed. A number above 1 goes before its ending."""
    composed = unicodedata.normalize("NFC", name)
    plain = PurePath("".join(letter if _is_allowed(letter) else "_" for letter in composed))
    ending = plain.suffix.rstrip()[:12].rstrip()
    ending = ("" if number == 1 else f"-{number}") + ending.rstrip(".")
    stem = plain.stem.encode()[: LONGEST_NAME - 1 - len(ending.encode())].decode(errors="ignore")
    name = (re.sub(r"^[\s.]+|[\s.]+$", "", stem) or "file") + ending
    return check_name(f"_{name}" if _DEVICE.match(name) else name)
