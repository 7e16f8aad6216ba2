"""The host context that a module's factory and all its instances share."""

import asyncio
import ctypes

from plugwire.formats.vst3 import interfaces
from plugwire.formats.vst3.messages import AttributeList, Message
from plugwire.formats.vst3.native_loop import NativeLoop
from plugwire.formats.vst3.objects import HostObject, Pointer
from plugwire.formats.vst3.run_loop import Guard, RunLoop
from plugwire.formats.vst3.structs import wide_bytes
from plugwire.system import native_loop
from plugwire.system.vst3 import FAILURES, FALSE, OK

_CREATABLE: dict[bytes, type[Message] | type[AttributeList]] = {
    interfaces.MESSAGE.uid: Message,
    interfaces.ATTRIBUTE_LIST.uid: AttributeList,
}
_USED_BY_THE_HOST = {
    interfaces.COMPONENT.uid,
    interfaces.PROCESSOR.uid,
    interfaces.CONTROLLER.uid,
    interfaces.CONNECTION_POINT.uid,
    interfaces.CONTEXT_REQUIREMENTS.uid,
    interfaces.UNIT_INFO.uid,
    interfaces.MIDI_MAPPING.uid,
    interfaces.REMAP.uid,
    interfaces.HOST_EDITING.uid,
    interfaces.COMPATIBILITY.uid,
}


class Context(HostObject):
    """The host as plug-ins see it: IHostApplication and IPlugInterfaceSupport."""

    def __init__(self, *further: interfaces.Interface) -> None:
        super().__init__([interfaces.HOST_APPLICATION, interfaces.INTERFACE_SUPPORT, *further])
        self.started_threads = False

    @property
    def works_in_background(self) -> bool:
        """Whether the module runs code between the host's calls."""
        return self.started_threads

    def close(self) -> None:
        self.release()

    def get_name(self, target: int | None) -> int:
        if not target:
            return FAILURES.invalid_argument
        name = wide_bytes("Plugwire", 128)
        ctypes.memmove(target, name, len(name))
        return OK

    def create_instance(self, class_id: int | None, uid: int | None, made: Pointer) -> int:
        if not class_id or not uid or not made:
            return FAILURES.invalid_argument
        made[0] = None
        kind = _CREATABLE.get(ctypes.string_at(class_id, 16))
        if kind is None:
            return FALSE
        with kind() as instance:
            return instance.query_interface(uid, made)

    def is_supported(self, uid: int | None) -> int:
        return OK if uid and ctypes.string_at(uid, 16) in _USED_BY_THE_HOST else FALSE


class RunLoopContext(Context):
    """A context that also offers Linux's IRunLoop."""

    def __init__(self, run_loop: RunLoop) -> None:
        super().__init__(interfaces.RUN_LOOP)
        self._run_loop = run_loop

    @property
    def works_in_background(self) -> bool:
        return self.started_threads or self._run_loop.in_use

    def close(self) -> None:
        self._run_loop.close()
        super().close()

    def register_event_handler(self, handler: int | None, fd: int) -> int:
        return self._run_loop.watch(handler, fd) if handler else FAILURES.invalid_argument

    def unregister_event_handler(self, handler: int | None) -> int:
        return self._run_loop.unwatch(handler) if handler else FAILURES.invalid_argument

    def register_timer(self, handler: int | None, milliseconds: int) -> int:
        if not handler:
            return FAILURES.invalid_argument
        return self._run_loop.start_timer(handler, milliseconds)

    def unregister_timer(self, handler: int | None) -> int:
        return self._run_loop.stop_timer(handler) if handler else FAILURES.invalid_argument


class NativeLoopContext(Context):
    """Keeps the system's loop turning for as long as the module is loaded."""

    def __init__(self, loop: NativeLoop) -> None:
        super().__init__()
        self._native_loop = loop

    def close(self) -> None:
        self._native_loop.close()
        super().close()


def make_context(guard: Guard) -> Context:
    try:
        loop = asyncio.get_running_loop()
    except RuntimeError:
        # A loop that is offered but not served would starve the plug-in.
        return Context()
    if native_loop.EXISTS:
        return NativeLoopContext(NativeLoop(loop, guard))
    return RunLoopContext(RunLoop(loop, guard))
