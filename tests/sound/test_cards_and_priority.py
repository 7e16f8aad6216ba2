"""A USB card's changing number, rtkit, and an engine that will not stop printing."""

import logging
import resource
import subprocess
import threading
from contextlib import suppress
from pathlib import Path

import pytest
from jeepney import HeaderFields, MessageType, message_bus, new_method_return
from jeepney.io.blocking import open_dbus_connection

from plugwire.engine.audio import devices
from plugwire.engine.audio.device import AbsentError, Device
from plugwire.engine.ipc.messages import AudioRequest
from plugwire.errors import PlugwireError
from plugwire.rig.link import link
from support import pipewire
from support.card import Card
from support.faults import engine_pid, kill_engine
from support.server import wait_until


def test_a_card_is_found_again_under_another_number(serve, tmp_path):
    with Card(tmp_path, "S32_LE") as card:
        config = tmp_path / ".asoundrc"
        # ALSA opens such a name as what stands before the colon, with two arguments.
        arguments = "@args [ A B ]; @args.A.type string; @args.B.type string;"
        opened = config.read_text().replace(f"{card.name} {{", f'"USB (hw" {{ {arguments}')
        config.write_text(f'{opened}\npcm."USB (hw:1,0)" {{ type null }}')
        server = serve("--plugin", "builtin:gain", device="USB (hw:1,0)", env=card.env)
        host = server.client()
        assert host.rig().audio.device == "USB (hw:1,0)"
        config.write_text(config.read_text().replace("hw:1", "hw:2"))
        kill_engine(server, host)
        assert host.rig().audio.device == "USB (hw:2,0)"
        server.stop()


def test_only_a_name_with_the_word_picks_a_monitor():
    sink, monitor = Device("USB", "a", 0, 2, 1), Device("Monitor of USB", "a", 2, 0, 1)
    for name in (None, "USB"):
        with pytest.raises(AbsentError):
            devices._input(AudioRequest(input_device=name), sink, [sink, monitor])
    assert devices._input(AudioRequest(input_device="monitor"), sink, [sink, monitor]) is monitor
    with pytest.raises(PlugwireError, match="several devices match 'S'"):
        devices._named("S", [sink, monitor], "device")


@pytest.fixture
def rtkit(tmp_path):
    """A private bus with a service that answers as rtkit does. Yields its address and calls."""
    config = tmp_path / "bus.conf"
    config.write_text(
        f"<busconfig><listen>unix:path={tmp_path}/bus</listen><policy context='default'>"
        "<allow own='*'/><allow send_destination='*'/><allow receive_sender='*'/>"
        "</policy></busconfig>"
    )
    command = [pipewire.ROOT / "bin" / "dbus-daemon", "--print-address", f"--config-file={config}"]
    calls, facts = [], {"MaxRealtimePriority": ("i", 20), "RTTimeUSecMax": ("x", 200_000)}

    def answer(bus):
        with suppress(OSError):
            while call := bus.receive():
                if call.header.message_type != MessageType.method_call:
                    continue
                if (method := call.header.fields[HeaderFields.member]) == "Get":
                    bus.send(new_method_return(call, "v", (facts[call.body[1]],)))
                else:
                    calls.append((method, *call.body))
                    bus.send(new_method_return(call))

    env = {"LD_LIBRARY_PATH": pipewire.LIBRARIES}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=env) as daemon:
        address = daemon.stdout.readline().partition(",")[0]
        with open_dbus_connection(address) as bus:
            bus.send_and_get_reply(message_bus.RequestName("org.freedesktop.RealtimeKit1"))
            (thread := threading.Thread(target=answer, args=[bus])).start()
            yield address, calls
            daemon.kill()
            thread.join()


def test_rtkit_is_asked_when_priority_is_refused(serve, rtkit):
    address, calls = rtkit
    unprivileged = ["prlimit", "--rtprio=0", "unshare", "--map-current-user"]
    env = {"DBUS_SYSTEM_BUS_ADDRESS": address}
    server = serve("--plugin", "builtin:gain", prefix=unprivileged, env=env)
    ((method, thread, priority),), engine = wait_until(lambda: calls), engine_pid(server)
    assert (method, priority) == ("MakeThreadRealtime", 20)
    assert thread != engine and Path(f"/proc/{engine}/task/{thread}").is_dir()
    assert resource.prlimit(engine, resource.RLIMIT_RTTIME) == (150_000, 200_000)
    assert "refused" not in server.errors


def test_a_flood_of_printing_is_cut_short_and_said_once(caplog, monkeypatch):
    now = 0.0
    monkeypatch.setattr(link, "time", type("Clock", (), {"monotonic": lambda: now}))
    caplog.set_level(logging.INFO)
    printed = link._Printed()
    for _ in range(20_000):
        now += 0.0001
        printed.data_received(b"Broken pipe\n" * 10)
    assert link.PRINTED_BURST / 2 < len(caplog.text) < link.PRINTED_BURST * 1.1
    assert caplog.text.count("prints too much") == 1
    now += 1
    printed.data_received(b"A later line")
    assert "A later line" in caplog.text
