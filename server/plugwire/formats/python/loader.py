"""Imports a processor's class, and says where its code went wrong."""

import importlib
import sys
import traceback
import types
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import plugwire.sdk
from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.hosting import PluginInfo
from plugwire.sdk import Processor

_HOST_FOLDERS = (Path(__file__).parent, Path(plugwire.sdk.__file__).parent)


@contextmanager
def explained(location: str) -> Iterator[None]:
    """Turns whatever a processor raises into one line with the file, the line and the cause."""
    try:
        yield
    except (Exception, SystemExit) as error:
        raise PlugwireError(f"{_place_of(error, location)}: {_cause_of(error)}") from error


def traceback_of(error: BaseException) -> str:
    """Without the host's frames, and with the cause as its last line."""
    # As tuples they get no carets, which make no sense once a notice has joined the lines.
    frames = [(f.filename, f.lineno or 0, f.name, f.line) for f in _foreign_frames(error)]
    heading = "Traceback (most recent call last):\n" if frames else ""
    return "".join([heading, *traceback.format_list(frames), _cause_of(error)])


def _cause_of(error: BaseException) -> str:
    cause = error.msg if isinstance(error, SyntaxError) and error.filename else str(error)
    if not isinstance(error, PlugwireError):
        cause = f"{type(error).__name__}: {cause}".removesuffix(": ")
    return " ".join(cause.splitlines())


def _foreign_frames(error: BaseException) -> list[traceback.FrameSummary]:
    return [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if Path(frame.filename).parent not in _HOST_FOLDERS
        and frame.filename != importlib.__file__
        and not frame.filename.startswith("<")
    ]


def _place_of(error: BaseException, location: str) -> str:
    """The deepest line of the processor's own file, or else of any code that is not the host's."""
    if isinstance(error, SyntaxError) and error.filename:
        return f"{error.filename}, line {error.lineno}"
    source = location.rpartition(":")[0]
    own_files = (source, getattr(sys.modules.get(source), "__file__", None))
    frames = _foreign_frames(error)
    frames = [frame for frame in frames if frame.filename in own_files] or frames
    return f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else location


def import_class(location: str) -> type[Processor]:
    """Takes `package.module:Class` or `/path/file.py:Class`. A file is read afresh each time."""
    source, _, name = location.rpartition(":")
    if not source:
        raise PlugwireError(f"{location} names no class; write it as module:Class")
    with explained(location):
        module = _run(Path(source)) if source.endswith(".py") else importlib.import_module(source)
    found = getattr(module, name, None)
    if found is None:
        known = [key for key, value in vars(module).items() if _is_processor(value)]
        raise UnknownNameError("processor", name, known, f"looked in {source}")
    if not _is_processor(found):
        raise PlugwireError(f"{location} is not a processor; subclass plugwire.sdk.Processor")
    processor: type[Processor] = found
    if processor.process is Processor.process:
        raise PlugwireError(f"{location} does nothing; give it a method process(self, block)")
    return processor


def describe(location: str) -> tuple[PluginInfo, str]:
    """The class at that location, and the file that defines it."""
    processor = import_class(location)
    source, _, name = location.rpartition(":")
    if source.endswith(".py"):
        module, file = Path(source).stem, source
    else:
        module, file = source, sys.modules[processor.__module__].__file__ or ""
    info = PluginInfo(
        kind="python",
        class_id=processor.class_id or f"python:{module}.{name}",
        name=processor.name or name,
        location=location,
        vendor=processor.vendor,
        version=processor.version,
        categories=tuple(processor.categories),
        replaces=tuple(processor.replaces),
    )
    return info, file


def _is_processor(value: object) -> bool:
    return isinstance(value, type) and issubclass(value, Processor) and value is not Processor


def _run(path: Path) -> types.ModuleType:
    # A name of its own keeps a file called random.py from hiding the real module.
    module = types.ModuleType(f"_plugwire_file_{zlib.crc32(bytes(path)):08x}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    # Cached bytecode is dated to the second, so it could hide an edit from a reload.
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module
