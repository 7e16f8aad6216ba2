"""The compiled parts; all else is in pyproject.toml."""

from setuptools import setup

setup(
    cffi_modules=[
        "server/plugwire/engine/core/build.py:ffi",
        "server/plugwire/builtin/kernels/build.py:ffi",
    ]
)
