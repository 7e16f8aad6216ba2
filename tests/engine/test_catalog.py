import os
import platform
import select
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from plugwire.engine.catalog.catalog import Catalog
from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.formats.vst3 import discovery
from support.probe import build
from support.processors import write

ZAM_COMP = Path("/usr/lib/vst3/ZamComp.vst3")
COUNTED = """
print("noise")
with open(__file__ + ".runs", "a") as runs:
    runs.write("x")
class P(Processor):
    name, class_id, replaces = "Counted", "test:new", ("test:old",)
    def process(self, block): pass
"""
SHELL = """
#include <stdlib.h>
#include <string.h>
typedef struct { char vendor[64], url[256], email[128]; int flags; } FactoryInfo;
typedef struct { char id[16]; int cardinality; char category[32], name[64]; } ClassInfo;
static int one(void) { return 1; }
static int none(void) { return -1; }
static int factory_info(void *self, FactoryInfo *info) { info->flags = 1; return 0; }
static int class_info(void *self, int index, ClassInfo *info) {
    strcpy(info->category, "Audio Module Class");
    strcpy(info->name, getenv("SHELL_HOLDS"));
    return 0;
}
static void *methods[] = {none, one, one, factory_info, one, class_info, none}, *factory = methods;
void *GetPluginFactory(void) { return &factory; }
int ModuleEntry(void *library) { return 1; }
int ModuleExit(void) { return 1; }
"""


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    """The only default folder, beside a cache of the test's own."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(discovery, "default_folders", lambda: [tmp_path / "installed"])
    shutil.copytree(ZAM_COMP, tmp_path / "installed" / ZAM_COMP.name)
    return tmp_path / "installed"


def test_a_bundle_resolves_by_name_id_and_path(installed):
    catalog, path = Catalog(), installed / "ZamComp.vst3"
    info = catalog.resolve("zamcomp")
    for spec in (info.class_id.lower(), str(path), f"{path}/", f"{path}:ZamComp"):
        assert catalog.resolve(spec) == info
    for spec in ("ZamCmop", f"{path}:Zam"):
        with pytest.raises(UnknownNameError, match="nearest: ZamComp"):
            catalog.resolve(spec)


def test_installed_never_takes_a_path(tmp_path, installed):
    for spec in (write(tmp_path, COUNTED), str(installed / "ZamComp.vst3")):
        with pytest.raises(UnknownNameError):
            Catalog().installed(spec)
    assert not (tmp_path / "processor.py.runs").exists()


def test_extra_folders_win(tmp_path):
    copy = shutil.copytree(ZAM_COMP, tmp_path / "extra" / "Copy.vst3")
    class_id = Catalog().resolve("ZamComp").class_id
    assert Catalog([copy.parent]).find(class_id).location == str(copy)
    assert Catalog().find("absent") is None


def test_a_crash_and_a_hang_are_reported_and_the_rest_listed():
    crash, hang = build("crash-scan"), build("hang-scan")
    catalog = Catalog([crash, hang], time_limit=3)
    assert "ZamComp" in [info.name for info in catalog.scan()]
    assert "crashed" in catalog.failures[str(crash)]
    assert "hung" in catalog.failures[str(hang)]
    later = Catalog([crash, hang], time_limit=0)
    later.scan()
    assert later.failures == catalog.failures


def test_a_file_runs_quietly_and_again_only_when_changed(tmp_path, capfd):
    spec, runs = write(tmp_path, COUNTED), tmp_path / "processor.py.runs"
    assert Catalog().resolve(spec) == Catalog().resolve(spec)
    assert runs.read_text() == "x"
    write(tmp_path, COUNTED.replace("Counted", "New"))
    assert Catalog().resolve(spec).name == "New"
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("suffix", "message"), [("", "needs a class"), (":Q", "nearest: P"), ("x.py:P", "nothing at")]
)
def test_a_mistaken_file_spec_is_explained(tmp_path, suffix, message):
    with pytest.raises(PlugwireError, match=message):
        Catalog().resolve(write(tmp_path, COUNTED).removesuffix(":P") + suffix)


def test_entry_points_are_found_without_importing_them(tmp_path, monkeypatch):
    write(tmp_path, COUNTED, "third_party.py")
    record = tmp_path / "third_party-1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: third-party\nVersion: 1\n")
    (record / "entry_points.txt").write_text(
        "[plugwire.processors]\ngood = third_party:P\nbad = absent_module:P\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    catalog = Catalog()
    assert catalog.installed("COUNTED") == catalog.find("test:old")
    assert "No module named" in catalog.failures["absent_module:P"]
    assert "third_party" not in sys.modules


def test_a_corrupt_or_unwritable_cache_is_harmless(tmp_path):
    info = Catalog().resolve("ZamComp")
    (cache,) = (tmp_path / "cache/plugwire").iterdir()
    for text in ("{", "[]", f'{{"{info.location}": {{"scan": 1}}}}'):
        cache.write_text(text)
        assert Catalog().resolve("ZamComp") == info
    shutil.rmtree(cache.parent)
    cache.parent.touch()
    assert Catalog().resolve("ZamComp") == info


def resolving(spec):
    code = (
        "import sys; from plugwire.engine.catalog.catalog import Catalog;"
        "Catalog().resolve(sys.argv[1]); sys.exit('numpy' in sys.modules)"
    )
    return subprocess.Popen([sys.executable, "-c", code, spec])


def test_naming_a_built_in_needs_no_numpy():
    assert resolving("builtin:gain").wait() == 0


def test_the_scanner_dies_with_its_parent(tmp_path):
    os.mkfifo(fifo := tmp_path / "alive")
    source = f"import time\nalive = open({str(fifo)!r}, 'w')\ntime.sleep(100)"
    parent = resolving(write(tmp_path, source))
    with fifo.open() as alive:
        parent.kill()
        parent.wait()
        assert select.select([alive], [], [], 30)[0]


def test_a_factory_with_discardable_classes_is_asked_every_time(tmp_path, monkeypatch):
    binary = tmp_path / "Shell.vst3" / "Contents" / f"{platform.machine()}-linux" / "Shell.so"
    binary.parent.mkdir(parents=True)
    command = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", binary]
    subprocess.run(command, input=SHELL, text=True, check=True)
    for name in ("First", "Second"):
        monkeypatch.setenv("SHELL_HOLDS", name)
        assert Catalog().resolve(str(tmp_path / "Shell.vst3")).name == name
