"""Finding LV2 plug-ins: by name, URI and path, from the cache, and for a stored rig."""

import asyncio
import io
import shutil
import subprocess
import zipfile
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from plugwire.cli.options import slot_specs
from plugwire.engine.catalog import scan_cache, scanner
from plugwire.engine.catalog.catalog import Catalog
from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.formats.lv2 import discovery, lilv
from plugwire.hosting import PluginInfo, State
from plugwire.rig.exchange import dawproject
from plugwire.rig.loading.finder import Finder
from plugwire.rig.model import Model, Place, Slot, Track
from plugwire.rig.recovery import crash_search
from plugwire.system.lv2 import search_folders

ZAM_COMP, ZAM_URI = Path("/usr/lib/lv2/ZamComp.lv2"), "urn:zamaudio:ZamComp"
PREFIXES = """
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix atom: <http://lv2plug.in/ns/ext/atom#> .
@prefix doap: <http://usefulinc.com/ns/doap#> .
"""
PLUGIN = """
<{uri}> a lv2:Plugin; lv2:binary <code.so>; doap:name "{name}"; {more}
  lv2:port [ a lv2:AudioPort, lv2:OutputPort; lv2:index 0; lv2:symbol "out"; lv2:name "Out" ] .
"""
MIDI_INPUT = """lv2:port [ a atom:AtomPort, lv2:InputPort; lv2:index 1; lv2:symbol "in";
  lv2:name "In"; atom:supports <http://lv2plug.in/ns/ext/midi#MidiEvent> ];"""
CODE = """
#include <stdio.h>
#include <stdlib.h>
void absent(void);
static const char *uris[] = {URIS};
__attribute__((constructor)) static void loaded(void) { fclose(fopen(MARK, "w")); ON_LOAD; }
const void *lv2_descriptor(unsigned i) { return i < sizeof uris / sizeof *uris ? uris + i : 0; }
"""


def bundle(path, *plugins, holds=None, on_load=""):
    """Each plug-in is a URI, a name and more Turtle. Loading the binary leaves a file, `ran`."""
    path.mkdir(parents=True)
    turtle = (PLUGIN.format(uri=uri, name=name, more=more) for uri, name, more in plugins)
    (path / "manifest.ttl").write_text(PREFIXES + "".join(turtle))
    uris = ",".join(f'"{uri}"' for uri in holds or [plugin[0] for plugin in plugins])
    macros = [f"-DURIS={uris}", f'-DMARK="{path}/ran"', f"-DON_LOAD={on_load}"]
    command = ["cc", "-shared", "-fPIC", *macros, "-xc", "-", "-o", path / "code.so"]
    subprocess.run(command, input=CODE, text=True, check=True)
    return path


