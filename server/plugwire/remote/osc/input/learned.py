"""A layout's own addresses, such as /1/fader3, which Learn binds to parameters."""

from collections.abc import Callable
from functools import partial

from plugwire.errors import PlugwireError
from plugwire.remote.osc.feedback.encoder import VALUE
from plugwire.remote.osc.input.parameters import ParameterRoutes
from plugwire.remote.osc.input.routes import Route
from plugwire.remote.osc.wire import arguments as read
from plugwire.remote.osc.wire.arguments import Arguments
from plugwire.remote.osc.wire.peers import End
from plugwire.rig.model import Binding, Param
from plugwire.rig.playing.bindings import Bindings

_MOST_TOUCHED = 64


class Learned:
    """Routes the addresses that are bound to parameters, or that Learn may bind."""

    def __init__(
        self,
        bindings: Bindings,
        parameters: ParameterRoutes,
        unknown: Callable[[str], PlugwireError],
    ) -> None:
        self._bindings, self._parameters, self._unknown = bindings, parameters, unknown
        self._touched: dict[tuple[str, str], None] = {}
        """By host and address, so that the move that is learned is one whole gesture."""

    def route(self, address: str) -> Route:
        control = address.removesuffix("/z")
        act = self._move if control == address else self._touch
        return Route(partial(act, control), next(iter(self._bound(control)), None), exact=True)

    def _bound(self, address: str) -> list[Param]:
        return [param for param, _ in self._bindings.find("osc", address)]

    def _move(self, address: str, source: End, arguments: Arguments, at: float | None) -> None:
        if self._bindings.learning and arguments:
            self._learn(address, source, arguments, at)
        params = self._bound(address)
        is_page = not arguments and address.count("/") == 1
        if not params and not is_page:
            raise self._unknown(address)
        _each(params, lambda param: self._parameters.value(param, VALUE, source, arguments, at))

    def _learn(self, address: str, source: End, arguments: Arguments, at: float | None) -> None:
        read.number(arguments)
        touched = (source[0], address) in self._touched
        if touched:
            self._touch(address, source, (0.0,), at)
        self._bindings.offer(Binding("osc", address))
        if touched:
            self._touch(address, source, (1.0,), at)

    def _touch(self, address: str, source: End, arguments: Arguments, at: float | None) -> None:
        self._touched.pop((source[0], address), None)
        if read.number(arguments) > 0:
            self._touched[source[0], address] = None
            if len(self._touched) > _MOST_TOUCHED:
                del self._touched[next(iter(self._touched))]
        params = self._bound(address)
        if not params and not self._bindings.learning:
            raise self._unknown(address)
        _each(params, lambda param: self._parameters.touch(param, source, arguments, at))


def _each(params: list[Param], act: Callable[[Param], None]) -> None:
    """One that is held or has crashed does not keep the control from the others."""
    errors = []
    for param in params:
        try:
            act(param)
        except PlugwireError as error:
            errors.append(error)
    if errors:
        raise errors[0]
