"""Sends logging, and with it what plug-ins print, to a file and never to our output."""

import contextlib
import logging
from logging.handlers import RotatingFileHandler
from pathlib import Path

import platformdirs

_LARGEST_BYTES = 2_000_000


def path() -> Path:
    return platformdirs.user_log_path("plugwire") / "plugwire.log"


def start() -> None:
    """Without a folder to write in, the log is dropped."""
    handler: logging.Handler = logging.NullHandler()
    with contextlib.suppress(OSError):
        path().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(
            path(), "a", _LARGEST_BYTES, backupCount=2, encoding="utf-8", errors="replace"
        )
    logging.basicConfig(format="%(asctime)s %(process)d %(name)s: %(message)s", handlers=[handler])
    logging.getLogger("plugwire").setLevel(logging.INFO)
    logging.captureWarnings(True)
    logging.raiseExceptions = False
