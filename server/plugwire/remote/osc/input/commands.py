"""The addresses that every rig has."""

from functools import partial

from plugwire.errors import PlugwireError
from plugwire.remote.osc.feedback.outgoing import Feedback
from plugwire.remote.osc.feedback.status import BUTTONS, TEMPO
from plugwire.remote.osc.feedback.surfaces import Surfaces
from plugwire.remote.osc.input.routes import Route
from plugwire.remote.osc.wire import arguments as read
from plugwire.remote.osc.wire.arguments import Arguments
from plugwire.remote.osc.wire.peers import End
from plugwire.rig.rig import Rig
from plugwire.tasks import Tasks
from plugwire_schemas.limits import MAX_SECONDS, MAX_TEMPO, MIN_TEMPO

_MOST_UNDOS = 32


class CommandRoutes:
    """Routes the fixed addresses, such as the transport's and /undo."""

    def __init__(self, rig: Rig, surfaces: Surfaces, feedback: Feedback) -> None:
        self._rig, self._surfaces, self._feedback = rig, surfaces, feedback
        self.undos = Tasks()
        self.routes = {
            **{button: Route(partial(self._press, button), "transport") for button in BUTTONS},
            "/transport/locate": Route(self._locate),
            TEMPO: Route(self._tempo, TEMPO),
            "/undo": Route(partial(self._undo, "/undo")),
            "/redo": Route(partial(self._undo, "/redo")),
            "/refresh": Route(self._refresh),
            "/subscribe": Route(self._subscribe),
            "/unsubscribe": Route(self._unsubscribe),
        }

    def _press(self, button: str, source: End, arguments: Arguments, at: float | None) -> None:
        if read.pressed(arguments):
            self._rig.transport.set_state(BUTTONS[button])
        elif self._rig.transport.state == BUTTONS[button]:
            # A push button puts out its own light as it is let go.
            self._feedback.repeat(source, button)

    def _locate(self, source: End, arguments: Arguments, at: float | None) -> None:
        self._rig.transport.locate(read.number(arguments, 0.0, MAX_SECONDS))

    def _tempo(self, source: End, arguments: Arguments, at: float | None) -> None:
        if arguments:
            self._rig.transport.set_tempo(tempo := read.number(arguments, MIN_TEMPO, MAX_TEMPO))
            if tempo != arguments[0]:
                self._feedback.repeat(source, TEMPO)
        else:
            self._feedback.answer(source, None, TEMPO)

    def _undo(self, address: str, source: End, arguments: Arguments, at: float | None) -> None:
        if len(self.undos) >= _MOST_UNDOS:
            raise PlugwireError(f"{_MOST_UNDOS} steps are under way; wait for them")
        if read.pressed(arguments):
            self.undos.start(self._step(address, source))

    async def _step(self, address: str, source: End) -> None:
        try:
            await self._rig.undo(redo=address == "/redo")
        except PlugwireError as error:
            self._feedback.refuse(source, str(error), address)

    def _refresh(self, source: End, arguments: Arguments, at: float | None) -> None:
        if not read.pressed(arguments):
            return
        if not (subscribers := self._surfaces.served(source)):
            raise PlugwireError("it gets no feedback; /subscribe, or use --osc-feedback-port")
        for subscriber in subscribers:
            self._surfaces.refresh(subscriber)

    def _subscribe(self, source: End, arguments: Arguments, at: float | None) -> None:
        self._surfaces.subscribe(source, read.port(arguments))

    def _unsubscribe(self, source: End, arguments: Arguments, at: float | None) -> None:
        self._surfaces.unsubscribe(source, read.port(arguments))
