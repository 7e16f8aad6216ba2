"""Takes a plug-in's calls to its host, from any thread, and keeps them for the main thread."""

import math
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

from plugwire.engine.ipc.messages import PluginEdit
from plugwire.hosting import RestartFlags

# A plug-in that edits in a loop loses its oldest edits and costs no more memory.
_MOST_EDITS = 4096
# Some plug-ins announce the values of a state or a program later, from a timer.
_SETTLING_SECONDS = 0.5


class ComponentHandler:
    """The engine's `hosting.Host` for one plug-in, which collects its edits and requests."""

    def __init__(self, slot_id: int, shared: Any) -> None:
        self.dirty = False
        self.failure: str | None = None
        self.answering: int | None = None
        """What the main thread is telling the controller of, while it does."""
        self._settled_at = -math.inf
        self._slot_id = slot_id
        self._shared = shared
        self._lock = threading.Lock()
        self._flags = RestartFlags(0)
        self._group: deque[PluginEdit] | None = None
        self._moments: deque[list[PluginEdit]] = deque(maxlen=_MOST_EDITS)

    def begin_edit(self, param: int) -> None:
        self._edit("begin", param)

    def perform_edit(self, param: int, value: float) -> None:
        if not math.isnan(value):
            self._edit("perform", param, min(max(value, 0.0), 1.0))

    def end_edit(self, param: int) -> None:
        self._edit("end", param)

    def _edit(
        self, phase: Literal["begin", "perform", "end"], param: int, value: float = 0
    ) -> None:
        on_main = threading.current_thread() is threading.main_thread()
        settling = time.monotonic() < self._settled_at
        edit = PluginEdit(phase, param, value, self.answering if on_main else None, settling)
        if (group := self._group) is not None:
            group.append(edit)
        else:
            self._moments.append([edit])

    def start_group_edit(self) -> None:
        if self._group is None:
            self._group = deque(maxlen=_MOST_EDITS)

    def finish_group_edit(self) -> None:
        group, self._group = self._group, None
        if group:
            self._moments.append(list(group))

    def set_dirty(self) -> None:
        self.dirty = True

    def restart(self, flags: RestartFlags) -> None:
        with self._lock:
            self._flags |= flags

    def fail(self, details: str) -> None:
        self.failure = details

    @contextmanager
    def running_plugin_code(self, *, slow: bool = False) -> Iterator[None]:
        """A `slow` call may load samples, so it is not taken for a hang as soon."""
        shared = self._shared
        outer = shared.main_slot, shared.main_is_slow
        shared.main_calls += 1
        shared.main_slot, shared.main_is_slow = self._slot_id, slow or shared.main_is_slow
        try:
            yield
        finally:
            shared.main_slot, shared.main_is_slow = outer

    @contextmanager
    def loading(self) -> Iterator[None]:
        """Wraps the loading of a state or a program."""
        self._settled_at = math.inf
        try:
            with self.running_plugin_code(slow=True):
                yield
        finally:
            self._settled_at = time.monotonic() + _SETTLING_SECONDS

    @property
    def wants_restart(self) -> bool:
        return bool(self._flags)

    def take_flags(self) -> RestartFlags:
        with self._lock:
            flags, self._flags = self._flags, RestartFlags(0)
        return flags

    def take_edits(self) -> list[list[PluginEdit]]:
        """Each inner list is one moment. A group may span a whole drag, so it is not held back."""
        if self._group:
            self.finish_group_edit()
            self.start_group_edit()
        return [self._moments.popleft() for _ in range(len(self._moments))]
