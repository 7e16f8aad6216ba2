"""Finds what each address does, and remembers it."""

from plugwire.errors import PlugwireError
from plugwire.remote.osc.feedback.echoes import EVERYTHING
from plugwire.remote.osc.feedback.outgoing import Feedback
from plugwire.remote.osc.feedback.surfaces import Surfaces
from plugwire.remote.osc.input.commands import CommandRoutes
from plugwire.remote.osc.input.learned import Learned
from plugwire.remote.osc.input.parameters import ParameterRoutes
from plugwire.remote.osc.input.patterns import Patterns
from plugwire.remote.osc.input.routes import Route, refusal
from plugwire.remote.osc.input.slots import SlotRoutes
from plugwire.remote.osc.wire.names import NameLookup, is_chatter, is_learnable, is_pattern
from plugwire.rig.rig import Rig

IGNORED = Route(lambda source, arguments, at: None, exact=True)
PATTERN = Route(IGNORED.act, EVERYTHING)
"""Stands for the addresses that `patterns` finds."""

_MOST_REMEMBERED = 20_000


class Addresses(dict[str, Route]):
    """A cache of the route for each OSC address."""

    def __init__(self, rig: Rig, surfaces: Surfaces, feedback: Feedback) -> None:
        self._names = names = NameLookup(rig.model, rig.outbox.now)
        self._parameters = ParameterRoutes(rig, names, surfaces, feedback)
        self._slots = SlotRoutes(rig, names, surfaces, feedback)
        self._learned = Learned(rig.bindings, self._parameters, self._unknown)
        self.commands = CommandRoutes(rig, surfaces, feedback)
        self.patterns = Patterns(rig.model, self.commands.routes, rig.outbox.now)

    def __missing__(self, address: str) -> Route:
        try:
            route = self._find(address)
        except PlugwireError as error:
            route = refusal(str(error))
        if len(self) == _MOST_REMEMBERED:
            self.clear()
        self[address] = route
        return route

    def forget(self) -> None:
        self.clear()
        self.patterns.forget()
        self._parameters.forget()

    def _find(self, address: str) -> Route:
        if is_chatter(address):
            return IGNORED
        if is_pattern(address):
            return PATTERN
        match address.split("/")[1:]:
            case ["param", slot, param, *aspect]:
                return self._parameters.route(self._names.param(slot, param), "/".join(aspect))
            case ["slot", slot, *parts]:
                return self._slots.route(self._names.slot(slot), parts)
        if route := self.commands.routes.get(address):
            return route
        control = address.removesuffix("/z")
        if is_learnable(control):
            return self._learned.route(address)
        if control in self.commands.routes:
            return IGNORED
        raise self._unknown(address)

    def _unknown(self, address: str) -> PlugwireError:
        known = ["/param/<slot>/<param>", "/slot/<slot>/bypass", *self.commands.routes]
        cure = "or bind it with Learn" if is_learnable(address) else ""
        return self._names.unknown("address", address, known, cure)
