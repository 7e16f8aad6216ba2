"""Sends output peaks and the engine's load to the pages that connect to /meters."""

import numpy as np
from pydantic_core import to_json
from websockets.asyncio.server import ServerConnection

from plugwire.remote import views
from plugwire.remote.rpc.connection import SocketWire, send_only
from plugwire.remote.rpc.feed import Feed
from plugwire.rig.rig import Rig

_HIGHEST_PEAK = 1000.0


class Meters:
    """Reads the engine's peaks for all connected pages. Nothing else may read them."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._feeds: set[Feed] = set()
        rig.tickers.append(self._tick)

    async def serve(self, socket: ServerConnection) -> None:
        if not self._feeds:
            self._take_peaks()  # They have piled up while nobody looked.
        self._feeds.add(feed := Feed(SocketWire(socket)))
        try:
            await send_only(socket, feed.catch_up())
        finally:
            self._feeds.remove(feed)

    def _take_peaks(self) -> list[float]:
        shared, count = self._rig.link.shared, self._rig.model.audio.outputs
        peaks = list(shared.peaks[0:count])
        shared.peaks[0:count] = [0.0] * count
        return [round(peak, 5) for peak in np.fmin(peaks, _HIGHEST_PEAK).tolist()]

    def _tick(self) -> None:
        if self._feeds:
            message = to_json({"peaks": self._take_peaks(), **views.stats(self._rig)})
            for feed in self._feeds:
                feed.offer(Meters, message)
