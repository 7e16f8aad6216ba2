"""The exception that the client raises for every failure."""

CLOSED = "the client is closed; make a new one"


class ClientError(Exception):
    """A call failed. The message is the server's if it answered."""

    def __init__(self, message: str, code: int | None = None) -> None:
        super().__init__(message)
        self.code = code
        """The JSON-RPC error code, or None if the server did not answer."""
