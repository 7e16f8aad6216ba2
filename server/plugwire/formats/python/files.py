"""Loads the files that a Python processor declares, and names them in its state."""

from collections.abc import Mapping
from pathlib import Path

from plugwire import library, sdk
from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.formats.python.loader import explained
from plugwire.hosting import FileProperty


class ProcessorFiles:
    """The files of one instance of a processor."""

    def __init__(self, processor: sdk.Processor, location: str) -> None:
        self._processor, self._location = processor, location
        self._declared = processor._declaration.files
        self._paths: dict[str, str | None] = dict.fromkeys(self._declared)

    def properties(self) -> list[FileProperty]:
        return [
            FileProperty(name, file.title, self._paths[name], file.endings)
            for name, file in self._declared.items()
        ]

    def load(self, name: str, path: str | None) -> None:
        if name not in self._declared:
            raise UnknownNameError("file", name, self._declared)
        with explained(self._location):
            loaded = self._declared[name]._load(self._processor, Path(path)) if path else None
        vars(self._processor)[name], self._paths[name] = loaded, path

    def names(self) -> dict[str, str]:
        """Those in the library, by name. A state travels, so it holds no path."""
        paths = {name: Path(path) for name, path in self._paths.items() if path}
        return {name: path.name for name, path in paths.items() if path.parent == library.folder()}

    def restore(self, names: Mapping[str, str]) -> list[PlugwireError]:
        """Loads a state's files, and returns why any failed. One that is missing keeps its name."""
        failures = []
        for name in self._declared:
            wanted = names.get(name, "")
            try:
                found = library.find(wanted)
                self.load(name, str(found) if found else None)
                if not found and library.is_safe(wanted):
                    self._paths[name] = str(library.folder() / wanted)
            except PlugwireError as error:
                cause = str(error).replace(str(library.folder() / wanted), wanted)
                failures.append(PlugwireError(f"all but {wanted} was loaded: {cause}"))
        return failures
