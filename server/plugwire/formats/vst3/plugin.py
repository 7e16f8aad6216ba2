"""One VST3 instance, taken through the documented call order from creation to teardown."""

import logging
from collections.abc import Callable
from contextlib import ExitStack
from ctypes import byref
from pathlib import Path

from plugwire.errors import PlugwireError
from plugwire.formats.vst3 import interfaces
from plugwire.formats.vst3.buses import Buses
from plugwire.formats.vst3.controls import Controls
from plugwire.formats.vst3.handler import Handler
from plugwire.formats.vst3.module import AUDIO_CLASS, Module, open_module, query_into
from plugwire.formats.vst3.objects import Reference
from plugwire.formats.vst3.quirks import NEED_WHOLE_BLOCKS
from plugwire.formats.vst3.stream import Stream
from plugwire.formats.vst3.structs import SetupRecord, Uid
from plugwire.hosting import (
    INFINITE_TAIL,
    USUAL_SETUP,
    Activation,
    Bus,
    FileProperty,
    Host,
    Plugin,
    PluginInfo,
    RestartFlags,
    Setup,
    State,
)
from plugwire.system.threads import native_threads
from plugwire.system.vst3 import FAILURES, OK, result_text, uid_text

log = logging.getLogger(__name__)

_FLOAT_32 = 0
_ACCEPTED = (OK, FAILURES.not_implemented)
_UPDATE = "reinstall or update the plug-in"


def load(info: PluginInfo, host: Host, setup: Setup = USUAL_SETUP) -> Plugin:
    """Raises PlugwireError, with nothing left loaded, if the plug-in cannot be started."""
    with ExitStack() as cleanup:
        plugin = _Instance(info, host, setup, cleanup)
        plugin.teardown = cleanup.pop_all()
    return plugin


def _save(method: Callable[[int], int]) -> tuple[int, bytes]:
    with Stream() as stream:
        result = method(stream.address)
        return result, stream.contents() if result == OK else b""


def _restore(method: Callable[[int], int], data: bytes) -> int:
    with Stream(data) as stream:
        return method(stream.address)


