"""Tells cffi how to build the inner loops of the built-ins.

Each header here is given to cffi without its # lines, so it must stand alone and hold only
declarations. cffi releases the GIL on every call, so make one call a block.
"""

import re
from pathlib import Path

from cffi import FFI

# setuptools wants paths that are relative to the project's root.
FOLDER = Path("server/plugwire/builtin/kernels")
HEADERS = sorted(FOLDER.glob("*.h"))

ffi = FFI()
for header in HEADERS:
    ffi.cdef(re.sub(r"(?m)^#.*", "", header.read_text()))
ffi.set_source(
    "plugwire.builtin._kernels",
    "\n".join(f'#include "{header.name}"' for header in HEADERS),
    sources=sorted(str(path) for path in FOLDER.glob("*.c")),
    depends=[str(header) for header in HEADERS],
    include_dirs=[str(FOLDER)],
    libraries=["m"],
)
