"""IMessage and IAttributeList, with which the two parts of a plug-in talk to each other."""

import ctypes

from plugwire.formats.vst3.interfaces import ATTRIBUTE_LIST, MESSAGE
from plugwire.formats.vst3.objects import HostObject, Pointer
from plugwire.formats.vst3.structs import read_wide
from plugwire.system.vst3 import FAILURES, FALSE, OK

Binary = ctypes.Array[ctypes.c_char]


class AttributeList(HostObject):
    """IAttributeList: values by key. Only the getter of a value's own type finds it."""

    def __init__(self) -> None:
        super().__init__([ATTRIBUTE_LIST])
        self._values: dict[bytes | None, int | float | bytes | Binary] = {}

    def _set(self, key: bytes | None, value: int | float | bytes | Binary) -> int:
        if key is None:
            return FAILURES.invalid_argument
        self._values[key] = value
        return OK

    def _get_number(self, key: bytes | None, kind: type, target: Pointer) -> int:
        if key is None or not target:
            return FAILURES.invalid_argument
        value = self._values.get(key)
        if not isinstance(value, kind):
            return FALSE
        target[0] = value
        return OK

    def set_int(self, key: bytes | None, value: int) -> int:
        return self._set(key, value)

    def get_int(self, key: bytes | None, target: Pointer) -> int:
        return self._get_number(key, int, target)

    def set_float(self, key: bytes | None, value: float) -> int:
        return self._set(key, value)

    def get_float(self, key: bytes | None, target: Pointer) -> int:
        return self._get_number(key, float, target)

    def set_string(self, key: bytes | None, text: int | None) -> int:
        return self._set(key, read_wide(text)) if text else FAILURES.invalid_argument

    def get_string(self, key: bytes | None, target: int | None, size: int) -> int:
        if key is None or not target or size < 2:
            return FAILURES.invalid_argument
        value = self._values.get(key)
        if not isinstance(value, bytes):
            return FALSE
        fitted = value[: size // 2 * 2 - 2] + b"\0\0"
        ctypes.memmove(target, fitted, len(fitted))
        return OK

    def set_binary(self, key: bytes | None, data: int | None, size: int) -> int:
        if size and not data:
            return FAILURES.invalid_argument
        copy = ctypes.create_string_buffer(size)
        if data:
            ctypes.memmove(copy, data, size)
        return self._set(key, copy)

    def get_binary(self, key: bytes | None, data: Pointer, size: Pointer) -> int:
        if key is None or not data or not size:
            return FAILURES.invalid_argument
        value = self._values.get(key)
        if not isinstance(value, ctypes.Array):
            size[0] = 0
            return FALSE
        data[0], size[0] = ctypes.addressof(value), len(value)
        return OK


class Message(HostObject):
    """IMessage: an ID and a list of attributes."""

    def __init__(self) -> None:
        super().__init__([MESSAGE])
        self._id: Binary | None = None
        self._attributes = AttributeList()

    def get_id(self) -> int | None:
        return None if self._id is None else ctypes.addressof(self._id)

    def set_id(self, name: bytes | None) -> None:
        self._id = None if name is None else ctypes.create_string_buffer(name)

    def get_attributes(self) -> int:
        """Lent, not given: the caller gets no reference of its own."""
        return self._attributes.address

    def dispose(self) -> None:
        self._attributes.release()
