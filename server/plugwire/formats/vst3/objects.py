"""Reference-counted objects on both sides of the ABI: the plug-in's, and the host's."""

import ctypes
import functools
import logging
import threading
from collections.abc import Callable, Sequence
from ctypes import c_int32, c_void_p
from typing import Any, Self

from plugwire.errors import PlugwireError
from plugwire.formats.vst3.interfaces import UNKNOWN, Interface
from plugwire.system.vst3 import FAILURES, OK

log = logging.getLogger(__name__)

Pointer = Any
"""A ctypes pointer that a plug-in passed in. It is false when null."""

_POINTER_SIZE = ctypes.sizeof(c_void_p)


class Reference:
    """One counted reference to a plug-in's object. The interface's methods are its attributes."""

    def __init__(self, address: int, interface: Interface) -> None:
        self.address = address
        self.interface = interface

    def __getattr__(self, method: str) -> Callable[..., Any]:
        if method not in self.interface.slots:
            raise AttributeError(method)
        bound = self._bind(method)
        setattr(self, method, bound)  # Later calls skip this lookup.
        return bound

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _bind(self, method: str) -> Callable[..., Any]:
        function = self.interface.prototype(method)(self.function_address(method))
        return functools.partial(function, c_void_p(self.address))

    def function_address(self, method: str) -> int:
        if not self.address:
            raise PlugwireError("the plug-in is closed; load it again")
        table = ctypes.cast(self.address, ctypes.POINTER(ctypes.POINTER(ctypes.c_size_t)))[0]
        return int(table[self.interface.slots[method]])

    def query(self, interface: Interface) -> "Reference | None":
        found = c_void_p()
        if self.query_interface(interface.uid, found) == OK and found.value:
            return Reference(found.value, interface)
        return None

    def close(self) -> None:
        """Gives the reference back. Later calls raise, rather than jump into freed memory."""
        self.release()
        self.address = 0
        for method in self.interface.slots:
            self.__dict__.pop(method, None)


_living: dict[int, "HostObject"] = {}
_counting = threading.RLock()


def _entry_point(interface: Interface, method: str) -> Any:
    prototype = interface.prototype(method)
    on_error = FAILURES.internal_error if prototype._restype_ is c_int32 else 0

    def enter(this: int, *arguments: object) -> object:
        try:
            return getattr(_living[this], method)(*arguments)
        except BaseException:
            # C cannot unwind, and ctypes would hand it an undefined result.
            log.exception("a plug-in's call to %s failed", method)
            return on_error

    return prototype(enter)


@functools.cache
def _method_table(interface: Interface) -> tuple[ctypes.Array[c_void_p], list[Any]]:
    """The table, and the callbacks that it points to. The cache keeps both alive for good."""
    entries = [_entry_point(interface, method) for method in interface.methods]
    return (c_void_p * len(entries))(*(ctypes.cast(entry, c_void_p) for entry in entries)), entries


class HostObject:
    """An object that plug-ins call, on any thread. It lives until its last reference is released.

    Subclasses define the methods of their interfaces. The creator holds the first reference.
    """

    def __init__(self, interfaces: Sequence[Interface]) -> None:
        tables = [ctypes.addressof(_method_table(interface)[0]) for interface in interfaces]
        self._memory = (c_void_p * len(tables))(*tables)
        self.address = ctypes.addressof(self._memory)
        self._addresses = {
            interface.uid: self.address + index * _POINTER_SIZE
            for index, interface in enumerate(interfaces)
        }
        self._references = 1
        _living.update(dict.fromkeys(self._addresses.values(), self))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()

    def query_interface(self, uid: int | None, found: Pointer) -> int:
        if not uid or not found:
            return FAILURES.invalid_argument
        wanted = ctypes.string_at(uid, 16)
        found[0] = self.address if wanted == UNKNOWN.uid else self._addresses.get(wanted)
        if not found[0]:
            return FAILURES.no_interface
        self.add_ref()
        return OK

    def add_ref(self) -> int:
        with _counting:
            self._references += 1
            return self._references

    def release(self) -> int:
        with _counting:
            self._references -= 1
            remaining = self._references
        if remaining == 0:
            for address in self._addresses.values():
                del _living[address]
            self.dispose()
        return max(remaining, 0)

    def dispose(self) -> None:
        """Runs when the last reference has gone."""
