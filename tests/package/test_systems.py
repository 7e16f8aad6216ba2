"""What differs by operating system stays in one place, and is right for macOS too."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

from plugwire.system import files

PACKAGE = Path(__file__).parents[2] / "server" / "plugwire"
PER_SYSTEM = re.compile(
    r"""
    (fcntl|resource|platform|termios|pwd|grp|msvcrt|winreg)(\..*)? | mmap\.(MAP|PROT|MADV)_\w+
    | sys\.platform | start_new_session | process_group | pass_fds | preexec_fn | creationflags
    | os\.(name|uname|fork|killpg|wait\w*|[gs]ete?[ugs]id|[gs]etpgid|pread|pwrite|fch(mod|own))
    | os\.(memfd_create|sysconf|statvfs|nice|(sched|posix|RTLD)_\w+|O_(DIRECTORY|NOFOLLOW|NONBLOCK))
    | signal\.(SIG(?!(INT|TERM|SEGV|ILL|FPE|ABRT)$)[A-Z0-9]+|alarm|setitimer|pthread_\w+)
    | socket\.(TCP_(?!NODELAY)\w+|MSG_\w+|AF_UNIX|SO_REUSEPORT)
    | ctypes\.(CDLL|WinDLL|WINFUNCTYPE|cdll|windll)
    | /(proc|sys|dev)/.*
    """,
    re.VERBOSE,
)
MODULES = {"ctypes", "mmap", "os", "signal", "socket", "sys"}


def names(path):
    for node in ast.walk(ast.parse(path.read_text())):
        match node:
            case ast.Import():
                yield from (alias.name for alias in node.names)
            case ast.ImportFrom():
                yield from (f"{node.module}.{alias.name}" for alias in node.names)
            case ast.Attribute(value=ast.Name(id=module)) if module in MODULES:
                yield f"{module}.{node.attr}"
            case ast.keyword(arg=str(name)):
                yield name
            case ast.Constant(value=str(text)) if text.startswith("/"):
                yield text


def test_only_the_system_folder_has_calls_that_differ_by_system():
    found = {
        (path.relative_to(PACKAGE).as_posix(), name)
        for path in PACKAGE.rglob("*.py")
        for name in names(path)
        if PER_SYSTEM.fullmatch(name)
    }
    inside = {(file, name) for file, name in found if file.startswith("system/")}
    assert {"fcntl", "sys.platform", "signal.SIGHUP", "/proc/"} <= {name for _, name in inside}
    assert found - inside == set()


def test_only_one_c_file_has_conditions_or_system_headers():
    standard = r"(math|stdbool|stddef|stdint|string)\.h"
    pattern = re.compile(rf"(?m)^\s*#\s*(if(?!ndef PW_\w+_H$)|include <(?!{standard}))")
    found = [path for path in PACKAGE.rglob("*.[ch]") if pattern.search(path.read_text())]
    assert found == [PACKAGE / "engine" / "core" / "system.c"]


@pytest.fixture
def zig_cc(tmp_path, monkeypatch):
    """Compiles without linking, so zig builds none of its own libraries."""
    for scope in ("GLOBAL", "LOCAL"):
        monkeypatch.setenv(f"ZIG_{scope}_CACHE_DIR", str(tmp_path / "cache"))

    def compile_for(target, *arguments):
        command = [sys.executable, "-m", "ziglang", "cc", "-target", target, "-std=gnu11"]
        command += ["-Wall", "-Wextra", "-Werror", "-fno-sanitize=undefined", "-c", *arguments]
        subprocess.run(command, cwd=tmp_path, check=True)

    return compile_for


@pytest.mark.parametrize(
    "folder", sorted({path.parent for path in PACKAGE.rglob("*.c")}), ids=lambda path: path.name
)
def test_the_c_compiles_for_macos_on_arm64(zig_cc, tmp_path, folder):
    for source in folder.glob("*.c"):
        zig_cc("aarch64-macos", source, "-o", "out.o")
        assert (tmp_path / "out.o").read_bytes()[:8].hex() == "cffaedfe0c000001"  # Mach-O, arm64


@pytest.mark.parametrize(
    ("system", "target"),
    [("darwin", "aarch64-macos"), ("linux", "x86_64-linux-gnu"), ("linux", "aarch64-linux-gnu")],
)
def test_the_lock_request_is_what_the_systems_headers_make(zig_cc, tmp_path, system, target):
    command, request = files.lock_request(system)
    (tmp_path / "lock.c").write_text(f"""
        #define _GNU_SOURCE
        #include <fcntl.h>
        #include <unistd.h>
        _Static_assert(F_OFD_SETLK == {command}, "the command");
        _Static_assert(sizeof(struct flock) == {len(request)}, "the size");
        struct {{ char mark[8]; struct flock lock; }} request = {{
            "request", {{.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_len = 1}}}};
    """)
    zig_cc(target, "lock.c", "-o", "lock.o")
    assert b"request\0" + request in (tmp_path / "lock.o").read_bytes()
