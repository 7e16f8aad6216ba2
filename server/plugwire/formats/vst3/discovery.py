"""Finds VST3 bundles, and lists the plug-ins in one."""

import logging
import os
import re
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from plugwire.formats.vst3.interfaces import COMPATIBILITY
from plugwire.formats.vst3.module import AUDIO_CLASS, COMPATIBILITY_CLASS, Module, open_module
from plugwire.formats.vst3.stream import Stream
from plugwire.hosting import PluginInfo
from plugwire.system.vst3 import OK, standard_folders

log = logging.getLogger(__name__)

_MODULE_INFO = ("Contents/Resources/moduleinfo.json", "Contents/moduleinfo.json")


def default_folders() -> list[Path]:
    return standard_folders()


def find_bundles(folders: Iterable[Path]) -> list[Path]:
    """Every bundle once, in the folders' order. Skips what it cannot read, and loads no code."""
    bundles = []
    seen = set()
    pending = [folder.absolute() for folder in folders][::-1]
    while pending:
        path = pending.pop()
        real = os.path.realpath(path)
        if real in seen:
            continue
        try:
            # Path(".vst3") has no suffix, so the user's own folder is searched like any other.
            if path.suffix.lower() == ".vst3" and path.exists():
                bundles.append(path)
            else:
                pending += sorted(path.iterdir(), reverse=True)
        except OSError:
            continue
        seen.add(real)
    return bundles


def describe(bundle: Path) -> list[PluginInfo]:
    """Runs the bundle's code, which may crash or hang. A broken bundle raises PlugwireError."""
    with ExitStack() as cleanup:
        module = open_module(bundle, None, cleanup)
        replaced = _replacements(bundle, module)
        return [
            PluginInfo(
                kind="vst3",
                class_id=entry.class_id,
                name=entry.name or bundle.stem,
                location=str(bundle.absolute()),
                vendor=entry.vendor,
                version=entry.version,
                categories=entry.subcategories,
                replaces=replaced.get(entry.class_id, ()),
            )
            for entry in module.classes()
            if entry.category == AUDIO_CLASS
        ]


def _replacements(bundle: Path, module: Module) -> dict[str, tuple[str, ...]]:
    """From a class ID to those it replaces. A faulty list does not cost the user the plug-in."""
    try:
        entries = _compatibility(bundle, module)
    except (OSError, ValueError, RecursionError) as error:
        log.warning("%s has an unreadable compatibility list: %s", bundle, error)
        return {}
    replaced: dict[str, tuple[str, ...]] = {}
    for entry in entries if isinstance(entries, list) else []:
        if isinstance(entry, dict):
            for new in _class_ids(entry.get("New")):
                replaced[new] = replaced.get(new, ()) + _class_ids(entry.get("Old"))
    return replaced


def _compatibility(bundle: Path, module: Module) -> object:
    for name in _MODULE_INFO:
        if (bundle / name).is_file():
            document = _parse((bundle / name).read_bytes())
            return document.get("Compatibility") if isinstance(document, dict) else None
    for entry in module.classes():
        if entry.category == COMPATIBILITY_CLASS and (
            source := module.create(entry.class_id, COMPATIBILITY)
        ):
            with source, Stream() as stream:
                if source.get_json(stream.address) == OK:
                    return _parse(stream.contents())
    return None


def _parse(data: bytes) -> object:
    import json5  # Slow to import, and most bundles never need it.

    return json5.loads(data.decode("utf-8-sig", "replace").rstrip("\0"))


def _class_ids(value: object) -> tuple[str, ...]:
    return tuple(
        text.upper()
        for text in (value if isinstance(value, list) else [value])
        if isinstance(text, str) and re.fullmatch("[0-9A-Fa-f]{32}", text)
    )
