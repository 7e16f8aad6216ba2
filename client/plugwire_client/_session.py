"""Stays connected: opens links, keeps the clock, and tells the feeds what they missed."""

import asyncio
import random
from contextlib import suppress
from weakref import WeakSet

from plugwire_client._address import Address
from plugwire_client._clock import Clock, local_time
from plugwire_client._error import CLOSED, ClientError
from plugwire_client._feed import Feed, Notification
from plugwire_client._link import Link, NotAdmitted, Params, Request
from plugwire_schemas import NOTIFICATIONS

_FIRST_PROBES = 8
_PROBE_INTERVAL = 2
_FIRST_RETRY, _SLOWEST_RETRY = 0.05, 1.0


class Session:
    """A connection to the server that outlasts any one link."""

    def __init__(self, address: Address, name: str | None, reconnect: bool, timeout: float) -> None:
        self._address, self._reconnect, self._timeout = address, reconnect, timeout
        self._wanted_name = name
        self.name: str | None = None
        self.clock = Clock()
        self._link: Link | None = None
        self._keeper: asyncio.Task[None] | None = None
        self._feeds: WeakSet[Feed] = WeakSet()
        # Set when a link opens, and when there will be no more.
        self._settled = asyncio.Event()
        self._failure: str | None = "the client is not connected; use `async with` or connect()"

    @property
    def live_link(self) -> Link | None:
        return self._link if self._link and not self._link.loss else None

    async def open(self) -> None:
        if self._keeper and not self._keeper.done():
            return
        link = await self._connect(resync=False)
        self._failure = None
        self._keeper = asyncio.create_task(self._keep(link))

    async def close(self) -> None:
        self._end(None)
        if self._keeper:
            self._keeper.cancel()
            await asyncio.wait([self._keeper])
        if self._link:
            await self._link.close()

    def check(self) -> None:
        if self._failure:
            raise ClientError(self._failure)

    async def link(self) -> Link:
        """The link, after a wait for the next one if it is down."""
        with suppress(TimeoutError):
            async with asyncio.timeout(self._timeout):
                while not self.live_link and not self._failure:
                    self._settled.clear()
                    await self._settled.wait()
        self.check()
        if link := self.live_link:
            return link
        raise ClientError(
            f"{self._address} did not come back in {self._timeout:g} s, so nothing was sent; "
            "is `plugwire serve` running there?"
        )

    def subscribe(self, feed: Feed) -> None:
        self.check()
        self._feeds.add(feed)

    async def _connect(self, *, resync: bool) -> Link:
        # Held back, so that the snapshot cannot overwrite what is newer.
        early: list[Request] = []
        link = await Link.open(self._address, self._timeout, lambda *heard: early.append(heard))
        clock = Clock()
        try:
            async with asyncio.timeout(self._timeout):
                await self._introduce(link, clock)
                missed = _snapshot(await link.call("rig.get")) if resync else []
        except BaseException as error:
            await link.close()
            if isinstance(error, TimeoutError):
                raise ClientError(f"{self._address} does not answer; is it Plugwire?") from None
            raise
        for method, params in missed + early:
            self._publish(method, params)
        link.listener = self._publish
        self._link, self.clock = link, clock
        self._settled.set()
        return link

    async def _introduce(self, link: Link, clock: Clock) -> None:
        if self._wanted_name:
            self.name = (await link.call("remote.identify", name=self._wanted_name))["name"]
        for _ in range(_FIRST_PROBES):
            await _probe(link, clock)

    async def _keep(self, link: Link) -> None:
        try:
            while True:
                await self._follow_clock(link)
                if not self._reconnect:
                    raise ClientError(f"{link.loss}; connect again")
                self._notice("warning", f"{link.loss}; reconnecting")
                link = await self._connect_again()
                self._notice("info", f"connected to {self._address} again")
        except Exception as error:
            self._end(ClientError(str(error)))

    async def _follow_clock(self, link: Link) -> None:
        """Returns when the link is lost."""
        while not link.loss:
            await asyncio.wait([link.reader], timeout=_PROBE_INTERVAL)
            with suppress(ClientError):
                await _probe(link, self.clock)

    async def _connect_again(self) -> Link:
        delay = _FIRST_RETRY
        while True:
            # Uneven, so that the remotes of a restarted server do not all knock at once.
            await asyncio.sleep(delay * random.uniform(0.5, 1))
            try:
                return await self._connect(resync=True)
            except NotAdmitted:
                raise
            except ClientError:
                delay = min(2 * delay, _SLOWEST_RETRY)

    def _publish(self, method: str, params: Params) -> None:
        # A later server may have more kinds.
        if self._feeds and (kind := NOTIFICATIONS.get(method)):
            notification = Notification(method, kind.params.model_validate(params))
            for feed in self._feeds:
                feed.put(notification)

    def _notice(self, level: str, message: str) -> None:
        self._publish("notice", {"level": level, "message": message, "slot": None})

    def _end(self, error: ClientError | None) -> None:
        self._failure = str(error or CLOSED)
        self._settled.set()
        for feed in self._feeds:
            feed.end(error)
        self._feeds.clear()


async def _probe(link: Link, clock: Clock) -> None:
    sent = local_time()
    reading = await link.call("clock.get")
    clock.observe(sent, reading["time"], local_time())


def _snapshot(rig: Params) -> list[Request]:
    """The notifications that bring a listener up to date."""
    changes = [
        parameter | {"slot": slot["name"], "param": parameter["id"], "origin": "resync"}
        for track in rig["tracks"]
        for slot in track["slots"]
        for parameter in slot["parameters"]
    ]
    return [
        ("rig.changed", {}),
        ("params.changed", {"changes": changes}),
        ("transport.changed", rig["transport"]),
        ("history.changed", rig["history"]),
        ("problems.changed", {"problems": rig.get("problems", [])}),
    ]
