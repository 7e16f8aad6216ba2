"""The OSC protocol with no I/O: packets in and packets out, over UDP or TCP alike."""

import asyncio
import time

from plugwire.errors import PlugwireError
from plugwire.remote.osc.feedback.monitor import Monitors
from plugwire.remote.osc.feedback.outgoing import Carrier, Feedback
from plugwire.remote.osc.feedback.surfaces import Subscriber, Surfaces
from plugwire.remote.osc.input.addresses import PATTERN, Addresses
from plugwire.remote.osc.input.backlog import Backlog, Packet
from plugwire.remote.osc.input.routes import Route, refusal
from plugwire.remote.osc.wire.arguments import Arguments
from plugwire.remote.osc.wire.decoder import Message, decode
from plugwire.remote.osc.wire.peers import End
from plugwire.remote.osc.wire.timing import Timers, due
from plugwire.rig.model.events import BindingsChanged, Event, RigChanged, SlotChanged
from plugwire.rig.rig import Rig
from plugwire.tasks import Tasks

_MESSAGES_AT_ONCE = 64
_BYTES_A_MATCH = 16

_Step = tuple[Message, Route, Arguments]


class Core:
    """Applies incoming OSC packets to the rig, and produces the feedback.

    Once it has woken the carrier, call `feedback.flush` at a steady pace until it says False.
    """

    def __init__(self, rig: Rig, carrier: Carrier, feedback_port: int | None) -> None:
        self._rig = rig
        self.monitors = Monitors()
        self.surfaces = Surfaces(rig, feedback_port, carrier.wake)
        self.feedback = Feedback(rig, self.surfaces, carrier, self.monitors)
        self._addresses = Addresses(rig, self.surfaces, self.feedback)
        self._backlogs: dict[str, Backlog] = {}
        self._timers: Timers[tuple[End, _Step]] = Timers(self._act_late)
        self._tasks = Tasks()
        rig.events.listen(self._follow)

    def receive(self, data: bytes, source: End) -> None:
        try:
            messages = decode(data)
        except PlugwireError as error:
            self.feedback.refuse(source, str(error))
            return
        if served := self.surfaces.heard(source):
            messages = [m for m in messages if not self._is_echo(source, served, m)]
        if not self._backlogs or source[0] not in self._backlogs:
            steps = []
            for message in messages:
                route = self._addresses[message[0]]
                if route.convert or route is PATTERN:
                    break
                steps.append((message, route, message[1]))
            else:
                self._act(source, steps)
                return
        self._take_slowly(source, messages, len(data))

    async def close(self) -> None:
        self._timers.cancel()
        await self._tasks.cancel()
        await self._addresses.commands.undos.cancel()
        self.surfaces.close()

    def _is_echo(self, source: End, served: list[Subscriber], message: Message) -> bool:
        address, arguments, _ = message
        if not arguments or (subject := self._addresses[address].subject) is None:
            return False
        now = self._rig.outbox.now()
        for subscriber in served:
            if subscriber.echoes.is_echo(address, arguments, subject, now):
                reason = "it is feedback that was sent back"
                self.monitors.tell(source, address, arguments, reason)
                return True
        return False

    def _take_slowly(self, source: End, given: list[Message], size: int) -> None:
        messages = [each for message in given for each in self._expand(source, message)]
        if (host := source[0]) not in self._backlogs:
            steps = [(m, self._addresses[m.address], m.arguments) for m in messages]
            if not any(route.convert and arguments for _, route, arguments in steps):
                self._act(source, steps)
                return
            self._backlogs[host] = Backlog()
            self._tasks.start(self._work_off(host))
        size += _BYTES_A_MATCH * max(len(messages) - len(given), 0)
        if messages and not self._backlogs[host].add(Packet(source, messages, size)):
            reason = "messages were dropped while a plug-in read /plain or /text; send fewer"
            self.feedback.refuse(source, reason)

    def _expand(self, source: End, message: Message) -> list[Message]:
        address, arguments, tag = message
        if self._addresses[address] is not PATTERN:
            return [message]
        try:
            found = self._addresses.patterns.expand(address, writes=bool(arguments))
        except PlugwireError as error:
            self.feedback.refuse(source, str(error), address, arguments)
            return []
        return [Message(each, arguments, tag) for each in found]

    def _act(self, source: End, steps: list[_Step]) -> None:
        if len(steps) == 1 and not steps[0][0][2]:
            self._run(source, steps[0], None)
            return
        with self._rig.outbox.moment():
            wall, clock = time.time(), time.monotonic()
            for step in steps:
                at = due(step[0].time_tag, wall, clock)
                if at is None or step[1].exact:
                    self._run(source, step, at)
                elif not self._timers.add(at, (source, step)):
                    reason = "too many messages wait for their time; send them later"
                    self.feedback.refuse(source, reason, *step[0][:2])

    def _act_late(self, waiting: list[tuple[End, _Step]]) -> None:
        with self._rig.outbox.moment():
            for source, (message, _, arguments) in waiting:
                # Its slot may have gone by now.
                self._run(source, (message, self._addresses[message.address], arguments), None)

    def _run(self, source: End, step: _Step, at: float | None) -> None:
        message, route, arguments = step
        try:
            route.act(source, arguments, at)
        except PlugwireError as error:
            self.feedback.refuse(source, str(error), message.address, message.arguments)
        else:
            if self.monitors:
                self.monitors.tell(source, message.address, message.arguments, None)

    async def _work_off(self, host: str) -> None:
        """Plug-ins are asked first, so that a bundle still lands as one."""
        backlog = self._backlogs[host]
        try:
            while backlog:
                packets = backlog.take(_MESSAGES_AT_ONCE)
                work = (asyncio.gather(*map(self._prepare, p.messages)) for p in packets)
                for packet, steps in zip(packets, await asyncio.gather(*work), strict=True):
                    self._act(packet.source, steps)
        finally:
            del self._backlogs[host]

    async def _prepare(self, message: Message) -> _Step:
        route, arguments = self._addresses[message.address], message.arguments
        if route.convert and arguments:
            try:
                arguments = (await route.convert(arguments),)
            except PlugwireError as error:
                route = refusal(str(error))
        return message, route, arguments

    def _follow(self, event: Event) -> None:
        if isinstance(event, RigChanged | SlotChanged | BindingsChanged):
            self._addresses.forget()
        self.feedback.follow(event)
