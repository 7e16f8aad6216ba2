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
        _builtin("filter", "Filter", "Filter", "Fx", "Filter"),
        _builtin("delay", "Delay", "Delay", "Fx", "Delay"),
        _builtin("compressor", "Compressor", "Compressor", "Fx", "Dynamics"),
        _builtin("limiter", "Limiter", "Limiter", "Fx", "Dynamics"),
        _builtin("synth", "Synth", "Synth", "Instrument", "Synth"),
    ]
}
