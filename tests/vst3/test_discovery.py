import platform
import shutil
import subprocess
from pathlib import Path

import pytest

from plugwire.errors import PlugwireError
from plugwire.formats.vst3.discovery import default_folders, describe, find_bundles
from support import probe

ZAM_COMP = Path("/usr/lib/vst3/ZamComp.vst3")
OLD = "ABCDEF00" * 4
ENTRY = "int ModuleEntry(void *h) { return %d; } int ModuleExit(void) { return 1; }"


@pytest.fixture
def binary(tmp_path):
    folder = tmp_path / "Broken.vst3" / "Contents" / f"{platform.machine()}-linux"
    folder.mkdir(parents=True)
    return folder / "Broken.so"


def test_installed_plugins_are_found_and_described():
    assert ZAM_COMP in find_bundles(default_folders())
    [info] = describe(ZAM_COMP)
    assert (info.name, info.vendor, info.location) == ("ZamComp", "Damien Zammit", str(ZAM_COMP))
    assert "Dynamics" in info.categories


def test_a_version_in_the_wrong_byte_order_is_read(monkeypatch):
    monkeypatch.setenv("PROBE_HABITS", "swapped-version")
    assert {info.version for info in describe(probe.build())} == {"1.0.0"}


def test_the_search_is_recursive_and_survives_links(tmp_path):
    root = tmp_path / ".vst3"
    for folder in ("A.vst3/Contents/Inner.vst3", "vendor/deep/B.VST3"):
        (root / folder).mkdir(parents=True)
    (root / "readme.txt").touch()
    for link, target in (
        ("vendor/up", ""),
        ("self", "self"),
        ("Z.vst3", "A.vst3"),
        ("N.vst3", "n"),
    ):
        (root / link).symlink_to(root / target)
    found = find_bundles([tmp_path / "missing", root, root / "A.vst3"])
    assert found == [root / "A.vst3", root / "vendor/deep/B.VST3"]


def test_a_missing_or_corrupt_binary_is_named(binary, tmp_path):
    with pytest.raises(PlugwireError, match="does not exist"):
        describe(tmp_path / "Absent.vst3")
    with pytest.raises(PlugwireError, match="no binary in Contents/"):
        describe(binary.parents[2])
    binary.write_bytes(b"text" * 100)
    with pytest.raises(PlugwireError, match="invalid ELF header"):
        describe(binary.parents[2])


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("int unrelated;", "does not export ModuleEntry"),
        (ENTRY % 0, "ModuleEntry failed"),
        (ENTRY % 1, "does not export GetPluginFactory"),
        (ENTRY % 1 + "void *GetPluginFactory(void) { return 0; }", "no plug-in factory"),
    ],
)
def test_a_library_that_is_no_module_is_named_and_unloaded(binary, source, cause):
    command = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", binary]
    subprocess.run(command, input=source, text=True, check=True)
    with pytest.raises(PlugwireError, match=cause):
        describe(binary.parents[2])
    assert str(binary) not in Path("/proc/self/maps").read_text()


@pytest.mark.parametrize("folder", ["Contents", "Contents/Resources"])
def test_replacements_come_from_module_info(tmp_path, folder):
    bundle = shutil.copytree(ZAM_COMP, tmp_path / ZAM_COMP.name)
    class_id = describe(bundle)[0].class_id
    path = bundle / folder / "moduleinfo.json"
    path.parent.mkdir(exist_ok=True)
    entry = f'{{"New": "{class_id.lower()}", "Old": ["{OLD.lower()}", "short", 7,],}}'
    path.write_text(f'\ufeff{{ // comment\n "Compatibility": [null, {entry},], }}')
    assert describe(bundle)[0].replaces == (OLD,)

    for broken in ("{", "", "[]", '{"Compatibility": 3}'):
        path.write_text(broken)
        assert describe(bundle)[0].replaces == ()
