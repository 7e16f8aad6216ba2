"""The addresses under /param."""

from functools import partial

from plugwire.automation.gestures import IDLE_SECONDS
from plugwire.hosting import snap
from plugwire.remote.osc.feedback.encoder import MODE, PLAIN, READING, TEXT, VALUE
from plugwire.remote.osc.feedback.outgoing import Feedback
from plugwire.remote.osc.feedback.surfaces import Surfaces
from plugwire.remote.osc.input.routes import Route
from plugwire.remote.osc.wire import arguments as read
from plugwire.remote.osc.wire.arguments import Arguments
from plugwire.remote.osc.wire.names import NameLookup
from plugwire.remote.osc.wire.peers import End
from plugwire.rig.model import Param, Remote
from plugwire.rig.rig import Rig

LEASE_SECONDS = 120
"""How long a touch lasts with no value, in case its release was lost."""

_FLOAT32_SLACK = 1e-6


class ParameterRoutes:
    """Routes each address under /param to its parameter."""

    def __init__(self, rig: Rig, names: NameLookup, surfaces: Surfaces, feedback: Feedback) -> None:
        self._rig, self._names, self._surfaces, self._feedback = rig, names, surfaces, feedback
        self._holder = rig.edits.gestures.holder
        self._early: dict[Param, tuple[Remote, float, float]] = {}
        """Values that opened no gesture, with their times, in case they overtook their /z 1."""

    def route(self, param: Param, aspect: str = VALUE) -> Route:
        if aspect == VALUE:
            return Route(partial(self.value, param, VALUE), param, exact=True)
        converter, value = self._rig.converter, partial(self.value, param, aspect)
        exact = partial(Route, subject=param, exact=True)
        routes = {
            PLAIN: exact(
                value,
                convert=lambda given: converter.from_plain(param, read.number(given), clamp=True),
            ),
            TEXT: exact(value, convert=lambda given: converter.from_text(param, read.text(given))),
            MODE: Route(partial(self._mode, param), param),
            "z": exact(partial(self.touch, param)),
            "begin": exact(partial(self._begin, param)),
            "end": exact(partial(self._end, param)),
        }
        if aspect not in routes:
            raise self._names.unknown(f"address under {param}", aspect, routes)
        return routes[aspect]

    def value(
        self, param: Param, aspect: str, source: End, arguments: Arguments, at: float | None
    ) -> None:
        remote = self._surfaces.remote(source)
        if not arguments:
            self._feedback.answer(source, param, READING if aspect == VALUE else (aspect,))
            return
        value = read.number(arguments, 0.0, 1.0)
        try:
            self._rig.edits.perform(remote, param, value, at, whole=aspect == TEXT)
        finally:
            if at is None and self._holder(param) is not remote:
                self._keep_early(param, remote, value)
        if (steps := param.info.step_count) and abs(snap(value, steps) - value) > _FLOAT32_SLACK:
            self._feedback.correct(source, param)

    def touch(self, param: Param, source: End, arguments: Arguments, at: float | None) -> None:
        (self._begin if read.number(arguments) > 0 else self._end)(param, source, (), at)

    def forget(self) -> None:
        model = self._rig.model
        self._early = {p: early for p, early in self._early.items() if model.has(p.slot)}

    def _keep_early(self, param: Param, remote: Remote, value: float) -> None:
        self._early[param] = (remote, value, self._rig.outbox.now())

    def _mode(self, param: Param, source: End, arguments: Arguments, at: float | None) -> None:
        if not arguments:
            self._feedback.answer(source, param, (MODE,))
        elif (mode := read.mode(arguments)) != param.mode:
            self._rig.lanes.set_mode(param, mode)

    def _begin(self, param: Param, source: End, arguments: Arguments, at: float | None) -> None:
        if not read.pressed(arguments):
            return
        remote = self._surfaces.remote(source)
        self._rig.edits.begin(remote, param, at, LEASE_SECONDS)
        if early := self._early.pop(param, None):
            sender, value, sent_at = early
            if sender is remote and self._rig.outbox.now() < sent_at + IDLE_SECONDS:
                self._rig.edits.perform(remote, param, value, at)

    def _end(self, param: Param, source: End, arguments: Arguments, at: float | None) -> None:
        self._rig.edits.end(self._surfaces.remote(source), param, at)
