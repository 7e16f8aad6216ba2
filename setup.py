"""The compiled parts; all else is in pyproject.toml."""

import os
import tempfile
from pathlib import Path

from setuptools import setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, PlatformError

OPTIMIZE = ["-O3", "-flto"]
COMPILE = [*OPTIMIZE, "-std=gnu11", "-fvisibility=hidden", "-Wall", "-Wextra"]
if os.environ.get("PLUGWIRE_WERROR"):
    COMPILE.append("-Werror")
# A header that shows each need to be met, and the packages that meet it.
NEEDS = [
    ("stdio.h", "a C compiler", "gcc libc6-dev", "gcc"),
    ("Python.h", "Python's headers", "python3-dev", "python3-devel"),
]


class BuildExtensions(build_ext):
    def build_extensions(self) -> None:
        for header, need, debian, fedora in NEEDS:
            if not self._compiles(f"#include <{header}>\n"):
                raise PlatformError(
                    f"building Plugwire needs {need}; on Debian, `sudo apt install {debian}`; "
                    f"on Fedora, `sudo dnf install {fedora}`"
                )
        for extension in self.extensions:
            extension.extra_compile_args += COMPILE
            extension.extra_link_args += OPTIMIZE
        super().build_extensions()

    def _compiles(self, text: str) -> bool:
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "check.c")
            source.write_text(text)
            try:
                self.compiler.compile([str(source)], output_dir=folder)
            except CCompilerError:
                return False
        return True


setup(
    cffi_modules=[
        "server/plugwire/engine/core/build.py:ffi",
        "server/plugwire/builtin/kernels/build.py:ffi",
        "server/plugwire/formats/lv2/adapter/build.py:ffi",
    ],
    cmdclass={"build_ext": BuildExtensions},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
