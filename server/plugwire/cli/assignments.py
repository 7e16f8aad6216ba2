"""The flags `--set` and `--file`, which prepare slots before any sound."""

import contextlib
import re
from collections.abc import AsyncIterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Option

from plugwire.cli import output
from plugwire.cli.commands.values import _edit
from plugwire.errors import PlugwireError

if TYPE_CHECKING:
    from plugwire.rig.rig import Rig

Values = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="SLOT/PARAM=VALUE",
        help="Set a parameter. VALUE is 0 to 1, or text such as '-6 dB'. Repeatable.",
    ),
]
Files = Annotated[
    list[str] | None,
    Option(
        "--file",
        metavar="SLOT/KEY=PATH",
        help="Give a plug-in a sample, an impulse response or a model. Repeatable.",
    ),
]

_ASSIGNMENT = re.compile(r"([^/=]+)/([^=]+)=(.+)", re.DOTALL)


class GivenValue(NamedTuple):
    """One `--set`, with its VALUE as the `value`, `plain` or `text` of an edit."""

    slot: str
    param: str
    edit: dict[str, Any]


class GivenFile(NamedTuple):
    """One `--file`."""

    slot: str
    key: str
    path: Path


def _parts(flag: str, form: str, text: str) -> tuple[str, str, str]:
    if not (match := _ASSIGNMENT.fullmatch(text)):
        raise PlugwireError(f"{flag} {text[:80]!r} lacks a part; write it as {form}")
    return match[1], match[2], match[3]


def parse_values(texts: list[str] | None) -> list[GivenValue]:
    values = []
    for text in texts or ():
        slot, param, typed = _parts("--set", "SLOT/PARAM=VALUE", text)
        bare, _, last = typed.rpartition(" ")
        typed = bare if last in ("--plain", "--text") else typed
        try:
            edit = {"text": typed} if last == "--text" else _edit(typed, last == "--plain")
        except PlugwireError as error:
            example = f"--set '{slot}/{param}={typed} --plain'"
            hint = "" if last == "--plain" else f", within the quotes: {example}"
            raise PlugwireError(f"--set {slot}/{param}: {error}{hint}") from None
        values.append(GivenValue(slot, param, edit))
    return values


def parse_files(texts: list[str] | None) -> list[GivenFile]:
    files: list[GivenFile] = []
    for text in texts or ():
        slot, key, typed = _parts("--file", "SLOT/KEY=PATH", text)
        try:
            # A shell leaves a tilde alone in the middle of a word.
            path = Path(typed).expanduser().absolute()
            if not path.is_file():
                raise PlugwireError(f"there is no file {typed}; check its name")
            path.open("rb").close()
        except (OSError, RuntimeError) as error:
            cause = getattr(error, "strerror", error)
            raise PlugwireError(f"cannot read {typed}: {cause}; check its name") from None
        if any((slot, key) == earlier[:2] and path != earlier.path for earlier in files):
            raise PlugwireError(f"--file gives {slot}/{key} two files; leave one out")
        files.append(GivenFile(slot, key, path))
    return files


async def set_values(rig: "Rig", values: list[GivenValue]) -> None:
    """Call it before the rig starts. Programs go first, since they move other parameters."""
    for given in values:
        rig.model.slot(given.slot).require_running()
    edits = [(rig.model.param(slot, name), edit) for slot, name, edit in values]
    for param, edit in sorted(edits, key=lambda pair: not pair[0].is_program):
        if "text" in edit:
            value = await rig.converter.from_text(param, edit["text"])
        elif "plain" in edit:
            value = await rig.converter.from_plain(param, edit["plain"])
        else:
            value = edit["value"]
        await rig.set_at_start(param, value)
        if param.plays:
            output.warn(f"{param} has a lane, which plays in place of the value of --set")


async def lend_files(rig: "Rig", files: list[GivenFile]) -> None:
    """Has plug-ins load the files from where they are."""
    for slot, key, path in files:
        await rig.files.lend(slot, key, path)


@contextlib.asynccontextmanager
async def bringing_in(rig: "Rig", files: list[GivenFile]) -> AsyncIterator[None]:
    """Gives slots the files by way of the library. If the start fails, the copies go again."""
    import asyncio

    from plugwire import library

    copied: list[tuple[Path, str]] = []
    try:
        for slot, key, path in files:
            rig.model.slot(slot).file(key)
            name, is_new = await asyncio.to_thread(library.bring_in, path)
            copied += [(path, name)] if is_new else []
            await rig.files.choose(slot, key, name, undoable=False)
            await rig.files.turned_up(name)
        yield
    except PlugwireError:
        for _, name in copied:
            with contextlib.suppress(PlugwireError):
                await asyncio.to_thread(library.remove, name)
        raise
    for path, name in copied:
        output.warn(f"{path} was copied into the library as {library.folder() / name}")