def stored(plugin, *args):
    return asyncio.run(Finder(*args).stored(plugin))


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    """The only LV2 folder, beside a cache of the test's own."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("LV2_PATH", str(tmp_path / "lv2"))
    monkeypatch.setattr("plugwire.formats.vst3.discovery.default_folders", list)
    return tmp_path / "lv2"


@pytest.fixture
def scanned(monkeypatch):
    """The locations that a child process has been asked about."""
    asked, scan = [], scanner.scan
    monkeypatch.setattr(scanner, "scan", lambda *args: asked.extend(args[0]) or scan(*args))
    return asked


def test_a_real_bundle_resolves_by_name_uri_and_path(installed):
    path = shutil.copytree(ZAM_COMP, installed / "maker" / "no-ending")
    catalog = Catalog()
    info = catalog.resolve(f"lv2:{ZAM_URI}")
    assert (info.kind, info.class_id, info.name) == ("lv2", ZAM_URI, "ZamComp")
    assert (info.location, info.vendor) == (str(path), "Damien Zammit")
    assert (info.categories[0], info.version.count(".")) == ("Fx", 1)
    for spec in ("zamcomp", "lv2:ZamComp", ZAM_URI, str(path), f"{path}/", f"{path}:{ZAM_URI}"):
        assert catalog.resolve(spec) == info
    with pytest.raises(UnknownNameError, match=f"nearest: {ZAM_URI}"):
        catalog.resolve(f"lv2:{ZAM_URI.lower()}")
    with pytest.raises(UnknownNameError):
        catalog.installed(str(path))
    with pytest.raises(PlugwireError, match="nothing at"):
        catalog.resolve("absent.lv2")


def test_other_formats_keep_their_names_and_scan_no_lv2(installed, tmp_path, scanned, monkeypatch):
    shutil.copytree(ZAM_COMP, installed / "ZamComp")
    monkeypatch.chdir(installed)
    vst3 = shutil.copytree("/usr/lib/vst3/ZamComp.vst3", tmp_path / "vst3" / "Renamed.vst3")
    info = Catalog([installed, vst3.parent]).resolve("ZamComp")
    assert info.kind == "vst3"
    assert stored(replace(info, location="/gone.vst3"), [vst3.parent]) == info
    assert scanned == [str(vst3)]


def test_odd_uris_shared_names_and_instruments(installed):
    uris = ["urn:x?a=b", "http://maker.example/a.py", "http://maker.example/a.vst3"]
    bundle(installed / "a.lv2", (uris[0], "Keys", MIDI_INPUT), *((u, "Twin", "") for u in uris[1:]))
    catalog = Catalog()
    for uri in uris:
        spec = f"lv2:{uri}"
        assert slot_specs([spec, f"s={spec}"]) == [(None, spec), ("s", spec)]
        assert catalog.resolve(spec).class_id == uri
    assert catalog.resolve("keys").categories == ("Instrument",)
    with pytest.raises(PlugwireError, match="2 plug-ins are named 'Twin'; write lv2:http"):
        catalog.resolve("Twin")


def test_what_cannot_be_used_is_listed_with_the_reason(installed, scanned, monkeypatch):
    needy = ("urn:needy", "Needy", "lv2:requiredFeature <urn:magic>;")
    plugins = [("urn:good", "Good", ""), needy, ("urn:left-out", "Left out", "")]
    bundle(installed / "mixed", *plugins, holds=["urn:good", "urn:needy"])
    bundle(installed / "unlinked", ("urn:unlinked", "Unlinked", ""), on_load="absent()")
    crash = bundle(installed / "crash", ("urn:crash", "Crash", ""), on_load="abort()")
    (bundle(installed / "bare", ("urn:bare", "Bare", "")) / "code.so").unlink()
    damaged = bundle(installed / "damaged", ("urn:a b", "Damaged", ""))
    (installed / "presets").mkdir()
    (installed / "presets/manifest.ttl").write_text(PREFIXES + "<urn:other> a lv2:Plugin .")
    reasons = {
        "lv2:urn:needy": "Needy cannot be used: it needs urn:magic",
        "lv2:urn:left-out": "does not hold it",
        "lv2:urn:unlinked": "undefined symbol: absent",
        "lv2:urn:bare": "code.so is missing",
        str(crash): "crashed",
        str(damaged): "manifest.ttl is damaged",
    }
    for _ in ("cold", "warm"):
        catalog = Catalog()
        assert [info.name for info in catalog.scan() if info.kind == "lv2"] == ["Good"]
        assert catalog.failures.keys() == reasons.keys()
        assert all(words in catalog.failures[place] for place, words in reasons.items())
        assert len(scanned) == 6
    with pytest.raises(PlugwireError, match="it needs urn:magic"):
        catalog.resolve("Needy")
    scanned.clear()
    monkeypatch.setattr(scan_cache, "libraries_stamp", lambda: "another library was installed")
    Catalog().scan()
    assert len(scanned) == 5


def test_a_changed_bundle_is_scanned_again_and_a_sound_copy_wins(installed, tmp_path):
    path = bundle(installed / "a.lv2", ("urn:a", "Old", ""))
    assert Catalog().resolve("lv2:urn:a").name == "Old"
    manifest = path / "manifest.ttl"
    manifest.write_text(manifest.read_text().replace("Old", "Newer"))
    (shutil.copytree(path, tmp_path / "extra" / "a.lv2") / "code.so").unlink()
    info = Catalog([tmp_path / "extra"]).resolve("lv2:urn:a")
    assert (info.name, info.location) == ("Newer", str(path))


def test_without_lilv_the_rest_works_and_the_cure_is_given(installed, monkeypatch):
    monkeypatch.setattr(lilv, "library", lilv.library.__wrapped__)
    monkeypatch.setattr(lilv, "_names", lambda: ["libabsent.so"])
    catalog = Catalog()
    assert catalog.scan() and not catalog.failures
    path = shutil.copytree(ZAM_COMP, installed / ZAM_COMP.name)
    assert catalog.scan() and catalog.failures == {"LV2": lilv.MISSING}
    for spec in ("ZamComp", f"lv2:{ZAM_URI}", str(path)):
        with pytest.raises(PlugwireError, match="liblilv-0-0"):
            catalog.resolve(spec)
    with pytest.raises(PlugwireError, match="liblilv-0-0"):
        stored(PluginInfo("lv2", ZAM_URI, "ZamComp", str(path)))


def test_a_rig_finds_its_plugin_where_this_machine_has_it(installed):
    path = bundle(installed / "a.lv2", ("urn:a", "A", ""))
    assert stored(PluginInfo("lv2", "urn:a", "A", "/elsewhere/a.lv2")).location == str(path)
    with pytest.raises(PlugwireError, match="A is not installed"):
        stored(PluginInfo("lv2", "urn:A", "A", str(path)))


def test_a_rig_runs_a_bundle_only_once_it_is_allowed(installed, tmp_path, monkeypatch):
    installed.mkdir()
    guest = bundle(tmp_path / "guest", ("urn:guest", "Guest", ""))
    monkeypatch.chdir(tmp_path)
    plugin = PluginInfo("lv2", "urn:guest", "Guest", str(guest))
    with pytest.raises(PlugwireError, match="not allowed it"):
        stored(plugin)
    for location in (f"{installed}/../guest", "guest", f"{guest}/manifest.ttl", f"{guest}\0"):
        for kind in ("lv2", "vst3", "python"):
            with pytest.raises(PlugwireError):
                stored(replace(plugin, kind=kind, location=location))
    assert not (guest / "ran").exists()
    Finder([], [f"{guest}:urn:guest"])
    assert stored(plugin).location == str(guest)
    assert (guest / "ran").exists()


def test_a_crash_in_a_linked_binary_is_blamed_on_its_bundle(tmp_path):
    slots = []
    for name in ("a", "ab"):
        (path := tmp_path / name).mkdir()
        (path / "code.so").symlink_to(tmp_path / f"lib{name}.so")
        info = PluginInfo("lv2", f"urn:{name}", name, str(path))
        slots.append(Slot(name, info, source=info))
    for module in ("ab/code.so", "libab.so", "ab/other.so"):
        assert crash_search.owners(["/lib/libc.so.6", f"{tmp_path}/{module}"], slots) == slots[1:]


def test_lv2_path_replaces_the_standard_folders(tmp_path):
    home = Path("/me")
    assert search_folders("linux", home, {"LV2_PATH": "~/a::/b"}) == [home / "a", Path("/b")]
    usual = search_folders("linux", home, {})
    assert usual[0] == home / ".lv2"
    assert {Path("/usr/lib/lv2"), Path("/usr/lib64/lv2"), Path("/usr/local/lib/lv2")} < set(usual)
    (tmp_path / "loop").symlink_to(tmp_path)
    assert discovery.find_bundles([tmp_path, tmp_path / "absent"]) == []


def test_dawproject_holds_an_lv2_slot_as_a_generic_device():
    uri = "http://maker.example/a?b=<c>&d"
    info = PluginInfo("lv2", uri, "A", "/a.lv2", version="1.2", categories=("Instrument",))
    model = Model((Track("main", places=(Place(Slot("a", info, state=State(b"turtle"))),)),))
    archive = zipfile.ZipFile(io.BytesIO(dawproject.write(model)))
    (device,) = ElementTree.fromstring(archive.read("project.xml")).iter("Device")
    assert (device.get("deviceID"), device.get("deviceRole")) == (uri, "instrument")
    assert "pluginVersion" not in device.attrib  # The schema allows it only on a plug-in's element.
    assert b"turtle" in archive.read(device.find("State").get("path"))
