"""Renders with pedalboard, in a process that may crash: BUNDLE NAME VALUES INPUT OUTPUT."""

import json
import os
import sys

import pedalboard
import soundfile

_BLOCK = 128


def main(bundle: str, name: str, values: str, source: str, target: str) -> None:
    # VST3Plugin's own constructor asks every parameter for a thousand texts, which takes minutes.
    plugin = pedalboard.VST3Plugin.__new__(pedalboard.VST3Plugin)
    pedalboard.VST3Plugin.__set_initial_parameter_values__ = lambda *_, **__: None
    plugin.__init__(bundle, plugin_name=name)
    frames, rate = soundfile.read(source, dtype="float32", always_2d=True)
    for title, value in json.loads(values).items():
        found = [param for param in plugin._parameters if param.name.strip() == title]
        if len(found) != 1:
            sys.exit(f"it cannot set {title}")
        found[0].raw_value = value
    rendered = plugin.process(frames.T.copy(), rate, buffer_size=_BLOCK, reset=False)
    soundfile.write(target, rendered.T, rate, subtype="FLOAT")
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
