"""A slot, its parameters and its files, and who and what plays them."""

import itertools
from dataclasses import dataclass, field, replace
from typing import Literal

from plugwire.automation.lane import Lane
from plugwire.automation.sequence import Sequence
from plugwire.engine.ipc.messages import Wiring
from plugwire.errors import PlugwireError, UnknownNameError
from plugwire.hosting import (
    HOST_BYPASS,
    ParameterFlags,
    ParameterGroup,
    ParameterInfo,
    PluginInfo,
    State,
    step_of,
)
from plugwire.names import key_for, match_parameter, slug
from plugwire.rig.model.discrete_steps import DiscreteSteps

Mode = Literal["off", "read", "touch", "latch", "write"]
MODES: tuple[Mode, ...] = ("off", "read", "touch", "latch", "write")
"""In the order of the core's numbers."""

PLUGIN, AUTOMATION, UNDO = "plugin", "automation", "undo"

# Every edit asks for these, and an enum's own operators are slow.
_READ_ONLY, _PROGRAM = int(ParameterFlags.IS_READ_ONLY), int(ParameterFlags.IS_PROGRAM_CHANGE)

_numbers = itertools.count(1)


def new_number() -> int:
    """What the engine knows a track, or one load of a slot, by."""
    return next(_numbers)


@dataclass(eq=False)
class Remote:
    """Whoever plays: a browser, a tablet, a script."""

    name: str
    view_only: bool = False
    undo_edits: bool = False
    """Its moves and settings are steps of the history."""


@dataclass(frozen=True)
class Binding:
    """A control that has been taught to move a parameter."""

    kind: Literal["osc", "midi"]
    source: str
    channel: int | None = None
    soft: bool = False
    """It takes over only once it has passed the parameter's value."""


@dataclass(slots=True)
class Override:
    """A value that sounds in place of its parameter's lane."""

    value: float
    since: float
    held: bool = False
    """By a hand, so that a play or a locate does not end it."""
    end_frame: float = float("inf")
    """Where playback hands the parameter back to its lane."""


@dataclass(eq=False, slots=True)
class Param:
    """One parameter of a slot.

    It outlives reloads and remaps, so its key, lane and bindings stay together.
    """

    slot: "Slot" = field(repr=False)
    key: str
    info: ParameterInfo
    listed: bool = True
    orphan: bool = False
    """The plug-in no longer has it. It is kept for its lane or its bindings."""
    value: float = 0.0
    text: str = ""
    plain: float = 0.0
    minimum: float = 0.0
    maximum: float = 1.0
    minimum_text: str = ""
    maximum_text: str = ""
    labels: tuple[str, ...] = ()
    chosen_mode: Mode = "touch"
    lane: Lane | None = None
    bindings: tuple[Binding, ...] = ()
    index: int = -1
    origin: str = PLUGIN
    """Who brought about `value`."""
    editor: str = ""
    edited_value: float = 0.0
    edited_at: float = float("-inf")
    """Until the engine has confirmed or overruled the edit."""
    override: Override | None = None
    being_written: bool = False
    """By a take, which the slot's next load would go on with."""

    def __str__(self) -> str:
        return f"{self.slot.name}/{self.key}"

    @property
    def stepped(self) -> bool:
        return self.info.step_count > 0

    @property
    def read_only(self) -> bool:
        return int(self.info.flags) & _READ_ONLY != 0

    @property
    def wraps(self) -> bool:
        return ParameterFlags.IS_WRAP_AROUND in self.info.flags

    @property
    def is_program(self) -> bool:
        return int(self.info.flags) & _PROGRAM != 0

    @property
    def automatable(self) -> bool:
        can = ParameterFlags.CAN_AUTOMATE in self.info.flags
        return can and self.listed and not (self.read_only or self.is_program)

    @property
    def mode(self) -> Mode:
        return self.chosen_mode if self.automatable else "off"

    @property
    def plays(self) -> bool:
        return self.lane is not None and self.mode != "off"

    @property
    def latched(self) -> bool:
        """Whether a take keeps its value with no hand on it."""
        return self.being_written and self.mode in ("latch", "write")

    def require_running(self) -> None:
        self.slot.require_running()
        if self.orphan:
            raise PlugwireError(f"{self.slot.plugin.name} no longer has {self.key}")

    def fitted(self, lane: Lane | None, old_steps: int, old_labels: tuple[str, ...]) -> Lane | None:
        """A lane from when it had other steps, made to pick the same choices."""
        old, new = (
            DiscreteSteps(old_steps, old_labels),
            DiscreteSteps(self.info.step_count, self.labels),
        )
        if lane is None or not new.differ_from(old):
            return lane
        return Lane(lane.times, new.same_as(old, lane.values))


def _names_of(param: Param) -> tuple[str, int, str]:
    return param.key, param.info.id, param.info.title


