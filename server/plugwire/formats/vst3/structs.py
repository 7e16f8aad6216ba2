"""The VST3 structures that the main thread uses, and the strings and numbers inside them."""

import ctypes
from ctypes import Array, Structure, c_char, c_double, c_int32, c_ubyte, c_uint16, c_uint32

Uid = c_ubyte * 16
String64 = c_uint16 * 64
String128 = c_uint16 * 128


def wide_text(units: Array[c_uint16]) -> str:
    """Tolerates a missing terminator, rubbish after it, and broken surrogates."""
    return bytes(units).decode("utf-16-le", "replace").partition("\0")[0]


def wide_bytes(text: str, capacity: int) -> bytes:
    """Terminated UTF-16, cut to fit `capacity` units."""
    return text.encode("utf-16-le", "replace")[: 2 * (capacity - 1)] + b"\0\0"


def read_wide(address: int) -> bytes:
    """The UTF-16 string at an address, without its terminator."""
    units = ctypes.cast(address, ctypes.POINTER(c_uint16))
    length = 0
    while units[length]:
        length += 1
    return ctypes.string_at(address, 2 * length)


def narrow_text(raw: bytes) -> str:
    """UTF-8 by the specification, though older plug-ins use a Windows code page."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")


def normalized(value: float) -> float:
    """Clamped to 0..1. NaN fails both comparisons and so becomes 0."""
    return 1.0 if value > 1.0 else value if value > 0.0 else 0.0


class FactoryRecord(Structure):
    _fields_ = (
        ("vendor", c_char * 64),
        ("url", c_char * 256),
        ("email", c_char * 128),
        ("flags", c_int32),
    )


_CLASS_HEAD = (("class_id", Uid), ("cardinality", c_int32), ("category", c_char * 32))


class ClassRecord2(Structure):
    _fields_ = (
        *_CLASS_HEAD,
        ("name", c_char * 64),
        ("flags", c_uint32),
        ("subcategories", c_char * 128),
        ("vendor", c_char * 64),
        ("version", c_char * 64),
        ("sdk_version", c_char * 64),
    )


class WideClassRecord(Structure):
    _fields_ = (
        *_CLASS_HEAD,
        ("name", String64),
        ("flags", c_uint32),
        ("subcategories", c_char * 128),
        ("vendor", String64),
        ("version", String64),
        ("sdk_version", String64),
    )


class SetupRecord(Structure):
    _fields_ = (
        ("mode", c_int32),
        ("sample_size", c_int32),
        ("max_block", c_int32),
        ("rate", c_double),
    )


class BusRecord(Structure):
    _fields_ = (
        ("media", c_int32),
        ("direction", c_int32),
        ("channels", c_int32),
        ("name", String128),
        ("role", c_int32),
        ("flags", c_uint32),
    )


class ParameterRecord(Structure):
    _fields_ = (
        ("id", c_uint32),
        ("title", String128),
        ("short_title", String128),
        ("units", String128),
        ("step_count", c_int32),
        ("default", c_double),
        ("unit_id", c_int32),
        ("flags", c_uint32),
    )


class UnitRecord(Structure):
    _fields_ = (
        ("id", c_int32),
        ("parent_id", c_int32),
        ("name", String128),
        ("program_list", c_int32),
    )


class ProgramListRecord(Structure):
    _fields_ = (("id", c_int32), ("name", String128), ("count", c_int32))
