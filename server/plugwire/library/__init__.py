"""The user's library: one folder of the samples, impulse responses and models that rigs name."""

from plugwire.library.contents import find, folder, listing, remove, require
from plugwire.library.file_names import check_name, folded, is_safe
from plugwire.library.incoming import LARGEST_FILE, SPARE_BYTES, Draft, bring_in, sweep

__all__ = [
    "LARGEST_FILE",
    "SPARE_BYTES",
    "Draft",
    "bring_in",
    "check_name",
    "find",
    "folded",
    "folder",
    "is_safe",
    "listing",
    "remove",
    "require",
    "sweep",
]
