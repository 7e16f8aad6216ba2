"""Adds what has become public to tests/docs/public-surface.txt. It never removes a line.

Each line is one promise, so a compatible change only adds lines: a new optional argument is
a new line, while a new required one changes the line that says what is required.
"""

import enum
import inspect
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import typer
from pydantic import BaseModel

import plugwire.sdk
import plugwire_client
import plugwire_schemas
from plugwire.cli.app import app
from plugwire_schemas import METHODS, NOTIFICATIONS, methods

ROOT = Path(__file__).resolve().parents[1]
FROZEN = ROOT / "tests" / "docs" / "public-surface.txt"

_NEVER_MADE_BY_USERS = {"AsyncGesture", "Block", "Gesture", "Processor"}
_PROTOCOLS = {"__enter__", "__exit__", "__aenter__", "__aexit__"}
_BOUNDS = ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "maxLength", "maxItems")


def _signature(name: str, function: Callable[..., Any]) -> Iterator[str]:
    arguments = [a for a in inspect.signature(function).parameters.values() if a.name != "self"]
    named = [a for a in arguments if a.kind not in (a.VAR_POSITIONAL, a.VAR_KEYWORD)]
    yield f"{name} requires ({', '.join(a.name for a in named if a.default is a.empty)})"
    for place, argument in enumerate(arguments):
        plain = argument.replace(annotation=argument.empty)
        by_name = argument.kind in (argument.KEYWORD_ONLY, argument.VAR_KEYWORD)
        yield f"{name} takes {plain} {'by name' if by_name else f'at {place}'}"


def _class(name: str, cls: type) -> Iterator[str]:
    if issubclass(cls, enum.Enum):
        yield from (f"{name}.{member.name} = {member.value}" for member in cls)
        return
    if cls.__name__ not in _NEVER_MADE_BY_USERS:
        yield from _signature(f"{name}()", cls)
    for member in {*vars(cls), *inspect.get_annotations(cls)}:
        if member in _PROTOCOLS or not member.startswith("_"):
            yield f"{name}.{member}"
            if member not in _PROTOCOLS and inspect.isroutine(value := getattr(cls, member, None)):
                yield from _signature(f"{name}.{member}()", value)


def _package(package: ModuleType) -> Iterator[str]:
    for member in package.__all__:
        name, value = f"{package.__name__}.{member}", getattr(package, member)
        yield name
        if inspect.isclass(value):
            yield from _class(name, value)
        elif inspect.ismodule(value):
            for title, model in vars(value).items():
                if inspect.isclass(model) and model.__module__ == name:
                    yield from (f"{name}.{title}", *_fields(f"{name}.{title}", model))


def _shapes(schema: dict[str, Any]) -> list[str]:
    """One for each thing that the value may be."""
    match schema:
        case {"$ref": str(reference)}:
            return [reference.rpartition("/")[2]]
        case {"anyOf": options}:
            return [shape for option in options for shape in _shapes(option)]
        case {"enum": values}:
            return list(map(repr, values))
    bounds = "".join(f" {bound}={schema[bound]:.15g}" for bound in _BOUNDS if bound in schema)
    if "prefixItems" in schema:
        return [f"[{', '.join(s for item in schema['prefixItems'] for s in _shapes(item))}]"]
    if "items" in schema:
        return [f"array{bounds} of {shape}" for shape in _shapes(schema["items"])]
    return [f"{schema['type']}{bounds}"]


def _properties(name: str, schema: dict[str, Any]) -> Iterator[str]:
    for key, field in schema["properties"].items():
        yield from (f"{name} {key}: {shape}" for shape in _shapes(field))
        if field.get("default") is not None:
            yield f"{name} {key} = {field['default']!r}"


def _fields(name: str, model: type[BaseModel]) -> Iterator[str]:
    return _properties(name, model.model_json_schema())


def _messages() -> Iterator[str]:
    for name, method in METHODS.items():
        schema = method.params.model_json_schema()
        parts = {f"{name} {title}": part for title, part in schema.get("$defs", {}).items()}
        for title, part in ({name: schema} | parts).items():
            yield f"method {title} requires ({', '.join(sorted(part.get('required', ())))})"
            yield from _properties(f"method {title}", part)
        if method.result:
            yield f"method {name} returns {method.result.__name__}"
    for name, notification in NOTIFICATIONS.items():
        yield f"notification {name} carries {notification.params.__name__}"
    codes = {name: code for name, code in vars(methods).items() if isinstance(code, int)}
    yield from (f"error {code} {name}" for name, code in codes.items())


def flags() -> dict[str, list[str]]:
    """By command. The program's own are under the empty name."""
    program: Any = typer.main.get_command(app)
    return {
        name: [flag for option in command.params for flag in option.opts if flag.startswith("-")]
        for name, command in {"": program, **program.commands}.items()
    }


def osc_addresses() -> set[str]:
    """As the manual's table has them, which a test holds to the server's."""
    section = (ROOT / "docs" / "osc.md").read_text().partition("## Addresses")[2].split("\n## ")[0]
    found = set()
    for cell in re.findall(r"^\| (`.*?) \|", section, re.MULTILINE):
        first, *others = re.findall(r"`([…/][^ `]*)", cell)
        # After /transport/play, /stop is short for /transport/stop.
        parent = "/transport" if first.startswith("/transport/") else ""
        found |= {first, *(parent + other for other in others)}
    return {address.replace("…", "/param/<slot>/<param>") for address in found}


def current() -> set[str]:
    lines = {*_messages(), *(f"osc {address}" for address in osc_addresses())}
    for package in (plugwire.sdk, plugwire_client, plugwire_schemas):
        lines.update(_package(package))
    for command, own in flags().items():
        lines.update(" ".join(f"command plugwire {command} {flag}".split()) for flag in ["", *own])
    return lines


def frozen() -> set[str]:
    return set(FROZEN.read_text().splitlines())


if __name__ == "__main__":
    FROZEN.write_text("".join(f"{line}\n" for line in sorted(frozen() | current())))
