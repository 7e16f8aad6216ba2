"""Copies a model by way of a rig file in memory, so that the copy is what a file would give."""

import asyncio
import sqlite3
from contextlib import closing

from plugwire.rig.model import Model
from plugwire.rig.store import decoding, writing
from plugwire.rig.store.changes import Changes
from plugwire.rig.store.encoding import Batch


async def copy(model: Model) -> Model:
    return await asyncio.to_thread(_through_memory, Changes(model).batch())


def _through_memory(batch: Batch) -> Model:
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
        with writing.transaction(db):
            writing.write(db, batch)
        return decoding.model(db)
