"""An allocator hook in the real engine process."""

import struct
import subprocess
from pathlib import Path

from support.lv2 import URI, Lv2Probe
from support.server import wait_until


def perform(host, turn):
    host.set_lane("comp", "ratio", [(step / 100, (step + turn) % 7 / 7) for step in range(100)])
    host.record()
    host.set("lv2", "amount", turn / 4)
    host.call("note.on", slot="lv2", pitch=60 + turn)
    host.call("note.control", slot="lv2", controller=7, value=turn / 4)
    with host.gesture("comp", "makeup") as knob:
        start = host.now()
        for step in range(20):
            knob.set(step / 20, at=start + step / 200)
    host.call("track.add", name="side", inputs=[0, 1])
    host.call("slot.add", plugin="ZaMaximX2", name="late", track="side")
    host.call("slot.set_side_chain", slot="comp", track="side")
    host.call("slot.set_split", slot="comp", split=16 * turn)
    wait_until(lambda: host.now() > start + 0.2)
    host.play()
    assert len(host.lane("comp", "makeup").points) > 2
    host.call("slot.set_bypass", slot="late", bypassed=True)
    host.call("track.remove", track="side")
    host.call("history.undo")
    host.call("history.redo")
    host.locate(0)


def test_the_audio_thread_never_allocates_until_python_runs_on_it(serve, tmp_path):
    hook, counts = tmp_path / "hook.so", tmp_path / "counts"
    source = Path(__file__).with_name("allocation_hook.c")
    flags = ["-shared", "-fPIC", "-Wall", "-Wextra", "-Werror"]
    subprocess.run(["cc", *flags, source, "-o", hook], check=True)
    counts.write_bytes(bytes(16))

    def sleeps():
        return struct.unpack("QQ", counts.read_bytes())[0]

    def allocator_calls():
        return struct.unpack("QQ", counts.read_bytes())[1]

    env = {"LD_PRELOAD": hook, "ALLOCATION_COUNTS": counts, "PYTHONMALLOC": "malloc"}
    env["LV2_PATH"] = Lv2Probe(tmp_path).folder
    plugins = ("--plugin", "comp=ZamComp", "--plugin", f"lv2=lv2:{URI}")
    host = serve(*plugins, "--capture", tmp_path / "live.wav", env=env).client()
    # In each block it maps URIs, logs, and asks for work.
    host.set("lv2", "signal", text="Work")
    before = wait_until(sleeps)
    host.call("transport.set_loop", start=0, end=0.15)
    for turn in range(3):
        perform(host, turn)
    assert sleeps() > before
    assert allocator_calls() == 0

    host.call("slot.add", plugin="builtin:gain")
    assert wait_until(allocator_calls) > 0
