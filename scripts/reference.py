"""Writes the tables of docs/websocket.md from the schemas. The text above them is kept."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from plugwire_schemas import METHODS, NOTIFICATIONS, methods

PAGE = Path(__file__).resolve().parents[1] / "docs" / "websocket.md"
MARK = "<!-- `make docs` writes the rest of this page from the schemas. -->\n"
ERRORS = {
    methods.PARSE_ERROR: "The message is not JSON",
    methods.INVALID_REQUEST: "It is not a call or a batch of calls, or it is too large",
    methods.METHOD_NOT_FOUND: "There is no such method",
    methods.INVALID_PARAMS: "A parameter is missing, unknown, of the wrong type or out of range",
    methods.INTERNAL_ERROR: "The server failed, and its log has the details",
    methods.REFUSED: "The call is well formed, and the message says why it was not carried out",
}

Schema = dict[str, Any]


def _number(value: float) -> str:
    return f"{value:,}".removesuffix(".0")


def _range(schema: Schema) -> str:
    if "maximum" in schema:
        high = _number(schema["maximum"])
    elif "exclusiveMaximum" in schema:
        high = _number(schema["exclusiveMaximum"] - 1)
    else:
        return ""
    if "exclusiveMinimum" in schema:
        return f" above {_number(schema['exclusiveMinimum'])}, up to {high}"
    return f" {_number(schema['minimum'])} to {high}"


def _kind(schema: Schema) -> str:
    match schema:
        case {"$ref": str(reference)}:
            name = reference.rpartition("/")[2]
            return f"[{name}](#{name.lower()})"
        case {"anyOf": options}:
            return " or ".join(map(_kind, options))
        case {"enum": values}:
            return " or ".join(f"`{value}`" for value in values)
        case {"prefixItems": items}:
            return f"\\[{', '.join(map(_kind, items))}\\]"
        case {"type": "array", "items": item, "maxItems": most}:
            return f"list of up to {most:,} ({_kind(item)})"
        case {"type": "array", "items": item}:
            return f"list of {_kind(item)}"
        case {"type": "object", "additionalProperties": value}:
            return f"object of {_kind(value)}"
        case {"type": "string", "maxLength": most}:
            return f"string({schema.get('minLength', 0)}..{most})"
    return f"{schema['type']}{_range(schema)}"


def _fields(schema: Schema) -> list[str]:
    lines = []
    for name, field in schema["properties"].items():
        line = f"`{name}`: {_kind(field)}"
        if name not in schema.get("required", ()):
            # Only an empty list is made by a factory, which leaves no default in the schema.
            line += f" = `{json.dumps(field.get('default', []))}`"
        lines.append(". ".join(filter(None, [line, field.get("description")])))
    return lines


def _cell(model: type[BaseModel]) -> str:
    schema = model.model_json_schema()
    return "<br>".join(filter(None, [*_fields(schema), schema.get("description")]))


def _link(model: type[BaseModel] | None) -> str:
    return _kind({"$ref": model.__name__}) if model else ""


def _table(titles: list[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [titles, ["---"] * len(titles), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _types() -> Iterable[str]:
    """The results, and whatever any message holds."""
    results = [method.result for method in METHODS.values() if method.result]
    _, found = models_json_schema([(model, "validation") for model in results])
    types: dict[str, Schema] = found["$defs"]
    for message in [*METHODS.values(), *NOTIFICATIONS.values()]:
        types |= message.params.model_json_schema().get("$defs", {})
    for name, schema in sorted(types.items()):
        yield f"### {name}"
        if "description" in schema:
            yield schema["description"]
        yield "\n".join(f"- {line}" for line in _fields(schema))


def page() -> str:
    errors = ([str(code), meaning] for code, meaning in ERRORS.items())
    calls = (
        [f"`{name}`", m.summary, _cell(m.params), _link(m.result)] for name, m in METHODS.items()
    )
    notifications = ([f"`{name}`", n.summary, _cell(n.params)] for name, n in NOTIFICATIONS.items())
    parts = [
        PAGE.read_text().partition(MARK)[0] + MARK.strip(),
        "## Errors",
        _table(["Code", "Meaning"], errors),
        "## Methods",
        _table(["Method", "What it does", "Parameters", "Result"], calls),
        "## Notifications",
        _table(["Notification", "What it tells", "Parameters"], notifications),
        "## Types",
        *_types(),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page())
