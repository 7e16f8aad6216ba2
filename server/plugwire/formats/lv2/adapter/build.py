"""Tells cffi how to build the C half of the LV2 host."""

import re
from pathlib import Path

from cffi import FFI

# setuptools wants paths that are relative to the project's root.
FOLDER = Path("server/plugwire/formats/lv2/adapter")

ffi = FFI()
for header in ("lv2.h", "adapter.h"):
    ffi.cdef(re.sub(r"(?m)^#.*", "", (FOLDER / header).read_text()))
ffi.set_source(
    "plugwire.formats.lv2._adapter",
    '#include "adapter.h"',
    sources=sorted(str(path) for path in FOLDER.glob("*.c")),
    depends=[
        *sorted(str(path) for path in FOLDER.glob("*.h")),
        "server/plugwire/engine/core/abi.h",
    ],
    include_dirs=[str(FOLDER)],
    libraries=["m"],
)
