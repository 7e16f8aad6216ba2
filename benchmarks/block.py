"""The CPU time of one 128-frame block. Rivals take turns, and each one's best trial counts."""

import asyncio
import ctypes
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
from benchmarks import block_peers
from benchmarks.block_peers import BLOCK, BUNDLE, PARAMETERS, RATE, TRIAL_BLOCKS, block_cost
from benchmarks.report import Options, Row
from plugwire._core import ffi, lib

from plugwire.engine.audio.files import CHUNK
from plugwire.formats.vst3.discovery import describe
from plugwire.hosting import PluginInfo
from support.engine import Engine, python_info

_TURNS = 25
_SECONDS = TRIAL_BLOCKS * BLOCK / RATE
_Trial = Callable[[], float]


class _Ours:
    """One plug-in on a mono track, asked for audio in the chunks that `render` asks for."""

    def __init__(self, info: PluginInfo, lanes: dict[int, np.ndarray]) -> None:
        self._engine = engine = Engine()

        async def build() -> None:
            await engine.open(block=BLOCK, outputs=1)
            engine.service.audio.configure(RATE, BLOCK, 1, 1)
            self._slot = await engine.add(info, channels=1, lanes=lanes)

        asyncio.run(build())
        engine.send(lib.PW_PLAY)
        self._audio = block_peers.noise(CHUNK), np.empty(CHUNK, np.float32)

    def _render(self) -> None:
        buffers = [ffi.from_buffer("float[]", array) for array in self._audio]
        for _ in range(TRIAL_BLOCKS * BLOCK // CHUNK):
            lib.pw_render(self._engine.service.audio.c, *buffers, CHUNK)

    def __call__(self) -> float:
        self._engine.send(lib.PW_LOCATE, value=0)
        return block_cost(self._render)

    def bare(self, library: Path) -> _Trial:
        """The same instance, on the buffers as the last block left them."""
        active = self._engine.service._manager.slots[self._slot.id].active.c
        pointers = active.process, active.instance, ffi.addressof(active.data)
        arguments = [ctypes.c_void_p(int(ffi.cast("uintptr_t", each))) for each in pointers]
        loop = ctypes.CDLL(str(library)).bare_loop
        return lambda: block_cost(lambda: loop(*arguments, ctypes.c_int64(TRIAL_BLOCKS)))

    def close(self) -> None:
        self._engine.service.close()


@contextmanager
def _peer(name: str) -> Iterator[_Trial]:
    command, pipe = [sys.executable, "-P", block_peers.__file__, name], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as process:

        def trial() -> float:
            process.stdin.write(b"\n")
            process.stdin.flush()
            return float(process.stdout.readline())

        yield trial


def _best(*rivals: _Trial) -> list[float]:
    return np.min([[rival() for rival in rivals] for _ in range(_TURNS)], axis=0).tolist()


def _lanes(seconds: float) -> dict[int, np.ndarray]:
    lanes = {each: block_peers.lane(each, seconds) for each in PARAMETERS}
    return {each: np.c_[times * RATE, values] for each, (times, values) in lanes.items()}


def _with_knobs(folder: Path, count: int) -> PluginInfo:
    folder.mkdir()
    knobs = "".join(f"    knob{n} = Parameter(0, 1, 0, id={n})\n" for n in range(count))
    process = "    def process(self, block):\n        block.output[:] = block.input\n"
    return python_info(folder, f"class P(Processor):\n{knobs}{process}")


def run(options: Options) -> Iterator[Row]:
    eq, work = describe(Path(BUNDLE))[0], "A block of ZamEQ2"
    with closing(_Ours(eq, {})) as ours:
        bare = ours.bare(options.compiled("block_loop.c", "-shared", "-fPIC"))
        yield Row.at_most(f"{work}, no lanes; a bare C loop", *_best(ours, bare), "µs", 1.15)

    with closing(_Ours(eq, _lanes(_SECONDS))) as ours:
        with closing(_Ours(eq, _lanes(500_000))) as long:
            costs = _best(long, ours)
        yield Row.at_most(f"{work}, 8 lanes of a million points; of 23", *costs, "µs", 1.1)
        for name, ratio in ("pedalboard", 0.5), ("DawDreamer", 1):
            with _peer(name.lower()) as peer:
                costs = _best(ours, peer)
            yield Row.at_most(f"{work}, 8 moving lanes; {name}", *costs, "µs", ratio)

    lane = {0: _lanes(_SECONDS)[PARAMETERS[0]]}
    with (
        closing(_Ours(_with_knobs(options.folder / "many", 10_000), lane)) as many,
        closing(_Ours(_with_knobs(options.folder / "few", 10), lane)) as few,
    ):
        work = "A block of a Python processor with one lane, 10,000 parameters; 10"
        yield Row.at_most(work, *_best(many, few), "µs", 1.1)
