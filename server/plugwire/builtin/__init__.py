"""Processors that ship with Plugwire. Private.

The table names them without importing them, so the control process needs no numpy for it.
"""

from plugwire.hosting import PluginInfo


def _builtin(key: str, name: str, class_name: str, *categories: str) -> PluginInfo:
    location = f"{__name__}.{key}:{class_name}"
    return PluginInfo("python", f"builtin:{key}", name, location, "Plugwire", "1", categories)


BUILTINS = {
    info.class_id: info
    for info in [
        _builtin("gain", "Gain", "Gain", "Fx", "Tools"),
    ]
}
