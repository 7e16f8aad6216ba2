"""A Python processor's saved state, and how an older version's is carried over."""

import base64
import json
from collections.abc import Iterable
from dataclasses import dataclass

from plugwire.errors import PlugwireError
from plugwire.hosting import step_of
from plugwire.sdk import Parameter, Processor
from plugwire.sdk._declaration import Values
from plugwire.sdk._parameter import derived_id

_FORMAT = "plugwire-python-1"


@dataclass(frozen=True)
class SavedValue:
    """One parameter's saved value, with enough to fit it to a later version."""

    name: str
    id: int
    value: float
    plain: float
    label: str

    def fitted_to(self, parameter: Parameter) -> float:
        """The same choice or plain value, even if the range or the steps have changed."""
        if self.label in parameter.labels and self.label:
            return parameter.labels.index(self.label) / parameter.steps
        if 0 <= self.value <= 1 and parameter.to_plain(self.value) == self.plain:
            return self.value
        return parameter.from_plain(self.plain)


@dataclass(frozen=True)
class SavedState:
    """A processor's saved values and data, and the version that saved them."""

    class_id: str
    version: str
    values: list[SavedValue]
    extra: bytes
    files: dict[str, str]
    """For each declared file that it has, the name in the library."""


def encode(
    class_id: str, version: str, values: Values, extra: bytes, files: dict[str, str] | None = None
) -> bytes:
    rows = []
    for parameter, value in values.items():
        # A meter is listed for its ID alone: its level would make every saved state differ.
        value = parameter._default_value if parameter._read_only else value
        label = parameter.labels[step_of(value, parameter.steps)] if parameter.labels else ""
        rows.append([parameter.name, parameter.id, value, parameter.to_plain(value), label])
    document: dict[str, object] = {
        "format": _FORMAT,
        "class_id": class_id,
        "version": version,
        "values": rows,
        "extra": base64.b64encode(extra).decode(),
    }
    if files:
        document["files"] = files
    return json.dumps(document, separators=(",", ":")).encode()


def decode(data: bytes) -> SavedState:
    try:
        document = json.loads(data)
        if document["format"] != _FORMAT:
            raise ValueError(document["format"])
        values = [
            SavedValue(str(name), int(id_), float(value), float(plain), str(label))
            for name, id_, value, plain, label in document["values"]
        ]
        extra = base64.b64decode(document["extra"], validate=True)
        files = {key: str(name) for key, name in dict(document.get("files", {})).items()}
        return SavedState(str(document["class_id"]), str(document["version"]), values, extra, files)
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        raise PlugwireError(
            "the state is damaged or is not a Python processor's; load one that it saved"
        ) from None


def declared_mapping(processor: type[Processor], source: str) -> dict[int, Parameter | None]:
    """The class's `remap` table for one version or class ID, by old ID."""
    return {
        derived_id(old) if isinstance(old, str) else old: new
        for old, new in processor.remap.get(source, {}).items()
    }


def counterparts(
    processor: type[Processor], source: str | None, saved: Iterable[SavedValue]
) -> dict[int, Parameter | None]:
    """What each saved ID stands for now: by the `remap` table, else by name, else by ID."""
    table = {} if source is None else processor.remap.get(source, {})
    declaration = processor._declaration
    rows = list(saved)
    mapping = {row.id: table[key] for row in rows for key in (row.name, row.id) if key in table}
    by_name = [(row.id, declaration.by_name.get(row.name)) for row in rows]
    by_id = [(row.id, declaration.by_id.get(row.id)) for row in rows]
    taken = set(mapping.values())
    for old, new in by_name + by_id:
        if new and old not in mapping and new not in taken:
            mapping[old] = new
            taken.add(new)
    return {row.id: mapping.get(row.id) for row in rows}
