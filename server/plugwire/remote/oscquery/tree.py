"""Builds the tree of OSC addresses that OSCQuery serves."""

from plugwire.remote.oscquery import methods
from plugwire.remote.oscquery.methods import Method
from plugwire.remote.views import Json
from plugwire.rig.rig import Rig

_NO_VALUE = 0


class Tree:
    """The address space at one moment. Only its values go on changing."""

    def __init__(self, rig: Rig) -> None:
        self.methods: dict[str, Method] = {}
        self.branches: dict[str, list[object]] = {}
        """What each slot's two containers declare, to tell later whether that has changed."""
        self._contents: dict[str, dict[str, str]] = {"/": {}}
        self._titles = {"/": "Plugwire", "/param": "Parameters", "/slot": "Slots"}
        self._contain("/param")
        self._contain("/slot")
        for method in methods.general(rig):
            self._add(method)
        for slot in rig.model.slots.values():
            for branch in branches_of(slot.name):
                self._contain(branch)
                self._titles[branch] = slot.plugin.name
                self.branches[branch] = [slot.plugin.name]
            for method in methods.of_slot(rig, slot):
                self._add(method)
                branch = "/".join(method.parent.split("/")[:3])
                self.branches[branch].append((method.name, method.attributes))

    def __contains__(self, path: str) -> bool:
        return path in self.methods or path in self._contents

    def node(self, path: str) -> Json:
        if method := self.methods.get(path):
            # Even a button has a VALUE, since some clients take the type from it.
            return {"FULL_PATH": path, **method.attributes, "VALUE": [method.read()]}
        title = self._titles.get(path) or path.rpartition("/")[2].title()
        contents = {name: self.node(child) for name, child in self._contents[path].items()}
        return {"FULL_PATH": path, "DESCRIPTION": title, "ACCESS": _NO_VALUE, "CONTENTS": contents}

    def _add(self, method: Method) -> None:
        self.methods[method.path] = method
        self._contain(method.parent)[method.name] = method.path

    def _contain(self, path: str) -> dict[str, str]:
        if (path := path or "/") not in self._contents:
            parent, _, name = path.rpartition("/")
            self._contain(parent)[name] = path
            self._contents[path] = {}
        return self._contents[path]


def branches_of(slot: str) -> tuple[str, str]:
    return f"/param/{slot}", f"/slot/{slot}"
