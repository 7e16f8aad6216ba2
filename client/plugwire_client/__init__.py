"""Plays a Plugwire server from Python. `Client` blocks, and `AsyncClient` is for asyncio."""

from plugwire_client._async import AsyncClient, AsyncGesture
from plugwire_client._blocking import Client, Gesture
from plugwire_client._error import ClientError
from plugwire_client._feed import Notification

__all__ = ["AsyncClient", "AsyncGesture", "Client", "ClientError", "Gesture", "Notification"]
