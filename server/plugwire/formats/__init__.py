"""One folder for each kind of plug-in, which presents it as a `hosting.Plugin`. Private."""

from importlib import import_module

from plugwire.hosting import Host, Plugin, PluginInfo, Setup


def load(info: PluginInfo, host: Host, setup: Setup) -> Plugin:
    """Makes an instance. A format's code is imported only once a rig uses it."""
    plugin: Plugin = import_module(f"{__name__}.{info.kind}.plugin").load(info, host, setup)
    return plugin
