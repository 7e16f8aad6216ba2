"""Adds the host's bypass to the parameters of a plug-in that has none."""

from typing import Any

from plugwire.hosting import HOST_BYPASS, ParameterFlags, ParameterInfo, Plugin, step_of

_LABELS = ("Off", "On")
_SHOWN_BYPASS = ParameterFlags.IS_BYPASS | ParameterFlags.IS_HIDDEN


class WithBypass:
    """A hosting.Plugin. The one inside never hears of that parameter; the core carries it out."""

    def __init__(self, plugin: Plugin) -> None:
        self._plugin, self._value = plugin, 0.0
        self._added = False
        """Whether the parameter is the host's. A plug-in may have taken its ID."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self._plugin, name)

    def _is_ours(self, param: int) -> bool:
        return self._added and param == HOST_BYPASS.id

    def parameters(self) -> list[ParameterInfo]:
        own = self._plugin.parameters()
        self._added = not any(
            info.flags & _SHOWN_BYPASS == ParameterFlags.IS_BYPASS or info.id == HOST_BYPASS.id
            for info in own
        )
        return [*own, HOST_BYPASS] if self._added else own

    def get_value(self, param: int) -> float:
        return self._value if self._is_ours(param) else self._plugin.get_value(param)

    def set_value(self, param: int, value: float) -> None:
        if self._is_ours(param):
            self._value = value
        else:
            self._plugin.set_value(param, value)

    def to_text(self, param: int, value: float) -> str:
        if self._is_ours(param):
            return _LABELS[step_of(value, 1)]
        return self._plugin.to_text(param, value)

    def from_text(self, param: int, text: str) -> float | None:
        if self._is_ours(param):
            return {"off": 0.0, "0": 0.0, "on": 1.0, "1": 1.0}.get(text.strip().casefold())
        return self._plugin.from_text(param, text)

    def to_plain(self, param: int, value: float) -> float:
        return step_of(value, 1) if self._is_ours(param) else self._plugin.to_plain(param, value)

    def from_plain(self, param: int, plain: float) -> float:
        return (
            float(plain >= 0.5) if self._is_ours(param) else self._plugin.from_plain(param, plain)
        )

    def remap(self, old_class_id: str, old_param: int) -> int | None:
        return None if old_param == HOST_BYPASS.id else self._plugin.remap(old_class_id, old_param)
