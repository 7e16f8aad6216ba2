"""Takes packets in and hands packets out, whatever carries them."""

import asyncio
from collections.abc import Callable

from plugwire.errors import PlugwireError
from plugwire.remote.osc.addresses import Addresses, Route, refusal
from plugwire.remote.osc.arguments import Arguments
from plugwire.remote.osc.backlog import Backlog, Packet
from plugwire.remote.osc.decoder import Message, decode
from plugwire.remote.osc.feedback import Feedback
from plugwire.remote.osc.monitor import Monitors
from plugwire.remote.osc.surfaces import Peer, Surfaces
from plugwire.rig.events import Event, RigChanged, SlotChanged
from plugwire.rig.rig import Rig
from plugwire.rig.tasks import Tasks

_MESSAGES_AT_ONCE = 64

_Step = tuple[str, Route, Arguments]


class Core:
    """Once it has called `wake`, call `feedback.flush` at a steady pace until that says False."""

    def __init__(
        self, rig: Rig, send: Callable[[bytes, Peer], None], wake: Callable[[], None]
    ) -> None:
        self._rig = rig
        self.monitors = Monitors()
        self.surfaces = Surfaces(rig)
        self.feedback = Feedback(rig, self.surfaces, send, wake)
        self._addresses = Addresses(rig, self.surfaces, self.feedback)
        self._backlogs: dict[str, Backlog] = {}
        self._tasks = Tasks()
        rig.events.listen(self._follow)

    def receive(self, data: bytes, source: Peer) -> None:
        try:
            messages = decode(data)
        except PlugwireError as error:
            self.feedback.refuse(source, str(error))
            self.monitors.tell(source, "", (), str(error))
            return
        host = source[0]
        if host not in self._backlogs:
            steps = []
            for address, arguments in messages:
                route = self._addresses.route(address)
                if route.convert and arguments:
                    break
                steps.append((address, route, arguments))
            else:
                self._act(source, steps)
                return
            self._backlogs[host] = Backlog()
            self._tasks.start(self._work_off(host))
        if not self._backlogs[host].add(Packet(source, messages, len(data))):
            reason = "messages were dropped while a plug-in read /plain or /text; send fewer"
            self.feedback.refuse(source, reason)

    async def close(self) -> None:
        await self._tasks.cancel()
        self.surfaces.close()

    def _act(self, source: Peer, steps: list[_Step]) -> None:
        if len(steps) > 1:
            with self._rig.outbox.moment():
                for step in steps:
                    self._act(source, [step])
            return
        for address, route, arguments in steps:
            try:
                route.act(source, arguments)
            except PlugwireError as error:
                self.feedback.refuse(source, f"{address[:200]}: {error}")
                self.monitors.tell(source, address, arguments, str(error))
            else:
                if self.monitors:
                    self.monitors.tell(source, address, arguments, None)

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
        address, arguments = message
        route = self._addresses.route(address)
        if route.convert and arguments:
            try:
                arguments = (await route.convert(arguments),)
            except PlugwireError as error:
                route = refusal(str(error))
        return address, route, arguments

    def _follow(self, event: Event) -> None:
        if isinstance(event, RigChanged | SlotChanged):
            self._addresses.forget()
        self.feedback.follow(event)
