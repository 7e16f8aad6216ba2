"""Arguments that several commands share."""

import enum
import math
import re
from pathlib import Path
from typing import Annotated

import typer

from plugwire.errors import PlugwireError

SPEC_HELP = (
    "builtin:NAME, an installed plug-in's name, lv2:URI, a path to a bundle, or FILE.py:Class."
)
LONGEST_SECONDS = 1_000_000

# A URI may hold an equals sign.
_NAMED_SPEC = re.compile(r"(?!lv2:)([^=/\\]+)=(.*)", re.DOTALL)


class Depth(enum.StrEnum):
    """The bits per sample of a sound file that is written."""

    PCM_16 = "16"
    PCM_24 = "24"
    FLOAT = "32"


def finite(value: float | None) -> float | None:
    """NaN passes every check of a range."""
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter(f"{value} is not a finite number")
    return value


RigFile = Annotated[Path | None, typer.Argument(metavar="[RIG]", help="A rig file.")]
Plugins = Annotated[
    list[str] | None,
    typer.Option("--plugin", metavar="[SLOT=]SPEC", help=f"Add a slot. SPEC is {SPEC_HELP}"),
]
PluginPath = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin-path",
        metavar="DIR",
        exists=True,
        file_okay=False,
        help="Look for plug-ins here first.",
    ),
]
Rate = Annotated[int | None, typer.Option(metavar="HZ", min=8000, max=384000, help="Sample rate.")]
Block = Annotated[
    int | None,
    typer.Option(metavar="N", min=16, max=8192, help="Largest block size; the rig's, or 128."),
]
Split = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        min=0,
        max=8192,
        help="Cut blocks to N samples while a value moves, for plug-ins that ignore ramps.",
    ),
]
Bits = Annotated[Depth | None, typer.Option(help="Sample size in the file; 32 is floating point.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise PlugwireError(f"cannot read {path}: {error.strerror}; check its name") from None


def slot_specs(plugins: list[str] | None) -> list[tuple[str | None, str]]:
    """Each [SLOT=]SPEC as its two parts."""
    specs: list[tuple[str | None, str]] = []
    for text in plugins or ():
        match = _NAMED_SPEC.fullmatch(text)
        name, spec = (match[1], match[2]) if match else (None, text)
        if not spec:
            raise PlugwireError(f"--plugin {text!r} names no plug-in; give {SPEC_HELP[:-1]}")
        if name and any(name == earlier for earlier, _ in specs):
            raise PlugwireError(f"two slots are named {name!r}; give each its own name")
        specs.append((name, spec))
    return specs