@dataclass
class SlotFile:
    """A file that a slot's plug-in takes, and which one it has."""

    key: str
    id: str
    """What the plug-in knows it by."""
    title: str = ""
    file: str | None = None
    """Its name in the library, even while it is missing."""
    external: str | None = None
    """The last part of the path of one that is not in the library, such as the plug-in's own."""
    listed: bool = True
    """False if the plug-in no longer takes it."""
    endings: tuple[str, ...] = ()
    path: str | None = None
    """What the present load of the plug-in has. Remotes never see it."""
    lent: str | None = None
    """The path that a render was given."""
    fault: str | None = None
    """Why the plug-in does not have `file`."""


@dataclass(eq=False)
class Slot:
    """One plug-in in the rack, with its parameters and saved state."""

    name: str
    plugin: PluginInfo
    """The plug-in that `state` and the parameters' IDs belong to."""
    source: PluginInfo | None = None
    """What to load on this machine, once it has been found."""
    state: State | None = None
    state_refused: bool = False
    """The plug-in would not load `state`, which is kept until the user changes the slot."""
    params: dict[str, Param] = field(default_factory=dict)
    """By key, in the plug-in's order."""
    files: dict[str, SlotFile] = field(default_factory=dict)
    """By key, in the plug-in's order."""
    notes: Sequence | None = None
    notes_mode: Mode = "touch"
    dual_mono: bool = False
    """A mono plug-in runs as two linked copies on a stereo track."""
    status: Literal["running", "missing", "crashed"] = "running"
    message: str | None = None

    number: int = 0
    """Of its present load in the engine, or 0."""
    placed: bool = False
    """Whether that load has been handed to the audio thread."""
    by_id: dict[int, Param] = field(default_factory=dict)
    by_index: dict[int, Param] = field(default_factory=dict)
    groups: list[ParameterGroup] = field(default_factory=list)
    controllers: dict[tuple[int, int], int] = field(default_factory=dict)
    springs: dict[int, float] = field(default_factory=dict)
    wiring: Wiring = field(default_factory=Wiring)
    program_picked_at: float = float("-inf")

    def reindex(self) -> None:
        present = [param for param in self.params.values() if not param.orphan]
        self.by_id = {param.info.id: param for param in present}
        self.by_index = {param.index: param for param in present}

    @property
    def listed(self) -> list[Param]:
        return [param for param in self.by_id.values() if param.listed]

    @property
    def bypass(self) -> Param | None:
        return next((p for p in self.listed if ParameterFlags.IS_BYPASS in p.info.flags), None)

    @property
    def bypassed(self) -> bool:
        return bool((param := self.bypass) and param.value >= 0.5)

    def bypass_when_loaded(self, bypassed: bool) -> Param:
        """For a slot that does not run, and may never have told its parameters."""
        if not (param := self.bypass):
            key = key_for(HOST_BYPASS.title, HOST_BYPASS.id, self.params)
            param = self.params[key] = Param(self, key, HOST_BYPASS)
            self.reindex()
        param.value = param.plain = float(bypassed)
        param.text = param.labels[bypassed] if len(param.labels) == 2 else ""
        return param

    @property
    def program_param(self) -> Param | None:
        return next((p for p in self.by_id.values() if p.is_program and p.stepped), None)

    @property
    def program(self) -> int | None:
        param = self.program_param
        return step_of(param.value, param.info.step_count) if param else None

    def find(self, name: int | str) -> Param | None:
        """The listed parameter with this key or ID, or whose key is the slug of `name`."""
        if isinstance(name, int) or (name.isascii() and name.isdigit() and len(name) < 12):
            found = self.by_id.get(int(name))
        else:
            found = self.params.get(name) or self.params.get(slug(name))
        return found if found and found.listed else None

    def param(self, name: int | str) -> Param:
        """The listed parameter with this key, ID or title. Raises UnknownNameError."""
        listed = (param for param in self.by_id.values() if param.listed)
        if found := match_parameter(str(name), self.find(name), listed, _names_of):
            return found
        keys = [param.key for param in self.listed]
        raise UnknownNameError(f"parameter of {self.name}", name, keys)

    @property
    def listed_files(self) -> list[SlotFile]:
        return [entry for entry in self.files.values() if entry.listed]

    def copy_of_files(self) -> dict[str, SlotFile]:
        return {key: replace(entry) for key, entry in self.files.items()}

    def file(self, name: str) -> SlotFile:
        """The listed file with this key or title."""
        listed = self.listed_files
        found = [entry for entry in listed if entry.key == name]
        found += [entry for entry in listed if slug(name) in (entry.key, slug(entry.title) or None)]
        if found:
            return found[0]
        if not listed:
            self.require_running()
            raise PlugwireError(f"{self.name} takes no files")
        raise UnknownNameError(f"file of {self.name}", name, [entry.key for entry in listed])

    def mark_crashed(self, message: str) -> None:
        """Edits that were never confirmed are dropped, since one of them may be the cause."""
        self.status, self.message = "crashed", message
        for param in self.params.values():
            param.edited_at = float("-inf")

    def require_running(self) -> None:
        if self.status != "running" or not self.number:
            raise PlugwireError(f"{self.name} is {self.status}; reload it first")
