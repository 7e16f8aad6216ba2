"""VST3's result codes, IDs and folders on each system. `system` is a value of sys.platform."""

import os
import sys
import sysconfig
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

OK = 0
FALSE = 1


class Failures(NamedTuple):
    """Result codes, as the signed 32-bit numbers that cross the ABI."""

    no_interface: int
    invalid_argument: int
    not_implemented: int
    internal_error: int
    not_initialized: int
    out_of_memory: int


def failures(system: str = sys.platform) -> Failures:
    if system != "win32":
        return Failures(-1, 2, 3, 4, 5, 6)
    hresults = (0x80004002, 0x80070057, 0x80004001, 0x80004005, 0x8000FFFF, 0x8007000E)
    return Failures(*(code - (1 << 32) for code in hresults))


FAILURES = failures()


def result_text(result: int, system: str = sys.platform) -> str:
    names = dict(zip(failures(system), Failures._fields, strict=True)) | {FALSE: "false"}
    return names.get(result, f"result {result}").replace("_", " ")


def uid_bytes(text: str, system: str = sys.platform) -> bytes:
    """The 16 bytes in memory of an ID given as 32 hex digits. Other text raises ValueError."""
    uid = uuid.UUID(hex=text)
    return uid.bytes_le if system == "win32" else uid.bytes


def uid_text(raw: bytes, system: str = sys.platform) -> str:
    uid = uuid.UUID(bytes_le=raw) if system == "win32" else uuid.UUID(bytes=raw)
    return uid.hex.upper()


def search_folders(
    system: str, home: Path, environment: Mapping[str, str], application: Path
) -> list[Path]:
    """The standard places for plug-ins, the user's own first."""
    if system == "win32":
        local = Path(environment.get("LOCALAPPDATA", home / "AppData" / "Local"))
        common = Path(environment.get("COMMONPROGRAMFILES", "C:/Program Files/Common Files"))
        return [local / "Programs" / "Common" / "VST3", common / "VST3", application / "VST3"]
    if system == "darwin":
        roots = (home, Path("/"), Path("/Network"))
        return [*(root / "Library/Audio/Plug-Ins/VST3" for root in roots), application / "VST3"]
    prefixes, multiarch = ("/usr", "/usr/local"), sysconfig.get_config_var("MULTIARCH") or ""
    standard = [home / ".vst3", *(Path(p, "lib/vst3") for p in prefixes), application / "vst3"]
    # Distributions add these. They come last, so that a name means the standard place's copy.
    others = [Path(p, name, "vst3") for name in ("lib64", f"lib/{multiarch}") for p in prefixes]
    return list(dict.fromkeys(standard + others))


def standard_folders() -> list[Path]:
    """The `search_folders` of this system and this user."""
    return search_folders(sys.platform, Path.home(), os.environ, Path(sys.executable).parent)


def binary_folders(system: str, machine: str) -> list[str]:
    """Where in a bundle's Contents this machine's code may be, best first."""
    if system == "darwin":
        return ["MacOS"]
    if system != "win32":
        return [f"{machine}-linux"]
    builds = {"arm64": ["arm64", "arm64x"], "amd64": ["x86_64", "arm64ec", "arm64x"]}
    return [f"{build}-win" for build in builds.get(machine.lower(), ["x86"])]


def find_binary(bundle: Path, system: str, machine: str) -> Path | None:
    if system == "win32" and bundle.is_file():
        return bundle
    suffix = {"win32": ".vst3", "darwin": ""}.get(system, ".so")
    for name in binary_folders(system, machine):
        folder = bundle / "Contents" / name
        named = folder / (bundle.stem + suffix)
        if named.is_file():
            return named
        # A renamed bundle still has its binary under the old name.
        others = list(folder.glob(f"*{suffix}"))
        if len(others) == 1:
            return others[0]
    return None
