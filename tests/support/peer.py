"""pedalboard as a second host, in a process of its own.

It keeps modules loaded, and two hosts in one process would share a module's entry, exit and state.
"""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np

RATE = 48000


@contextmanager
def peer_process():
    """Gives `ask(function, *args)`, for the functions below."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        yield lambda function, *args: child.submit(function, *args).result()


def _load(bundle, name=None):
    import pedalboard

    return pedalboard.load_plugin(str(bundle), plugin_name=name)


def render(bundle, name, values, audio, block):
    """`values` are normalized and go by title. Audio is frames by channels."""
    plugin = _load(bundle, name)
    # pedalboard plays random noise to decide whether a reset is enough, and ZamTube keeps a trace.
    plugin._reload_type = type(plugin._reload_type).PersistsAudioOnReset
    for parameter in plugin._parameters:
        if parameter.name in values:
            parameter.raw_value = values[parameter.name]
    return plugin.process(audio.T, RATE, buffer_size=block).T


def texts(bundle, name, key, values):
    plugin = _load(bundle, name)
    return [plugin.parameters[key].get_text_for_raw_value(value) for value in values]


def exchange_threshold(preset, decibels):
    """Returns the threshold in a preset of ZamComp, and saves the preset with another."""
    plugin = _load("/usr/lib/vst3/ZamComp.vst3")
    plugin.load_preset(str(preset))
    found = float(plugin.threshold_db)
    plugin.threshold_db = decibels
    plugin.process(np.zeros((1, 64), np.float32), RATE)
    Path(preset).write_bytes(plugin.preset_data)
    return found
