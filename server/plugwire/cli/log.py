"""Sends logging, and with it what plug-ins print, to a file and never to our output."""

import contextlib
import logging
import queue
from logging.handlers import QueueHandler, QueueListener, RotatingFileHandler
from pathlib import Path

import platformdirs

_LARGEST_BYTES = 2_000_000
MOST_WAITING = 10_000

_waiting: queue.Queue[logging.LogRecord] = queue.Queue(MOST_WAITING)


def path() -> Path:
    return platformdirs.user_log_path("plugwire") / "plugwire.log"


def start() -> None:
    """Without a folder to write in, the log is dropped.

    A thread does the writing, so nothing waits for the disk. Past its backlog, lines are lost.
    """
    handler: logging.Handler = logging.NullHandler()
    with contextlib.suppress(OSError):
        path().parent.mkdir(parents=True, exist_ok=True)
        file = RotatingFileHandler(
            path(), "a", _LARGEST_BYTES, backupCount=2, encoding="utf-8", errors="replace"
        )
        QueueListener(_waiting, file).start()
        handler = QueueHandler(_waiting)
    logging.basicConfig(format="%(asctime)s %(process)d %(name)s: %(message)s", handlers=[handler])
    logging.getLogger("plugwire").setLevel(logging.INFO)
    logging.captureWarnings(True)
    logging.raiseExceptions = False


def finish() -> None:
    """Waits until the lines so far are written."""
    _waiting.join()
