"""Takes several plug-ins through the passes at once, each on a track with outputs of its own."""

import contextlib
import json
import re
import shutil
import sqlite3
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from survey import peers, replay, sound
from survey.product import COMMAND, Product, RunError
from survey.results import Result

from plugwire_client import Client, ClientError
from plugwire_schemas.state import Parameter, Slot

NULL_DB = -60
"""A difference below this is none."""
GROSS_DB = -20
LEVEL_DB = 1.5
"""How far a band's level may be off, where two sounds cannot be expected to null."""

_RIG, _FRESH_RIG, _STATELESS_RIG = "saved.plugwire", "fresh.plugwire", "stateless.plugwire"
_MOVED = 4
_MOVE = 0.15
_CREEP = 1e-5
"""A lane that moves this much is cut by `--split`, and sounds flat."""
_SAME_VALUE = 1e-4
_FIXED = {"is_read_only", "is_bypass", "is_program_change", "is_hidden"}
_PITCHES = (36, 38, 57, 60, 69)
"""Some are for drum kits and samplers."""
_NOTE_SECONDS = 0.6
_REST_SECONDS = 0.1
_MOST_RESTS = 20
_LOADING_SECONDS = 1


class BatchError(Exception):
    """A whole run failed, so that any of its plug-ins may be the cause."""

    def __init__(self, stage: str, cause: str, named: list[Result]) -> None:
        super().__init__(re.sub(r"\bslot-\d+\b", "its slot", cause))
        self.stage, self.named = stage, named


@dataclass(eq=False)
class _Member:
    result: Result
    index: int
    slot: Slot = field(init=False)
    moved: list[Parameter] = field(default_factory=list)
    """As they were shown once moved."""
    has_file: bool = False
    latency_moves: bool = False

    @property
    def name(self) -> str:
        return f"slot-{self.index}"

    def is_named_in(self, message: str) -> bool:
        return bool(re.search(rf"\b{self.name}\b|: {re.escape(self.result.name)} ", message))

    def part(self, frames: np.ndarray) -> np.ndarray:
        return frames[:, 2 * self.index : 2 * self.index + 2]


