"""Collects the calls of a timed block."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from plugwire_client._link import Params, Request
from plugwire_schemas import METHODS


@dataclass
class Block:
    """The calls that one timed block has collected, to be sent as a batch."""

    owner: object
    at: float | None
    requests: list[Request] = field(default_factory=list)
    open: bool = True
    """A task that starts inside a block still sees it afterwards."""

    def take(self, method: str, params: Params) -> bool:
        """Keeps a call for later if it can be timed."""
        if method not in METHODS or "at" not in METHODS[method].params.model_fields:
            return False
        self.requests.append((method, {"at": self.at} | params))
        return True


# For each thread and task, so that one's block never swallows another's edits.
_blocks: ContextVar[tuple[Block, ...]] = ContextVar("blocks", default=())


def open_block(owner: object) -> Block | None:
    return next((block for block in _blocks.get() if block.owner is owner and block.open), None)


@contextmanager
def collect(owner: object, at: float | None) -> Iterator[Block]:
    block = Block(owner, at)
    token = _blocks.set((block, *_blocks.get()))
    try:
        yield block
    finally:
        block.open = False
        _blocks.reset(token)
