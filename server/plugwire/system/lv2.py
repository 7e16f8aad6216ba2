"""LV2's folders on each system. `system` is a value of sys.platform."""

import os
import sys
import sysconfig
from collections.abc import Mapping
from pathlib import Path


def search_folders(system: str, home: Path, environment: Mapping[str, str]) -> list[Path]:
    """What LV2_PATH lists, or else the standard places, the user's own first."""
    if (listed := environment.get("LV2_PATH")) is not None:
        entries = filter(None, listed.split(";" if system == "win32" else ":"))
        return [
            home / entry[2:] if entry.startswith("~/") else Path(entry).absolute()
            for entry in map(os.path.expandvars, entries)
        ]
    if system == "win32":
        roaming = Path(environment.get("APPDATA", home / "AppData" / "Roaming"))
        common = Path(environment.get("COMMONPROGRAMFILES", "C:/Program Files/Common Files"))
        return [roaming / "LV2", common / "LV2"]
    if system == "darwin":
        audio = [root / "Library/Audio/Plug-Ins/LV2" for root in (home, Path("/"))]
        return [audio[0], home / ".lv2", Path("/usr/local/lib/lv2"), audio[1]]
    libraries = ("lib", "lib64", f"lib/{sysconfig.get_config_var('MULTIARCH') or ''}")
    shared = (Path(root, name, "lv2") for root in ("/usr/local", "/usr") for name in libraries)
    return [home / ".lv2", *dict.fromkeys(shared)]


def standard_folders() -> list[Path]:
    """The `search_folders` of this system and this user."""
    return search_folders(sys.platform, Path.home(), os.environ)


def libraries_stamp() -> str:
    """Text that changes when shared libraries are installed or removed, where that can be told."""
    cache = Path("/etc/ld.so.cache")
    changed = cache.stat().st_mtime_ns if cache.exists() else 0
    return f"{changed} {os.environ.get('LD_LIBRARY_PATH', '')}"