class Batch:
    """Fills in the results of up to 31 plug-ins, or raises BatchError."""

    def __init__(self, product: Product, results: list[Result], files: list[Path]) -> None:
        self._product, self._folder, self._files = product, product.folder, files
        self._members = [_Member(result, index) for index, result in enumerate(results)]
        self._audio = ("--rate", sound.RATE, "--channels", 2 * len(results))

    def run(self, *, only_live: bool) -> None:
        sound.write(self._folder / "signal.wav", sound.signal())
        with self._stage("load"):
            self._build()
        if not self._members:
            return
        if not only_live:
            self._compare_renders()
        with self._stage("replay"):
            self._replay()

    def _compare_renders(self) -> None:
        with self._stage("render"):
            self._render(_FRESH_RIG, lambda param: (param.default, param.value))
            before = self._render(_FRESH_RIG, lambda param: (param.value, param.value))
        with self._stage("reopen"):
            reopened, again = self._render(_RIG), self._render(_RIG)
            for member in self._members:
                sounds = map(member.part, (before, reopened, again))
                member.result.judge("reopen", _difference(*sounds, must_null=False))
        with self._stage("reload"):
            self._reload()
            reloaded = self._render(_RIG)
            for member in self._members:
                sounds = map(member.part, (reloaded, reopened, again))
                member.result.judge("reload", _difference(*sounds, must_null=True))
        steady = [m for m in self._members if _is_null(m.part(reopened), m.part(again))]
        with self._stage("peer"):
            plain = self._render_as_peers_do()
        for member in self._members:
            if member in steady:
                self._compare_with_peer(member, member.part(plain))
            else:
                member.result.leave_out("peer", "it does not repeat itself")
        with self._stage("cut"):
            whole = self._render(_FRESH_RIG, _creeping)
            cut = self._render(_FRESH_RIG, _creeping, "--split", 37)
            for member in filter(lambda member: member.moved, steady):
                residue = sound.residue(member.part(whole), member.part(cut))
                gross = residue > GROSS_DB and not member.slot.needs_whole_blocks
                member.result.judge("cut", f"it differs by {residue:.0f} dB" if gross else "")

    @contextlib.contextmanager
    def _stage(self, name: str) -> Iterator[None]:
        try:
            yield
        except RunError as error:
            named = [member.result for member in self._members if member.is_named_in(str(error))]
            raise BatchError(name, str(error), named) from None

    def _build(self) -> None:
        """Saves one rig with the plug-ins as they load, and another with moved parameters."""
        plays = any(member.result.instrument for member in self._members)
        capture = ("--capture", "live.wav") if plays else ()
        # A new rig with no plug-in would be the demo.
        with self._product.serving(
            _RIG, "--plugin", "builtin:gain", *self._audio, *capture
        ) as host:
            host.call("track.remove", track="main")
            self._members = [member for member in self._members if self._add(host, member)]
            self._look(host)
            self._give_files(host)
            players = [m for m in self._members if m.result.instrument and m.slot.takes_notes]
            self._copy_rig(_FRESH_RIG)
            onset = host.call("engine.stats")["blocks"] * sound.BLOCK
            _play(host, players)
            latencies = [member.slot.latency for member in self._members]
            self._move(host)
        for member, latency in zip(self._members, latencies, strict=True):
            member.moved = _movable(member.slot)
            member.latency_moves = member.slot.latency != latency
            member.result.judge("load")
        live = sound.read(self._folder / "live.wav") if plays else np.zeros(0)
        for member in filter(lambda member: member.result.instrument, self._members):
            heard = np.abs(member.part(live))
            idle = heard[max(onset - round(_REST_SECONDS * sound.RATE), 0) : onset].max(initial=0)
            answers = heard[onset:].max(initial=0) > max(2 * idle, sound.SILENCE)
            fault = "" if answers else "notes add no sound"
            member.result.judge("note", fault if member in players else "it takes no notes")

    def _add(self, host: Client, member: _Member) -> bool:
        outputs = [2 * member.index, 2 * member.index + 1]
        track = host.call("track.add", inputs=[0, 1], outputs=outputs)["name"]
        try:
            host.call("slot.add", plugin=member.result.spec, track=track, name=member.name)
        except ClientError as error:
            if len(self._members) > 1 or error.code is None:
                raise RunError(f"{member.name}: {error}") from None
            member.result.judge("load", str(error).replace(member.name, "its slot"))
            return False
        return True

    def _move(self, host: Client) -> None:
        unmoved = [(member, param) for member in self._members for param in _movable(member.slot)]
        for member, param in unmoved:
            host.set(member.name, param.id, _moved_value(param))
        # A trigger goes back by itself, so not all of them need arrive.
        for _ in range(_MOST_RESTS):
            _rest(host, _REST_SECONDS)
            unmoved = [(m, p) for m, p in unmoved if host.get(m.name, p.id).value == p.value]
            if not unmoved:
                break
        _rest(host, _REST_SECONDS)
        self._look(host)

    def _give_files(self, host: Client) -> None:
        """A slot that takes files gets one: the first that its plug-in accepts."""
        library = self._product.library
        library.mkdir(parents=True, exist_ok=True)
        sound.write(library / "sample.wav", sound.signal()[sound.LEAD_IN :][: sound.RATE // 10, 0])
        for file in self._files:
            shutil.copy(file, library)
        for member in filter(lambda member: member.slot.files, self._members):
            wanted = member.slot.files[0]
            # Some accept anything, so a kind that the title names comes first.
            named = [f.name for f in self._files if f.suffix[1:].lower() in wanted.title.lower()]
            for name in [*named, "sample.wav", *(file.name for file in self._files)]:
                if not member.has_file and name.endswith(tuple(wanted.endings or [""])):
                    with contextlib.suppress(ClientError):
                        host.call("slot.set_file", slot=member.name, key=wanted.key, file=name)
                        member.has_file = True
        loading = any(member.has_file for member in self._members)
        _rest(host, _LOADING_SECONDS if loading else _REST_SECONDS)

    def _look(self, host: Client) -> None:
        slots = {slot.name: slot for track in host.rig().tracks for slot in track.slots}
        for member in self._members:
            member.slot = slots[member.name]
        if down := [slot for slot in slots.values() if slot.status != "running"]:
            raise RunError("; ".join(f"{slot.name}: {slot.message}" for slot in down))

    def _copy_rig(self, name: str, change: str = "") -> None:
        with (
            contextlib.closing(sqlite3.connect(self._folder / _RIG)) as rig,
            contextlib.closing(sqlite3.connect(self._folder / name)) as copy,
        ):
            rig.backup(copy)
            copy.executescript(change)

    def _reload(self) -> None:
        with self._product.serving(_RIG, *self._audio) as host:
            self._check_values(host, "reopen")
            for member in self._members:
                try:
                    host.call("slot.reload", slot=member.name)
                except ClientError as error:
                    raise RunError(f"{member.name}: {error}") from None
            _rest(host, _REST_SECONDS)
            self._check_values(host, "reload")

    def _check_values(self, host: Client, name: str) -> None:
        self._look(host)
        for member in self._members:
            shown = {param.id: param for param in member.slot.parameters}
            for was in member.moved:
                if (now := shown.get(was.id)) is None or abs(now.value - was.value) > _SAME_VALUE:
                    fault = f"{was.title} was {was.text}, and is {now.text if now else 'gone'}"
                    member.result.judge(name, fault)

    def _render(
        self,
        rig: str,
        lane: Callable[[Parameter], tuple[float, float]] | None = None,
        *flags: object,
    ) -> np.ndarray:
        """`lane` gives the values at the start and at the end, for each moved parameter."""
        rows = [
            {"time": at, "slot": member.name, "param": param.key, "value": min(max(value, 0), 1)}
            for member in self._members
            for param in member.moved
            for at, value in zip((0, sound.SECONDS), lane(param) if lane else (), strict=False)
        ]
        if rows:
            (self._folder / "lanes.json").write_text(json.dumps(rows))
            flags += ("--automation", "lanes.json")
        return self._render_file(rig, "signal.wav", sound.SECONDS, *flags)

    def _render_file(self, rig: str, source: str, seconds: float, *flags: object) -> np.ndarray:
        files = ("--input", source, "--output", "out.wav", "--seconds", seconds)
        _, errors = self._product.run(COMMAND, "render", rig, *files, *flags)
        if lost := re.findall(r"^.*(?:crashed|refused its saved state).*$", errors, re.MULTILINE):
            raise RunError("; ".join(lost))
        # Plugwire mutes such a block, so only its warning tells.
        for member in self._members:
            bad = re.search(rf"\b{member.name}\b.*NaN", errors)
            member.result.judge("render", "it gives NaN or infinity" if bad else "")
        return sound.read(self._folder / "out.wav")

    def _render_as_peers_do(self) -> np.ndarray:
        """With values but no states, after which a plug-in may be run a while to let it load."""
        self._copy_rig(_STATELESS_RIG, "DELETE FROM states")
        values = [f"--set={m.name}/{p.key}={p.value!r}" for m in self._members for p in m.moved]
        return self._render(_STATELESS_RIG, None, *values)

    def _replay(self) -> None:
        # A new latency would shift every track in the middle of the take.
        swept = {m.name: m.moved for m in self._members if not m.latency_moves}
        outputs = {member.name: 2 * member.index for member in self._members}
        nulls = replay.measure(self._product, _RIG, swept, outputs, self._render_file)
        for member in self._members:
            result = member.result
            if member.latency_moves:
                result.leave_out("replay", "its latency moves with its parameters or its file")
            elif not (null := nulls.get(member.name)):
                result.leave_out("replay", "it is silent")
            elif null.live <= replay.NULL_DB:
                result.judge("replay")
            elif null.delayed <= replay.NULL_DB:
                result.judge("replay", f"it differs by {null.live:.0f} dB")
            else:
                drift = f"a render that starts later differs by {null.delayed:.0f} dB"
                result.leave_out("replay", f"it differs by {null.live:.0f} dB, and {drift}")
                # Hosts run a plug-in for different times before they render with it.
                if null.delayed > NULL_DB and (fault := result.faults.get("peer")):
                    result.leave_out("peer", f"{fault}, and {drift}")

    def _compare_with_peer(self, member: _Member, ours: np.ndarray) -> None:
        peer = peers.NAMES[member.result.kind]
        try:
            if member.has_file:
                raise RunError("it cannot give the plug-in a file")
            theirs = peers.render(self._product, member.result, member.slot, member.moved)
        except RunError as error:
            member.result.leave_out("peer", f"{peer} cannot run it: {error}")
            return
        # pedalboard takes off only a latency that it is told of early, and lv2file none.
        residue = min(sound.residue(ours, theirs[late:]) for late in (0, member.slot.latency))
        gap = sound.level_gap(ours[: len(theirs)], theirs)
        fault = f"it differs from {peer} by {residue:.0f} dB, and by {gap:.1f} dB in level"
        member.result.judge("peer", fault if residue > NULL_DB else "")


def _rest(host: Client, seconds: float) -> None:
    """Lets that much audio pass, which on a busy machine takes longer."""
    due = host.call("engine.stats")["blocks"] + seconds * sound.RATE / sound.BLOCK
    while host.call("engine.stats")["blocks"] < due:
        time.sleep(seconds / 4)


def _play(host: Client, players: list[_Member]) -> None:
    for method, seconds in (("note.on", _NOTE_SECONDS), ("note.off", 0)):
        for member in players:
            for pitch in _PITCHES:
                host.call(method, slot=member.name, pitch=pitch)
        _rest(host, seconds if players else 0)


def _movable(slot: Slot) -> list[Parameter]:
    """A few parameters from all over the list, and switches only if there is nothing else."""
    free = [p for p in slot.parameters if "can_automate" in p.flags and _FIXED.isdisjoint(p.flags)]
    choice = [param for param in free if not param.step_count] or free
    return choice[:: max(1, len(choice) // _MOVED)][:_MOVED]


def _moved_value(param: Parameter) -> float:
    move = max(_MOVE, 1 / param.step_count if param.step_count else 0)
    return min(max(param.value + (move if param.value < 0.5 else -move), 0), 1)


def _creeping(param: Parameter) -> tuple[float, float]:
    return param.value, param.value + (_CREEP if param.value < 0.5 else -_CREEP)


def _is_null(one: np.ndarray, other: np.ndarray) -> bool:
    return sound.residue(one, other) <= NULL_DB


def _difference(one: np.ndarray, other: np.ndarray, again: np.ndarray, *, must_null: bool) -> str:
    """How `one` differs from `other`, beyond what a second render of `other` does."""
    if _is_null(one, other):
        return ""
    if must_null and _is_null(other, again):
        return f"the sound differs by {sound.residue(one, other):.0f} dB"
    gap, allowed = sound.level_gap(one, other), LEVEL_DB + 2 * sound.level_gap(other, again)
    return "" if gap <= allowed < np.inf else f"the level differs by {gap:.1f} dB"
