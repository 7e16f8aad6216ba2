"""The user's library: one folder of the samples, impulse responses and models that rigs name."""

from pathlib import Path

import platformdirs


def folder() -> Path:
    """The library's place. It need not exist yet."""
    return platformdirs.user_data_path("plugwire", appauthor=False) / "files"
