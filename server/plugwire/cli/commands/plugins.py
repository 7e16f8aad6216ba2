"""`plugwire plugins`: lists the plug-ins that are installed."""

from dataclasses import asdict

from plugwire.cli import options, output, signals
from plugwire.hosting import PluginInfo

FORMAT_NAMES = {"vst3": "VST3", "lv2": "LV2", "python": "Python"}


def plugins(as_json: options.Json = False, plugin_path: options.PluginPath = None) -> None:
    """List the plug-ins, and those that cannot be used, with the reason."""
    from plugwire.builtin import BUILTINS
    from plugwire.rig.loading.finder import Finder

    found, failures = signals.run(signals.until_signal(Finder(plugin_path or ()).scan()))
    if as_json:
        failed = [{"location": place, "reason": reason} for place, reason in failures.items()]
        output.as_json({"plugins": [asdict(info) for info in found], "failed": failed})
        return
    rows = [
        (
            info.class_id if info.class_id in BUILTINS else info.name,
            FORMAT_NAMES[info.kind],
            info.vendor,
            ", ".join(info.categories),
            "built in" if info.class_id in BUILTINS else _place(info),
        )
        for info in found
    ]
    output.table(("Plug-in", "Format", "Vendor", "Categories", "Location"), rows)
    if failures:
        output.say()
        output.table(("Failed", "Reason"), failures.items())


def _place(info: PluginInfo) -> str:
    """An LV2 plug-in goes by its URI, wherever its bundle is."""
    return f"lv2:{info.class_id}" if info.kind == "lv2" else info.location
