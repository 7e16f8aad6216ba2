"""ZamEQ2 with eight moving lanes in the peers. Each runs as a process of its own.

block_peers.py dawdreamer|pedalboard prints the CPU time of a block, for each line on stdin;
block_peers.py render INPUT OUTPUT is the pedalboard script for `plugwire render`.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

RATE, BLOCK = 48000, 128
BUNDLE = "/usr/lib/vst3/ZamEQ2.vst3"
PARAMETERS = range(3, 11)
"""Their IDs, which are also their places in the peers' lists."""
TRIAL_BLOCKS = 4096


def lane(parameter: int, seconds: float) -> tuple[np.ndarray, np.ndarray]:
    """Times and values."""
    times = np.arange(0, seconds + 0.25, 0.5)
    return times, 0.5 + 0.2 * np.sin(times + parameter)


def noise(frames: int) -> np.ndarray:
    return np.random.default_rng(1).uniform(-0.2, 0.2, frames).astype(np.float32)


def block_cost(trial: Callable[[], object]) -> float:
    """In microseconds of CPU time."""
    start = time.process_time()
    trial()
    return (time.process_time() - start) * 1e6 / TRIAL_BLOCKS


def _curves(frames: int, step: int) -> np.ndarray:
    times = np.arange(0, frames, step) / RATE
    return np.array([np.interp(times, *lane(each, frames / RATE)) for each in PARAMETERS])


def _dawdreamer() -> Callable[[], object]:
    import dawdreamer

    frames = TRIAL_BLOCKS * BLOCK
    engine = dawdreamer.RenderEngine(RATE, BLOCK)
    source = engine.make_playback_processor("noise", noise(frames)[np.newaxis])
    plugin = engine.make_plugin_processor("eq", BUNDLE)
    for parameter, curve in zip(PARAMETERS, _curves(frames, 1), strict=True):
        plugin.set_automation(parameter, curve.astype(np.float32))
    engine.load_graph([(source, []), (plugin, ["noise"])])
    return lambda: engine.render(frames / RATE)


def _pedalboard_loop() -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    import pedalboard

    plugin = pedalboard.load_plugin(BUNDLE)
    # Its fastest way in: the public `parameters` wrap these in Python.
    knobs: list[Any] = [plugin._parameters[index] for index in PARAMETERS]

    def play(audio: np.ndarray, curves: np.ndarray) -> np.ndarray:
        output = np.empty_like(audio)
        for start, values in zip(range(0, audio.shape[1], BLOCK), curves.T.tolist(), strict=False):
            for knob, value in zip(knobs, values, strict=True):
                knob.raw_value = value
            block = audio[:, start : start + BLOCK]
            output[:, start : start + BLOCK] = plugin.process(block, RATE, BLOCK, False)
        return output

    return play


def _pedalboard() -> Callable[[], object]:
    play, frames = _pedalboard_loop(), TRIAL_BLOCKS * BLOCK
    audio, curves = noise(frames)[np.newaxis], _curves(frames, BLOCK)
    return lambda: play(audio, curves)


def _render(source: str, target: str) -> None:
    from pedalboard.io import AudioFile

    play = _pedalboard_loop()
    with AudioFile(source) as reader, AudioFile(target, "w", RATE, 1, bit_depth=32) as writer:
        curves = _curves(reader.frames, BLOCK)
        for first in range(0, curves.shape[1], 256):
            writer.write(play(reader.read(256 * BLOCK), curves[:, first : first + 256]))


if __name__ == "__main__":
    if sys.argv[1] == "render":
        _render(*sys.argv[2:])
    else:
        prepared = {"dawdreamer": _dawdreamer, "pedalboard": _pedalboard}[sys.argv[1]]()
        for _ in sys.stdin:
            print(block_cost(prepared), flush=True)
