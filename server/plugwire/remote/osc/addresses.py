"""What each address does."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import NamedTuple

from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.hosting import snap
from plugwire.remote.osc import arguments as read
from plugwire.remote.osc.arguments import Arguments
from plugwire.remote.osc.encoder import MODE, PLAIN, READING, TEXT, VALUE
from plugwire.remote.osc.feedback import Feedback
from plugwire.remote.osc.surfaces import Peer, Surfaces
from plugwire.rig.model import Param
from plugwire.rig.rig import Rig
from plugwire.rig.transport import State
from plugwire_schemas.base import MAX_SECONDS

LEASE_SECONDS = 120
"""How long a touch lasts with no value, in case its release was lost."""

_MOST_REMEMBERED = 20_000
# What tablets send by themselves, and our own feedback coming back: an /error could start a loop.
_IGNORED = {"ping", "accxyz", "error", "restart"}
_FLOAT32_SLACK = 1e-6

Action = Callable[[Peer, Arguments], None]


class Route(NamedTuple):
    act: Action
    convert: Callable[[Arguments], Awaitable[float]] | None = None
    """Has the plug-in turn the arguments, if there are any, into the one that `act` takes."""


def refusal(reason: str) -> Route:
    def refuse(source: Peer, arguments: Arguments) -> None:
        raise PlugwireError(reason)

    return Route(refuse)


class Addresses:
    def __init__(self, rig: Rig, surfaces: Surfaces, feedback: Feedback) -> None:
        self._rig, self._surfaces, self._feedback = rig, surfaces, feedback
        self._routes: dict[str, Route] = {}
        self._fixed: dict[str, Action] = {
            "/transport/play": partial(self._set_state, "playing"),
            "/transport/record": partial(self._set_state, "recording"),
            "/transport/stop": partial(self._set_state, "stopped"),
            "/transport/locate": self._locate,
            "/subscribe": self._subscribe,
            "/unsubscribe": self._unsubscribe,
        }

    def route(self, address: str) -> Route:
        """A wrong address is remembered too, since finding the nearest names is slow."""
        if route := self._routes.get(address):
            return route
        try:
            route = self._find(address)
        except PlugwireError as error:
            route = refusal(str(error))
        if len(self._routes) == _MOST_REMEMBERED:
            self.forget()
        self._routes[address] = route
        return route

    def forget(self) -> None:
        self._routes.clear()

    def _find(self, address: str) -> Route:
        match address.split("/")[1:]:
            case ["param", slot, param]:
                return Route(partial(self._value, self._rig.model.param(slot, param), VALUE))
            case ["param", slot, param, aspect]:
                return self._find_aspect(self._rig.model.param(slot, param), aspect)
            case [first, *_] if first in _IGNORED:
                return Route(lambda source, arguments: None)
        if action := self._fixed.get(address):
            return Route(action)
        raise UnknownNameError("address", address, ["/param/<slot>/<param>", *self._fixed])

    def _find_aspect(self, param: Param, aspect: str) -> Route:
        units = self._rig.units
        routes = {
            PLAIN: Route(
                partial(self._value, param, PLAIN),
                lambda arguments: units.from_plain(param, read.number(arguments), clamp=True),
            ),
            TEXT: Route(
                partial(self._value, param, TEXT),
                lambda arguments: units.from_text(param, read.text(arguments)),
            ),
            MODE: Route(partial(self._mode, param)),
            "z": Route(partial(self._touch, param)),
            "begin": Route(partial(self._begin, param)),
            "end": Route(partial(self._end, param)),
        }
        if aspect not in routes:
            raise UnknownNameError(f"address under {param}", aspect, routes)
        return routes[aspect]

    def _value(self, param: Param, aspect: str, source: Peer, arguments: Arguments) -> None:
        remote = self._surfaces.remote(source)
        if not arguments:
            self._feedback.answer(source, param, READING if aspect == VALUE else (aspect,))
            return
        value = read.number(arguments, 0.0, 1.0)
        self._rig.edits.perform(remote, param, value, whole=aspect == TEXT)
        if (steps := param.info.step_count) and abs(snap(value, steps) - value) > _FLOAT32_SLACK:
            self._feedback.correct(source, param)

    def _mode(self, param: Param, source: Peer, arguments: Arguments) -> None:
        if not arguments:
            self._feedback.answer(source, param, (MODE,))
        elif (mode := read.mode(arguments)) != param.mode:
            self._rig.lanes.set_mode(param, mode)

    def _touch(self, param: Param, source: Peer, arguments: Arguments) -> None:
        (self._begin if read.number(arguments) > 0 else self._end)(param, source, ())

    def _begin(self, param: Param, source: Peer, arguments: Arguments) -> None:
        if read.pressed(arguments):
            self._rig.edits.begin(self._surfaces.remote(source), param, lease=LEASE_SECONDS)

    def _end(self, param: Param, source: Peer, arguments: Arguments) -> None:
        self._rig.edits.end(self._surfaces.remote(source), param)

    def _set_state(self, state: State, source: Peer, arguments: Arguments) -> None:
        if read.pressed(arguments):
            self._rig.transport.set_state(state)

    def _locate(self, source: Peer, arguments: Arguments) -> None:
        self._rig.transport.locate(read.number(arguments, 0.0, MAX_SECONDS))

    def _subscribe(self, source: Peer, arguments: Arguments) -> None:
        self._surfaces.subscribe(source, read.port(arguments))
        self._feedback.wake()

    def _unsubscribe(self, source: Peer, arguments: Arguments) -> None:
        self._surfaces.unsubscribe(source, read.port(arguments))
