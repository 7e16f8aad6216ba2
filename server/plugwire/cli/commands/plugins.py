"""`plugwire plugins`: lists the plug-ins that are installed."""

from dataclasses import asdict

from plugwire.cli import options, output, signals


def plugins(as_json: options.Json = False, plugin_path: options.PluginPath = None) -> None:
    """List the plug-ins, and the bundles that failed to load."""
    from plugwire.builtin import BUILTINS
    from plugwire.rig.loading.finder import Finder

    found, failures = signals.run(signals.until_signal(Finder(plugin_path or ()).scan()))
    if as_json:
        failed = [{"location": place, "reason": reason} for place, reason in failures.items()]
        output.as_json({"plugins": [asdict(info) for info in found], "failed": failed})
        return
    rows = [
        (info.class_id, info.vendor, ", ".join(info.categories), "built in")
        if info.class_id in BUILTINS
        else (info.name, info.vendor, ", ".join(info.categories), info.location)
        for info in found
    ]
    output.table(("Plug-in", "Vendor", "Categories", "Location"), rows)
    if failures:
        output.say()
        output.table(("Failed", "Reason"), failures.items())
