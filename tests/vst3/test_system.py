import ctypes
import subprocess
import sys
from pathlib import Path

import pytest

from plugwire.formats.vst3 import structs
from plugwire.system import vst3 as system

UID = "00112233445566778899AABBCCDDEEFF"


@pytest.mark.parametrize(
    ("platform", "in_memory"),
    [("linux", UID), ("darwin", UID), ("win32", "33221100554477668899AABBCCDDEEFF")],
)
def test_ids_have_the_byte_order_of_their_system(platform, in_memory):
    assert system.uid_bytes(UID, platform) == bytes.fromhex(in_memory)
    assert system.uid_text(bytes.fromhex(in_memory), platform) == UID


def test_windows_has_its_own_result_codes():
    assert system.failures("linux") == system.failures("darwin") == (-1, 2, 3, 4, 5, 6)
    not_implemented = ctypes.c_int32(0x80004001).value
    assert system.failures("win32").not_implemented == not_implemented
    assert system.result_text(not_implemented, "win32") == "not implemented"
    assert system.result_text(3, "win32") == "result 3"


@pytest.mark.parametrize(
    ("platform", "first_two"),
    [
        ("linux", ["/me/.vst3", "/usr/lib/vst3"]),
        ("darwin", ["/me/Library/Audio/Plug-Ins/VST3", "/Library/Audio/Plug-Ins/VST3"]),
        ("win32", ["/local/Programs/Common/VST3", "/common/VST3"]),
    ],
)
def test_the_users_folder_is_searched_first(platform, first_two):
    environment = {"LOCALAPPDATA": "/local", "COMMONPROGRAMFILES": "/common"}
    folders = system.search_folders(platform, Path("/me"), environment, Path("/app"))
    assert folders[:2] == [Path(folder) for folder in first_two]


@pytest.mark.parametrize(
    ("platform", "machine", "binary"),
    [
        ("linux", "aarch64", "A.vst3/Contents/aarch64-linux/A.so"),
        ("linux", "x86_64", "A.vst3/Contents/x86_64-linux/OldName.so"),
        ("darwin", "arm64", "A.vst3/Contents/MacOS/A"),
        ("win32", "AMD64", "A.vst3/Contents/x86_64-win/A.vst3"),
        ("win32", "ARM64", "A.vst3/Contents/arm64x-win/A.vst3"),
        ("win32", "AMD64", "A.vst3"),
    ],
)
def test_the_binary_for_the_machine_is_found(tmp_path, platform, machine, binary):
    (tmp_path / binary).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / binary).touch()
    assert system.find_binary(tmp_path / "A.vst3", platform, machine) == tmp_path / binary
    assert system.find_binary(tmp_path / "A.vst3", "linux", "riscv64") is None


def test_structures_have_the_documented_sizes():
    sizes = {
        structs.FactoryRecord: 452,
        structs.ClassRecord2: 440,
        structs.WideClassRecord: 696,
        structs.SetupRecord: 24,
        structs.BusRecord: 276,
        structs.ParameterRecord: 792,
        structs.UnitRecord: 268,
        structs.ProgramListRecord: 264,
    }
    assert {record: ctypes.sizeof(record) for record in sizes} == sizes


def test_broken_strings_are_still_read():
    assert structs.wide_text(structs.String128(65, 0xD800, 66, 0, 67)) == "A\ufffdB"
    assert structs.wide_text(structs.String128(*[65] * 128)) == "A" * 128
    assert structs.narrow_text(b"Caf\xe9") == structs.narrow_text("Café".encode()) == "Café"


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [("plugin", "numpy pydantic"), ("discovery", "numpy pydantic json5"), ("preset", "ctypes")],
)
def test_imports_stay_light(module, unwanted):
    code = f"import sys, plugwire.formats.vst3.{module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not set(loaded) & set(unwanted.split())


def test_a_distributions_own_folders_are_searched_last():
    folders = system.search_folders("linux", Path("/me"), {}, Path("/app"))
    assert folders.index(Path("/usr/lib64/vst3")) > folders.index(Path("/app/vst3"))
    assert Path("/usr/local/lib64/vst3") in folders
