"""Writes files atomically: each is written aside, and takes its name only once it is whole."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path


def _real(target: Path) -> Path:
    """A link is written through, not replaced."""
    return Path(os.path.realpath(target)) if target.is_symlink() else target


def draft_path(target: Path, pid: int) -> Path:
    """It leaves out the target's own name, which may be as long as a name can be."""
    return _real(target).with_name(f".plugwire-{pid}.part")


@contextlib.contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Gives the path to write. After a failure, `target` is as it was."""
    draft = draft_path(target, os.getpid())
    try:
        yield draft
        draft.replace(_real(target))
    finally:
        draft.unlink(missing_ok=True)
