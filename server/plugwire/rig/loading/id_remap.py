"""Decides which of a slot's parameters each ID stands for, when its plug-in is loaded again."""

import re
from collections import Counter
from collections.abc import Iterable

from plugwire.engine.ipc.messages import Loaded
from plugwire.hosting import HOST_BYPASS, ParameterFlags, PluginInfo
from plugwire.names import slug
from plugwire.rig.model import Param, Slot

UNKNOWN_VERSION = "?"
"""A slot has it while it keeps a state that is not from the version which its IDs are from."""

Claims = Iterable[tuple[int | None, Param]]


def is_update(slot: Slot, plugin: PluginInfo) -> bool:
    return (plugin.class_id, plugin.version) != (slot.plugin.class_id, slot.plugin.version)


def match_parameters(slot: Slot, plugin: PluginInfo, loaded: Loaded) -> dict[int, Param]:
    """Maps each ID of the newly loaded plug-in to the slot's parameter that it continues.

    All are translated at once.
    """
    titles = {found.info.id: found.info.title for found in loaded.report.parameters}
    unmoved = list(slot.by_id.items())
    answers = [((loaded.new_ids or {}).get(old), param) for old, param in unmoved]
    bypass = _bypass(slot, loaded)
    if plugin.class_id != slot.plugin.class_id:
        return _assign(titles, answers, bypass)
    if is_update(slot, plugin) and (loaded.state_error or not _is_forward(slot.plugin, plugin)):
        # No version has a map from a later one, or from a state that it could not read.
        return _assign(titles, _namesakes(slot, titles), bypass, unmoved)
    if loaded.new_ids is None:
        return _assign(titles, unmoved, bypass)
    if plugin.kind == "python":
        # The SDK answers for every ID, and from the very state that it was given.
        return _assign(titles, answers, bypass)
    if _is_stale(slot, plugin, titles, answers):
        return _assign(titles, unmoved)
    # A new version need only answer for the IDs that it has changed.
    return _assign(titles, answers, bypass, unmoved)


def _assign(titles: dict[int, str], *rounds: Claims) -> dict[int, Param]:
    """Pairs IDs with parameters, one to one. Of two claims on either, the earlier wins."""
    matched: dict[int, Param] = {}
    served: set[Param] = set()
    for claims in rounds:
        for new, param in claims:
            if new is not None and new in titles and new not in matched and param not in served:
                matched[new] = param
                served.add(param)
    return matched


def _bypass(slot: Slot, loaded: Loaded) -> Claims:
    """A bypass continues the old one, though maps leave it out: it is often the framework's."""
    infos = (found.info for found in loaded.report.parameters if found.listed)
    new = next((info.id for info in infos if ParameterFlags.IS_BYPASS in info.flags), None)
    return [(new, slot.bypass)] if slot.bypass else []


def _is_forward(old: PluginInfo, new: PluginInfo) -> bool:
    before, now = ([int(n) for n in re.findall(r"\d{1,18}", p.version)] for p in (old, new))
    return old.version != UNKNOWN_VERSION and now >= before


def _namesakes(slot: Slot, titles: dict[int, str]) -> Claims:
    """Claims IDs by title, for orphans too.

    A key recalls the title that a parameter had at first.
    """
    counts = Counter(titles.values())
    by_title = {title: new for new, title in titles.items() if counts[title] == 1}
    by_key = {slug(title): new for title, new in by_title.items()}
    params = slot.params.values()
    return [
        *((p.info.id, p) for p in params if titles.get(p.info.id) == p.info.title),
        *((by_title.get(p.info.title), p) for p in params),
        *((by_key.get(p.key), p) for p in params),
    ]


def _is_stale(slot: Slot, plugin: PluginInfo, titles: dict[int, str], answers: Claims) -> bool:
    """Whether the plug-in's map of IDs has been followed already.

    Some plug-ins offer their map at every load. Following it twice would undo a swap.
    """
    evidence = 0
    for new, param in answers:
        if new is not None and new != param.info.id:
            evidence += titles.get(new) == param.info.title
            evidence -= new in slot.by_id and titles.get(param.info.id) == param.info.title
    if evidence:
        return evidence < 0
    return not is_update(slot, plugin) and titles.keys() ^ slot.by_id.keys() <= {HOST_BYPASS.id}
