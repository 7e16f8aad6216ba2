"""The real C sources, driven at random under the compiler's sanitizers."""

import platform
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent
PACKAGE = HERE.parents[1] / "server" / "plugwire"
CORE, KERNELS = PACKAGE / "engine" / "core", PACKAGE / "builtin" / "kernels"
LV2 = PACKAGE / "formats" / "lv2" / "adapter"
DRIVER = [HERE / f"{name}.c" for name in ("driver", "main_thread", "plugin", "producer")]
MEMORY = "address,undefined,float-cast-overflow,float-divide-by-zero"


def build(program, folder, driver, sanitizers):
    flags = ["-std=gnu11", "-O1", "-g1", "-Wall", "-Wextra", "-Werror", "-pthread", f"-I{folder}"]
    flags += [f"-fsanitize={sanitizers}", "-fno-sanitize-recover=all"]
    subprocess.run(["cc", *flags, *driver, *folder.glob("*.c"), "-lm", "-o", program], check=True)
    return program


def assert_passes(*command):
    # The sanitizers' shadow memory collides with the wider randomization of recent kernels.
    command = ["setarch", platform.machine(), "-R", *map(str, command)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "passed\n"), f"{command}\n{done.stderr}"


def test_the_core_stays_in_its_memory_and_defined(tmp_path):
    driver = build(tmp_path / "driver", CORE, DRIVER, MEMORY)
    for seed in range(4):
        assert_passes(driver, seed, 1000, "turns")
    assert_passes(driver, 5, 200, "threads")


def test_the_cores_three_threads_do_not_race(tmp_path):
    driver = build(tmp_path / "driver", CORE, DRIVER, "thread")
    for seed in (1, 2):
        assert_passes(driver, seed, 200, "threads")


def test_the_built_ins_stay_in_their_memory_and_finite(tmp_path):
    driver = build(tmp_path / "driver", KERNELS, [HERE / "kernels.c"], MEMORY)
    for seed in range(6):
        assert_passes(driver, seed)


@pytest.mark.parametrize("sanitizers", [MEMORY, "thread"], ids=["memory", "thread"])
def test_the_lv2_adapter_bears_a_babbling_plugin_and_does_not_race(tmp_path, sanitizers):
    assert_passes(build(tmp_path / "driver", LV2, [HERE / "lv2_adapter.c"], sanitizers))


@pytest.mark.parametrize("folder", [CORE, KERNELS, LV2], ids=["core", "kernels", "lv2"])
def test_the_audio_path_imports_no_allocator_lock_log_or_io(tmp_path, folder):
    # The linker keeps every other file whole, and of system.c whatever those can reach.
    flags = ["-fPIC", "-fno-stack-protector"]
    sources = [source for source in folder.glob("*.c") if source.name != "system.c"]
    if folder == CORE:
        sources.append(system := tmp_path / "system.o")
        prunable = ["-fvisibility=hidden", "-ffunction-sections", "-fdata-sections"]
        subprocess.run(["cc", "-c", *flags, *prunable, CORE / "system.c", "-o", system], check=True)
    linked = tmp_path / "linked.so"
    flags += ["-shared", "-nostdlib", "-Wl,--gc-sections"]
    subprocess.run(["cc", *flags, *sources, "-o", linked], check=True)
    imported = set(subprocess.check_output(["nm", "-Duj", linked], text=True).split())
    memory = {"memcpy", "memmove", "memset"}
    maths = {"ceil", "exp", "exp2", "expm1", "fmax", "fmin", "log", "log2", "pow", "sin", "sqrt"}
    clock = {"clock_gettime", "nanosleep", "gettid", "pthread_self"}
    if folder == LV2:
        assert {"strcmp"} <= imported <= memory | {"strcmp", "asinh", "sinh", "exp", "log", "floor"}
        return
    assert imported >= (clock if folder == CORE else {"sin"})
    assert imported <= memory | (clock | {"exp"} if folder == CORE else maths | {"tan"})