class _Instance(Controls):
    """One loaded VST3 plug-in: its component, its processor and its controller."""

    teardown: ExitStack

    def __init__(self, info: PluginInfo, host: Host, setup: Setup, cleanup: ExitStack) -> None:
        """Each step leaves its own undoing on `cleanup`, which so unwinds in the right order."""
        self._name, self._host = info.name, host
        self._active = self._given_state = False
        self._needs_whole_blocks = info.class_id.upper() in NEED_WHOLE_BLOCKS
        threads = native_threads()
        # Released last, for the sake of plug-ins that use it without holding a reference.
        handler = Handler(host)
        cleanup.callback(handler.close)
        module = open_module(Path(info.location), host, cleanup)
        self._context = module.context
        self._generator = "Generator" in self._subcategories(module, info)

        component = module.create(info.class_id, interfaces.COMPONENT)
        if not component:
            raise PlugwireError(f"{self._name} could not be created; {_UPDATE}")
        self._component = self._initialize(component, module, cleanup)
        processor = query_into(cleanup, component, interfaces.PROCESSOR)
        if not processor:
            raise PlugwireError(f"{self._name} has no audio processor; {_UPDATE}")
        self._processor = processor

        own_controller = query_into(cleanup, component, interfaces.CONTROLLER)
        controller = own_controller or self._separate_controller(module, cleanup)
        if controller:
            controller.set_component_handler(handler.address)
            cleanup.callback(controller.set_component_handler, None)
            if not own_controller:
                self._connect(controller, cleanup)
            if state := _save(component.get_state)[1]:
                _restore(controller.set_component_state, state)
        super().__init__(controller, cleanup)

        if processor.can_process_sample_size(_FLOAT_32) != OK:
            raise PlugwireError(f"{self._name} cannot process 32-bit samples; use another plug-in")
        self._requirements = query_into(cleanup, processor, interfaces.CONTEXT_REQUIREMENTS)
        self._buses = Buses(component, processor)
        cleanup.callback(self.deactivate)
        # LSP applies a state at once, and divides by the rate. A refusal is left to activate.
        self._set_up(setup)
        self._note_threads(threads)

    def _set_up(self, setup: Setup) -> int:
        record = SetupRecord(setup.process_mode, _FLOAT_32, setup.max_block, setup.rate)
        result: int = self._processor.setup_processing(byref(record))
        return result

    def _note_threads(self, before: set[int]) -> None:
        if native_threads() - before:
            self._context.started_threads = True

    def _subcategories(self, module: Module, info: PluginInfo) -> tuple[str, ...]:
        for entry in module.classes():
            if entry.category == AUDIO_CLASS and entry.class_id == info.class_id.upper():
                return entry.subcategories
        raise PlugwireError(
            f"{info.location} does not hold {self._name} (class {info.class_id}); "
            "run `plugwire plugins` to see what is installed"
        )

    def _check(self, result: int, action: str, cure: str) -> None:
        if result not in _ACCEPTED:
            raise PlugwireError(f"{self._name} refused to {action} ({result_text(result)}); {cure}")

    def _initialize(self, part: Reference, module: Module, cleanup: ExitStack) -> Reference:
        cleanup.enter_context(part)
        self._check(part.initialize(module.context.address), "initialize", _UPDATE)
        cleanup.callback(part.terminate)
        return part

    def _separate_controller(self, module: Module, cleanup: ExitStack) -> Reference | None:
        class_id = Uid()
        if self._component.get_controller_class_id(class_id) != OK or not any(class_id):
            return None
        controller = module.create(uid_text(bytes(class_id)), interfaces.CONTROLLER)
        if not controller:
            log.warning("%s names a controller that its module cannot create", self._name)
            return None
        return self._initialize(controller, module, cleanup)

    def _connect(self, controller: Reference, cleanup: ExitStack) -> None:
        first = query_into(cleanup, self._component, interfaces.CONNECTION_POINT)
        second = query_into(cleanup, controller, interfaces.CONNECTION_POINT)
        if first and second:
            for point, peer in ((first, second), (second, first)):
                if point.connect(peer.address) == OK:
                    cleanup.callback(point.disconnect, peer.address)

    def files(self) -> list[FileProperty]:
        """VST3 has no way to name a file but the plug-in's own editor."""
        return []

    def set_file(self, file_id: str, path: str | None) -> None:
        raise PlugwireError(f"{self._name} takes no files")

    def get_state(self) -> State:
        result, component = _save(self._component.get_state)
        self._check(result, "save its state", _UPDATE)
        return State(component, _save(self._controller.get_state)[1] if self._controller else b"")

    def set_state(self, state: State) -> None:
        if state.component:
            threads = native_threads()
            result = _restore(self._component.set_state, state.component)
            self._given_state = True
            self._note_threads(threads)
            # A DPF plug-in with no parameters refuses the one state that it can have.
            if result not in _ACCEPTED and _save(self._component.get_state)[1] != state.component:
                self._check(result, "load the state", "use one saved by this plug-in and version")
        if not self._controller:
            return
        # The sound has changed by now, so a controller that objects is no reason to fail.
        for method, data in (
            (self._controller.set_component_state, state.component),
            (self._controller.set_state, state.controller),
        ):
            if data and (result := _restore(method, data)) not in _ACCEPTED:
                log.info("%s's controller refused a state (%s)", self._name, result_text(result))

    def activate(self, setup: Setup) -> Activation:
        self.deactivate()
        self._buses.negotiate(setup.channels)
        action = f"run at {setup.rate:g} Hz in blocks of {setup.max_block}"
        cure = "try another rate or block size"
        self._check(self._set_up(setup), action, cure)
        self._buses.switch_on(setup)
        if self._requirements:
            # Plug-ins expect the question, though the core always fills in all that it knows.
            self._requirements.get_requirements()
        self._check(self._component.set_active(True), action, cure)
        self._active = True
        inputs, outputs = self._buses.read()
        latency, tail = self._processor.get_latency(), self._processor.get_tail()
        activation = Activation(
            inputs=inputs,
            outputs=outputs,
            takes_notes=self._buses.takes_notes(),
            # The upper half of the range is a negative number that was cast to unsigned.
            latency=latency if latency < 1 << 31 else 0,
            tail=INFINITE_TAIL if self._generator else tail,
            process_address=self._processor.function_address("process"),
            instance_address=self._processor.address,
            needs_whole_blocks=self._needs_whole_blocks,
            loads_in_background=self._given_state and self._context.works_in_background,
        )
        # Its result means little: plug-ins with nothing to do here answer in every way.
        self._processor.set_processing(True)
        # mda's text for times learns the sample rate only now, and it says nothing.
        if self._ranges_moved():
            self._host.restart(RestartFlags.PARAM_TITLES_CHANGED)
        return activation

    def buses(self) -> tuple[tuple[Bus, ...], tuple[Bus, ...]]:
        return self._buses.read()

    def deactivate(self) -> None:
        if self._active:
            self._active = False
            self._processor.set_processing(False)
            self._component.set_active(False)

    def close(self) -> None:
        self.teardown.close()
