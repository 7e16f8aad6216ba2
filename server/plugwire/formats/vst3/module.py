"""A loaded bundle and its factory, shared by all who use it and unloaded after the last."""

import os
from contextlib import AbstractContextManager, ExitStack, nullcontext
from ctypes import Array, byref, c_uint16, c_void_p
from dataclasses import dataclass
from pathlib import Path

from plugwire.errors import PlugwireError
from plugwire.formats.vst3 import structs
from plugwire.formats.vst3.context import make_context
from plugwire.formats.vst3.interfaces import FACTORY, FACTORY_2, FACTORY_3, Interface
from plugwire.formats.vst3.objects import Reference
from plugwire.hosting import Host
from plugwire.system.vst3 import OK, uid_bytes, uid_text
from plugwire.system.vst3_loading import LoadError, open_factory

AUDIO_CLASS = "Audio Module Class"
COMPATIBILITY_CLASS = "Plugin Compatibility Class"

_CLASSES_DISCARDABLE = 1


@dataclass(frozen=True)
class FactoryClass:
    class_id: str
    category: str
    name: str
    vendor: str
    version: str
    subcategories: tuple[str, ...]


def _text(field: bytes | Array[c_uint16]) -> str:
    text = structs.narrow_text(field) if isinstance(field, bytes) else structs.wide_text(field)
    return text.strip()


def query_into(cleanup: ExitStack, source: Reference, interface: Interface) -> Reference | None:
    """Asks for an optional interface, which `cleanup` will release."""
    found = source.query(interface)
    return cleanup.enter_context(found) if found else None


def _open_factory(bundle: Path, cleanup: ExitStack) -> int:
    try:
        return open_factory(bundle, cleanup)
    except LoadError as error:
        raise PlugwireError(f"cannot load {bundle}: {error}") from error


class Module:
    """A VST3 bundle whose code is loaded, with the factory that makes its plug-ins."""

    def __init__(self, bundle: Path) -> None:
        self.users: list[Host | None] = []
        with ExitStack() as cleanup:
            # The context goes last, as the exit function may still use it.
            self.context = make_context(self._running_plugin_code)
            cleanup.callback(self.context.close)
            self._factory = cleanup.enter_context(
                Reference(_open_factory(bundle, cleanup), FACTORY)
            )
            self._factory_2 = query_into(cleanup, self._factory, FACTORY_2)
            self._factory_3 = query_into(cleanup, self._factory, FACTORY_3)
            if self._factory_3:
                self._factory_3.set_host_context(self.context.address)
            self.unload = cleanup.pop_all().close

    def _running_plugin_code(self) -> AbstractContextManager[None]:
        host = next((host for host in self.users if host is not None), None)
        return nullcontext() if host is None else host.running_plugin_code()

    def classes_may_change(self) -> bool:
        """Whether the factory asks hosts not to remember its classes."""
        factory = structs.FactoryRecord()
        self._factory.get_factory_info(byref(factory))
        return bool(factory.flags & _CLASSES_DISCARDABLE)

    def classes(self) -> list[FactoryClass]:
        """Read afresh, since a factory may change its list."""
        factory = structs.FactoryRecord()
        self._factory.get_factory_info(byref(factory))
        records = map(self._class_record, range(self._factory.count_classes()))
        return [
            FactoryClass(
                class_id=uid_text(bytes(record.class_id)),
                category=_text(record.category),
                name=_text(record.name),
                vendor=_text(record.vendor) or _text(factory.vendor),
                version=_text(record.version),
                subcategories=tuple(filter(None, _text(record.subcategories).split("|"))),
            )
            for record in records
            if record is not None
        ]

    def _class_record(self, index: int) -> structs.WideClassRecord | structs.ClassRecord2 | None:
        wide, narrow = structs.WideClassRecord(), structs.ClassRecord2()
        has_narrow = (
            self._factory_2 and self._factory_2.get_class_info_2(index, byref(narrow)) == OK
        )
        if self._factory_3 and self._factory_3.get_class_info_wide(index, byref(wide)) == OK:
            # LSP writes its wide version in the wrong byte order.
            if has_narrow and not _text(wide.version).isascii():
                wide.version = type(wide.version)(
                    *narrow.version.decode("ascii", "ignore").encode()
                )
            return wide
        if has_narrow:
            return narrow
        # The oldest record is the start of this one, whose other fields then stay empty.
        return narrow if self._factory.get_class_info(index, byref(narrow)) == OK else None

    def create(self, class_id: str, interface: Interface) -> Reference | None:
        made = c_void_p()
        result = self._factory.create_instance(uid_bytes(class_id), interface.uid, made)
        return Reference(made.value, interface) if result == OK and made.value else None


_loaded: dict[Path, Module] = {}


def open_module(bundle: Path, host: Host | None, cleanup: ExitStack) -> Module:
    """Uses the module until `cleanup` closes. Its timers run in the name of its oldest host."""
    path = Path(os.path.realpath(bundle))
    if path not in _loaded:
        _loaded[path] = Module(path)
    module = _loaded[path]
    module.users.append(host)

    def leave() -> None:
        module.users.remove(host)
        if not module.users:
            _loaded.pop(path).unload()

    cleanup.callback(leave)
    return module
