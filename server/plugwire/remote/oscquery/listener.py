"""Sends values and notices to OSCQuery's WebSocket clients."""

import asyncio
import json
from collections.abc import Iterator

from plugwire.remote.osc.feedback.encoder import message
from plugwire.remote.oscquery.tree import Tree


def _notice(command: str, path: str) -> str:
    return json.dumps({"COMMAND": command, "DATA": path})


class Listener:
    """What one client has yet to be told. Nothing queues, however slowly it reads."""

    def __init__(self, tree: Tree) -> None:
        self.awake = asyncio.Event()
        self.restarted: set[str] = set()
        """Branches to read again, though they may declare the same."""
        self._tree = tree
        self._told: dict[str, float | str | None] = {}

    def obey(self, text: str, tree: Tree) -> None:
        """The protocol has no way to refuse, so what it does not know is passed over."""
        try:
            command = json.loads(text)
        except (ValueError, RecursionError):
            return
        match command:
            case {"COMMAND": "LISTEN", "DATA": str(path)}:
                if (method := tree.methods.get(path)) and method.readable:
                    self._told[path] = None
                    self.awake.set()
            case {"COMMAND": "IGNORE", "DATA": str(path)}:
                self._told.pop(path, None)

    def news(self, tree: Tree) -> Iterator[str | bytes]:
        """Each value is read as it is taken, so none is stale."""
        if tree is not self._tree:
            yield from self._path_notices(tree)
        for path in list(self._told):
            method = tree.methods.get(path)
            if method and path in self._told and (value := method.read()) != self._told[path]:
                self._told[path] = value
                yield message(path, value)

    def _path_notices(self, tree: Tree) -> list[str]:
        old, new, restarted = self._tree.branches, tree.branches, self.restarted
        self._tree, self.restarted = tree, set()
        self._told = {path: told for path, told in self._told.items() if path in tree.methods}
        removed, added = [p for p in old if p not in new], [p for p in new if p not in old]
        changed = [p for p in new if p in old and (p in restarted or old[p] != new[p])]
        # PATH_CHANGED is the one notice that every client that takes notices must know.
        parents = dict.fromkeys(path.rpartition("/")[0] for path in removed + added)
        return [
            *(_notice("PATH_REMOVED", path) for path in removed),
            *(_notice("PATH_ADDED", path) for path in added),
            *(_notice("PATH_CHANGED", path) for path in (*parents, *changed)),
        ]
