"""`plugwire inspect`: shows a plug-in's parameters, buses, latency and programs."""

from typing import Annotated, Any

from typer import Argument

from plugwire.cli import options, output, rigs
from plugwire.formats.text import range_text

_MOST_LABELS = 16
_FORMATS = {"vst3": "VST3", "lv2": "LV2", "python": "Python"}


def inspect(
    spec: Annotated[str, Argument(metavar="SPEC", help=options.SPEC_HELP)],
    as_json: options.Json = False,
    plugin_path: options.PluginPath = None,
) -> None:
    """Show a plug-in's parameters, buses, latency and programs."""
    engine = rigs.start_engine()
    from plugwire.cli.commands.description import describe
    from plugwire.rig.model import Model

    plugin = rigs.run(
        engine, Model(), plugin_path, lambda rig: describe(rig, engine, spec), notices=False
    )
    if as_json:
        output.as_json(plugin)
    else:
        _show(plugin)


def _show(plugin: dict[str, Any]) -> None:
    facts = {
        "Plug-in": f"{plugin['name']} {plugin['version']}".strip(),
        "Format": _FORMATS[plugin["kind"]],
        "Vendor": plugin["vendor"],
        "Class": plugin["class_id"],
        "Location": plugin["location"],
        "Inputs": _buses(plugin["inputs"]),
        "Outputs": _buses(plugin["outputs"]),
        "Notes": "yes" if plugin["takes_notes"] else "no",
        "Latency": f"{plugin['latency']} samples at {plugin['rate']} Hz",
        "Programs": ", ".join(plugin["programs"]),
    }
    if plugin["files"]:
        facts["Files"] = ", ".join(f"{each['key']} ({each['title']})" for each in plugin["files"])
    for label, text in facts.items():
        output.labelled(label, text or "none")
    output.say()
    rows = [
        (p["key"], p["id"], _range(p), p["default_text"], p["step_count"] or "", _flags(p))
        for p in plugin["parameters"]
    ]
    output.table(("Key", "ID", "Range", "Default", "Steps", "Flags"), rows)


def _buses(buses: list[dict[str, Any]]) -> str:
    return ", ".join(
        f"{bus['name']} ({bus['channels']} ch{'' if bus['main'] else ', aux'})" for bus in buses
    )


def _range(param: dict[str, Any]) -> str:
    if 0 < len(param["labels"]) <= _MOST_LABELS:
        return " | ".join(param["labels"])
    return range_text(param["minimum_text"], param["maximum_text"], param["units"])


def _flags(param: dict[str, Any]) -> str:
    return " ".join(param["flags"])
