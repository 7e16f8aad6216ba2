"""Tells cffi how to build the core."""

import re
from pathlib import Path

from cffi import FFI

# setuptools wants paths that are relative to the project's root.
FOLDER = Path("server/plugwire/engine/core")

ffi = FFI()
for header in ("abi.h", "shared.h", "core.h"):
    ffi.cdef(re.sub(r"(?m)^#.*", "", (FOLDER / header).read_text()))
ffi.set_source(
    "plugwire._core",
    '#include "core.h"',
    sources=sorted(str(path) for path in FOLDER.glob("*.c")),
    depends=sorted(str(path) for path in FOLDER.glob("*.h")),
    include_dirs=[str(FOLDER)],
    extra_link_args=["-pthread", "-lm"],
)
