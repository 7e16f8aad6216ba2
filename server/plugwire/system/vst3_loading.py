"""Loads a VST3 bundle's code and runs its entry and exit functions, in each system's own way."""

import ctypes
import os
import platform
import sys
from collections.abc import Callable
from contextlib import ExitStack
from ctypes import CFUNCTYPE, c_bool, c_char_p, c_int, c_long, c_uint32, c_void_p
from pathlib import Path
from typing import Any

from plugwire.system.native_loop import CORE_FOUNDATION
from plugwire.system.vst3 import binary_folders, find_binary

_UTF8 = 0x08000100

if sys.platform == "win32":
    function_type = ctypes.WINFUNCTYPE
else:
    function_type = ctypes.CFUNCTYPE

Lookup = Callable[[str], int | None]
"""From an exported name to its address."""


def _function(library: ctypes.CDLL, name: str, result: Any, *arguments: Any) -> Any:
    return function_type(result, *arguments)((name, library))


class LoadError(Exception):
    """A bundle cannot be loaded. The text gives the cause and the cure."""


def _unusable(cause: str) -> LoadError:
    return LoadError(f"{cause}; reinstall the plug-in")


def _require(lookup: Lookup, name: str) -> int:
    address = lookup(name)
    if not address:
        raise _unusable(f"it does not export {name}, so it is no VST3 module")
    return address


def _enter(lookup: Lookup, names: tuple[str, str], handle: int, cleanup: ExitStack) -> None:
    entry, leave = (_require(lookup, name) for name in names)
    if not CFUNCTYPE(c_bool, c_void_p)(entry)(handle):
        raise _unusable(f"its {names[0]} failed")
    cleanup.callback(CFUNCTYPE(c_bool)(leave))


if sys.platform == "win32":

    def _open(bundle: Path, binary: Path, cleanup: ExitStack) -> Lookup:
        kernel, ole = ctypes.WinDLL("kernel32"), ctypes.WinDLL("ole32")
        if ole.OleInitialize(None) >= 0:
            cleanup.callback(ole.OleUninitialize)
        try:
            handle = ctypes.WinDLL(str(binary))._handle
        except OSError as error:
            raise _unusable(str(error)) from error
        cleanup.callback(_function(kernel, "FreeLibrary", c_int, c_void_p), handle)
        find = _function(kernel, "GetProcAddress", c_void_p, c_void_p, c_char_p)
        entry, leave = find(handle, b"InitDll"), find(handle, b"ExitDll")
        if entry and not function_type(c_bool)(entry)():
            raise _unusable("its InitDll failed")
        if leave:
            cleanup.callback(function_type(c_bool)(leave))
        return lambda name: find(handle, name.encode())

elif sys.platform == "darwin":

    def _open(bundle: Path, binary: Path, cleanup: ExitStack) -> Lookup:
        core = ctypes.CDLL(CORE_FOUNDATION)

        def create(function: str, types: list[Any], *arguments: object) -> Any:
            made = _function(core, function, c_void_p, c_void_p, *types)(None, *arguments)
            if not made:
                raise _unusable(f"{function} failed")
            cleanup.callback(_function(core, "CFRelease", None, c_void_p), made)
            return made

        path = os.fsencode(bundle)
        url_types = [c_char_p, c_long, c_bool]
        url = create("CFURLCreateFromFileSystemRepresentation", url_types, path, len(path), True)
        handle = create("CFBundleCreate", [c_void_p], url)
        if not _function(core, "CFBundleLoadExecutable", c_bool, c_void_p)(handle):
            raise _unusable(f"macOS refused {binary.name}")
        find = _function(core, "CFBundleGetFunctionPointerForName", c_void_p, c_void_p, c_void_p)

        def lookup(name: str) -> int | None:
            text = create("CFStringCreateWithCString", [c_char_p, c_uint32], name.encode(), _UTF8)
            address: int | None = find(handle, text)
            return address

        _enter(lookup, ("bundleEntry", "bundleExit"), handle, cleanup)
        return lookup

else:

    def _open(bundle: Path, binary: Path, cleanup: ExitStack) -> Lookup:
        # Not ctypes.CDLL(binary): it binds every symbol at once, and it never unloads.
        libc = ctypes.CDLL(None)
        # Looked up first, since any lookup clears the error that it reports.
        last_error = _function(libc, "dlerror", c_char_p)
        load = _function(libc, "dlopen", c_void_p, c_char_p, c_int)
        # Code built with -ffast-math turns denormals off for the thread that loads it.
        libm, float_mode = ctypes.CDLL("libm.so.6"), ctypes.create_string_buffer(64)
        save = _function(libm, "fegetenv", c_int, c_void_p)
        restore = _function(libm, "fesetenv", c_int, c_void_p)
        save(float_mode)
        handle = load(os.fsencode(binary), os.RTLD_LAZY | os.RTLD_LOCAL)
        restore(float_mode)
        if not handle:
            raise _unusable(os.fsdecode(last_error()).removeprefix(f"{binary}: "))
        cleanup.callback(_function(libc, "dlclose", c_int, c_void_p), handle)
        find = _function(libc, "dlsym", c_void_p, c_void_p, c_char_p)

        def lookup(name: str) -> int | None:
            address: int | None = find(handle, name.encode())
            return address

        _enter(lookup, ("ModuleEntry", "ModuleExit"), handle, cleanup)
        return lookup


def open_factory(bundle: Path, cleanup: ExitStack) -> int:
    """The address of the bundle's factory. `cleanup` is given the steps that unload the code."""
    machine = platform.machine()
    try:
        if not bundle.exists():
            raise _unusable("it does not exist")
        binary = find_binary(bundle, sys.platform, machine)
    except OSError as error:
        raise _unusable(error.strerror or str(error)) from error
    if binary is None:
        folder = binary_folders(sys.platform, machine)[0]
        raise LoadError(f"it has no binary in Contents/{folder}; install a build for this system")
    lookup = _open(bundle, binary, cleanup)
    factory: int | None = function_type(c_void_p)(_require(lookup, "GetPluginFactory"))()
    if not factory:
        raise _unusable("it has no plug-in factory")
    return factory
