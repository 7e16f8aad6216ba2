"""`plugins`, `inspect`, `devices` and the command's own flags."""

import json
import os
import re
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from plugwire.cli import output
from support import probe
from support.server import PATIENCE

LOUD = r"""
from plugwire.sdk import Parameter, Processor

class Loud(Processor):
    level = Parameter(0, 1, 0, units="[/bold]\x1b[2J")

    def process(self, block):
        pass
"""


def test_plugins_lists_what_loads_and_what_fails(in_process):
    Path("Broken.vst3").mkdir()
    folders = ("--plugin-path", probe.build().parent, "--plugin-path", ".")
    listing = json.loads(in_process("plugins", "--json", *folders).stdout)
    class_ids = {plugin["class_id"] for plugin in listing["plugins"]}
    assert {"builtin:gain", probe.CLASS_ID} <= class_ids
    assert str(Path("Broken.vst3").absolute()) in [entry["location"] for entry in listing["failed"]]
    table = in_process("plugins", *folders).stdout
    assert re.search(r"^ZamComp .*ZamComp\.vst3$", table, re.MULTILINE)
    assert "Broken.vst3" in table.partition("Failed")[2]


def test_inspect_describes_the_probe(in_process, probe_log):
    result = in_process("inspect", probe.build(), "--json")
    plugin = json.loads(result.stdout)
    params = {param["key"]: param for param in plugin["parameters"]}
    assert (params["gain"]["minimum"], params["gain"]["maximum"]) == (-60, 20)
    assert re.fullmatch(r"-?0\.0+( dB)?", params["gain"]["default_text"])
    assert params["other"]["id"] == probe.OTHER
    assert params["steps"]["labels"] == ["One", "Two", "Three", "Four"]
    assert params["steps"]["default_text"] == "One"
    assert "is_bypass" in params["bypass"]["flags"]
    assert plugin["programs"] == ["Init", "Quiet", "Loud"]
    assert [bus["main"] for bus in plugin["inputs"]] == [True, False]
    assert result.stderr == ""
    assert probe.violations(probe_log) == []


def test_a_plugins_text_is_neither_markup_nor_escapes(in_process):
    Path("loud.py").write_text(LOUD)
    table = in_process("inspect", "loud.py:Loud").stdout
    assert re.search(r"^level .* 0.000 to 1.000 \[/bold\] \[2J ", table, re.MULTILINE)
    assert "\x1b" not in table


def test_devices_lists_jack_and_virtual(in_process, jack):
    result = in_process("devices", "--json")
    devices = json.loads(result.stdout)
    assert ["JACK" in device["api"] for device in devices if device["default"]] == [True]
    assert devices[-1]["name"] == "virtual"
    assert result.stderr == ""


def test_without_portaudio_it_says_how_to_get_sound(in_process, serve, tmp_path, monkeypatch):
    Path("sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    result = in_process("devices")
    assert result.stdout.splitlines()[1].startswith("virtual ")
    assert "libportaudio2" in result.stderr
    server = serve("--plugin", "builtin:gain", device=None)
    assert server.stop() == 0
    assert re.search("virtual clock.*libportaudio2", server.errors)


def test_a_closed_pipe_is_quiet(launch):
    reader, writer = os.pipe()
    os.close(reader)
    process = launch("plugins", stdout=writer)
    os.close(writer)
    assert process.communicate(timeout=PATIENCE) == (None, "")
    assert process.returncode == 0


def test_help_loads_none_of_the_host(plugwire):
    result = plugwire("serve", "--help", env={"PYTHONPROFILEIMPORTTIME": 1})
    assert "--plugin [SLOT=]SPEC" in result.stdout
    assert not re.search(r"numpy|websockets|plugwire\.(rig|engine)|plugwire_schemas", result.stderr)


def test_the_module_runs_and_knows_its_version():
    printed = subprocess.check_output([sys.executable, "-m", "plugwire", "--version"], text=True)
    assert printed == f"plugwire {metadata.version('plugwire')}\n"


def test_plugins_shows_an_lv2_plugin_by_its_uri(in_process):
    table = in_process("plugins", "--plugin-path", "/usr/lib/lv2/ZamComp.lv2").stdout
    rows = re.findall(r"^ZamComp +(\w+) .* (\S+)$", table, re.MULTILINE)
    assert rows == [("VST3", "/usr/lib/vst3/ZamComp.vst3"), ("LV2", "lv2:urn:zamaudio:ZamComp")]


def test_a_table_wraps_to_fit_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "16")
    output.table(("Name", "Text"), [("音", "some words here"), ("b", "0123456789abc")])
    lines = ["Name  Text", "音    some words", "      here", "b     0123456789", "      abc"]
    assert capsys.readouterr().out.splitlines() == lines
