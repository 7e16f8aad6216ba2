"""The real process, in real time, spoken to as the control process does."""

import asyncio
import contextlib
import os
import signal
import socket
import subprocess
import sys
import uuid

import numpy as np
import pytest
import soundfile
from plugwire._core import lib

from plugwire.engine.ipc import shared
from plugwire.engine.ipc.messages import AudioRequest, SlotSettings, SlotTopology, ValuesChanged
from plugwire.engine.ipc.pipe import Pipe
from plugwire.engine.ipc.shared import Message
from plugwire.errors import PlugwireError
from support import probe
from support.engine import probe_info, python_info, track

LEVEL_INDEX = 0


class Child:
    def __init__(self, process, pipe, memory):
        self.process, self.pipe, self.shared, self.events = process, pipe, memory, []

    async def ask(self, name, *arguments):
        self.pipe.send((1, name, arguments, {}))
        async for message in self.pipe:
            if not isinstance(message, tuple):
                self.events.append(message)
            elif message[2]:
                raise PlugwireError(message[2])
            else:
                return message[1]
        raise EOFError

    async def run(self, info, **request):
        report = await self.ask("open", AudioRequest(**request))
        await self.ask("load", 1, info, None, info.class_id, ())
        await self.ask("settle", 1, SlotSettings({}, {}, {}))
        await self.ask("arrange", (track(SlotTopology(1)),))
        await self.ask("start")
        return report

    async def set(self, index, value):
        """Returns once the edit has been rendered."""
        at = self.shared.frame + 1000
        shared.write(self.shared.commands, [Message(at, lib.PW_SET, 1, index, 1, value)])
        while self.shared.frame <= at + 4096 and self.process.returncode is None:
            await asyncio.sleep(0.005)

    async def leave(self):
        self.pipe.close()
        return await self.process.wait()


@pytest.fixture
async def spawn(log):
    children = []

    async def start(**environment):
        descriptor, (ours, theirs) = shared.new_shared_file(), socket.socketpair()
        with theirs:
            descriptors = theirs.fileno(), descriptor
            process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-m", "plugwire.engine", *map(str, descriptors)),
                pass_fds=descriptors,
                env=os.environ | environment,
            )
        children.append(Child(process, await Pipe.over(ours), shared.map_shared(descriptor)))
        os.close(descriptor)
        return children[-1]

    yield start
    for child in children:
        with contextlib.suppress(ProcessLookupError):
            child.process.kill()
        await child.leave()


@pytest.fixture(scope="module")
def jack():
    """The environment of a client of a JACK server on the dummy driver."""
    name = f"plugwire-{uuid.uuid4().hex[:8]}"
    settings = {"JACK_DEFAULT_SERVER": name, "JACK_NO_AUDIO_RESERVATION": "1"}
    command = ["jackd", "-n", name, "-d", "dummy", "-r", "44100", "-p", "512"]
    with subprocess.Popen(command, env=os.environ | settings) as server:
        try:
            subprocess.run(["jack_wait", "-w", "-t", "30"], env=os.environ | settings, check=True)
            yield settings
        finally:
            server.terminate()


async def test_the_virtual_clock_runs_a_plugin_and_the_process_ends_cleanly(spawn, log):
    child = await spawn()
    report = await child.run(probe_info("Probe Split"), device="virtual")
    assert (report.device, report.rate, report.notices) == ("virtual", 48000, ())
    await child.set(LEVEL_INDEX, 0.75)
    assert child.shared.peaks[0] == 0.75
    async for event in child.pipe:
        if isinstance(event, ValuesChanged) and (0, 0.75) in [r[:2] for r in event.readings[1]]:
            break
    assert await child.leave() == 0
    assert probe.calls(log)[-1] == "Module exit"


async def test_a_python_processor_runs_on_the_audio_thread(spawn, tmp_path):
    source = """
    class P(Processor):
        level = Parameter(0, 1, id=0)

        def process(self, block):
            block.output[:] = block.curve(self.level)
    """
    child = await spawn()
    await child.run(python_info(tmp_path, source), device="virtual")
    await child.set(LEVEL_INDEX, 0.75)
    assert child.shared.peaks[0] == 0.75
    assert await child.leave() == 0


async def test_jack_receives_an_edit_in_blocks_longer_than_ours(spawn, jack, log, tmp_path):
    child = await spawn(**jack)
    report = await child.run(probe_info(), inputs=2)
    assert (report.device, report.rate, report.inputs, report.outputs) == ("system", 44100, 2, 2)
    await child.set(LEVEL_INDEX, 0.75)
    environment, recording = os.environ | jack, tmp_path / "heard.wav"
    ports = subprocess.check_output(["jack_lsp", "plugwire:out"], env=environment, text=True)
    record = ["jack_rec", "-f", recording, "-d", "1", "-b", "24", ports.split()[0]]
    subprocess.run(record, env=environment, check=True)
    assert np.median(soundfile.read(recording)[0]) == pytest.approx(0.75, abs=1e-6)
    assert await child.leave() == 0
    assert probe.calls(log, "Probe")[-1].endswith("largest=128")


async def test_a_missing_device_lists_the_others_and_another_can_be_opened(spawn, jack):
    child = await spawn(**jack)
    with pytest.raises(PlugwireError, match=r"no device named 'Nonesuch'.*'system'.*'virtual'"):
        await child.ask("open", AudioRequest(device="Nonesuch"))
    with pytest.raises(PlugwireError, match="its own rate is 44100 Hz"):
        await child.ask("open", AudioRequest(device="system", rate=96000))
    await child.run(probe_info(), device="system")
    await child.ask("open", AudioRequest(device="virtual", rate=96000, block=64))
    await child.ask("start")
    await child.set(LEVEL_INDEX, 0.75)
    assert child.shared.peaks[0] == 0.75


async def test_without_portaudio_it_runs_silently_and_says_how_to_get_sound(spawn, tmp_path):
    hide = "import ctypes.util as u; find = u.find_library\n"
    hide += "u.find_library = lambda name: None if 'portaudio' in name else find(name)\n"
    (tmp_path / "sitecustomize.py").write_text(hide)
    child = await spawn(PYTHONPATH=str(tmp_path))
    with pytest.raises(PlugwireError, match="PortAudio library is missing"):
        await child.ask("open", AudioRequest(device="system"))
    report = await child.run(probe_info())
    assert report.device == "virtual" and "apt install libportaudio2" in report.notices[0]
    assert child.shared.frame > 0


async def test_ctrl_c_is_left_to_the_control_process(spawn):
    child = await spawn()
    await child.run(probe_info(), device="virtual")
    child.process.send_signal(signal.SIGINT)
    assert (await child.ask("get_state", 1)).component
    assert await child.leave() == 0


async def test_a_crash_leaves_word_of_its_thread_and_slot(spawn):
    child = await spawn()
    await child.run(probe_info(), device="virtual")
    # Indices follow the IDs, which skip 1.
    await child.set(probe.ACTION - 1, probe.action("crash process"))
    assert await child.process.wait() < 0
    assert (child.shared.crashed_thread, child.shared.audio_slot) == (lib.PW_AUDIO_THREAD, 1)
