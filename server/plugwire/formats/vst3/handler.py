"""IComponentHandler, IComponentHandler2 and IUnitHandler: a controller's calls to its Host."""

import math
from collections.abc import Callable

from plugwire.formats.vst3.interfaces import COMPONENT_HANDLER, COMPONENT_HANDLER_2, UNIT_HANDLER
from plugwire.formats.vst3.objects import HostObject
from plugwire.formats.vst3.structs import normalized
from plugwire.hosting import MAX_PARAMETER_ID, Host, RestartFlags
from plugwire.system.vst3 import FAILURES, FALSE, OK

_KNOWN_RESTARTS = sum(RestartFlags)


class Handler(HostObject):
    """The component handler, which passes a controller's edits and requests to the Host."""

    def __init__(self, host: Host) -> None:
        super().__init__([COMPONENT_HANDLER, COMPONENT_HANDLER_2, UNIT_HANDLER])
        self._host: Host | None = host

    def close(self) -> None:
        """A plug-in that keeps its reference can still call, but no longer reaches the host."""
        self._host = None
        self.release()

    def _tell(self, call: Callable[[Host], None]) -> int:
        host = self._host
        if host is None:
            return FALSE
        call(host)
        return OK

    def begin_edit(self, param: int) -> int:
        if param > MAX_PARAMETER_ID:
            return FAILURES.invalid_argument
        return self._tell(lambda host: host.begin_edit(param))

    def perform_edit(self, param: int, value: float) -> int:
        if param > MAX_PARAMETER_ID or math.isnan(value):
            return FAILURES.invalid_argument
        return self._tell(lambda host: host.perform_edit(param, normalized(value)))

    def end_edit(self, param: int) -> int:
        if param > MAX_PARAMETER_ID:
            return FAILURES.invalid_argument
        return self._tell(lambda host: host.end_edit(param))

    def restart_component(self, flags: int) -> int:
        known = RestartFlags(flags & _KNOWN_RESTARTS)
        return self._tell(lambda host: host.restart(known)) if known else FAILURES.not_implemented

    def set_dirty(self, dirty: int) -> int:
        return self._tell(lambda host: host.set_dirty()) if dirty else OK

    def request_open_editor(self, name: int | None) -> int:
        return FAILURES.not_implemented

    def start_group_edit(self) -> int:
        return self._tell(lambda host: host.start_group_edit())

    def finish_group_edit(self) -> int:
        return self._tell(lambda host: host.finish_group_edit())

    def notify_unit_selection(self, unit: int) -> int:
        """A host with no editor has no selection to follow."""
        return OK

    def notify_program_list_change(self, program_list: int, program: int) -> int:
        return self.restart_component(RestartFlags.PARAM_TITLES_CHANGED)
