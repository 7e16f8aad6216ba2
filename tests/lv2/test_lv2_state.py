"""States, presets and files."""

import json
import shutil

import pytest

from plugwire import library
from plugwire.engine.ipc.messages import Restarted
from plugwire.errors import PlugwireError
from plugwire.hosting import State
from support.lv2 import URI, activation_of, plugin_of, shown, type_in

FILE = f"{URI}#file"


def in_library(name, text):
    (path := library.folder() / name).parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return str(path)


def file_of(slot):
    return plugin_of(slot).files()[0].path


@pytest.mark.parametrize("variant", ["", "-stateless"])
async def test_a_state_restores_the_sound_and_gives_the_same_bytes(engine, add_probe, variant):
    slot = await add_probe("Amount", variant)
    type_in(slot, Amount=3.25, Gain=0.001234567, Bypass="On")
    engine.render(128)
    state = await engine.service.get_state(slot.id)
    copy = await add_probe(variant=variant, state=state)
    assert [shown(copy, title) for title in ("Gain", "Bypass")] == ["0.001235", "On"]
    assert engine.render(256)[-1, 0] == 3.25
    assert await engine.service.get_state(copy.id) == state


async def test_a_state_holds_uris_and_not_their_numbers(engine, add_probe):
    state = await engine.service.get_state((await add_probe()).id)
    tree = json.dumps(json.loads(state.component)["properties"][f"{URI}#tree"])
    assert all(f"{URI}#{name}" in tree for name in ("Tree", "branch", "leaf", "left", "right"))


async def test_a_damaged_or_foreign_state_is_refused_and_changes_nothing(engine, add_probe):
    slot, other = await add_probe(), await add_probe(variant="-stateless")
    state = await engine.service.get_state(slot.id)
    good = json.loads(state.component)
    changes = [{"values": []}, {"values": {"level": "nan"}}, {"files": {FILE: 3}}, {"program": 1}]
    changes += [{"properties": {FILE: {"type": 1, "flags": 3}}}]
    for data in [b"", b"\xff", b"[" * 9999, *(json.dumps(good | c).encode() for c in changes)]:
        with pytest.raises(PlugwireError, match="damaged"):
            await engine.service.set_state(slot.id, State(data))
    with pytest.raises(PlugwireError, match="belongs to"):
        await engine.service.set_state(slot.id, await engine.service.get_state(other.id))
    assert await engine.service.get_state(slot.id) == state


async def test_a_refusal_counts_only_if_the_plugin_holds_something_else(
    engine, add_probe, monkeypatch
):
    slot = await add_probe()
    state = await engine.service.get_state(slot.id)
    other = json.loads(state.component)
    other["properties"][f"{URI}#amount"]["bytes"] = "AAAQQQ=="
    monkeypatch.setenv("PROBE_REFUSES_STATES", "1")
    await engine.service.set_state(slot.id, state)
    with pytest.raises(PlugwireError, match="refused the state"):
        await engine.service.set_state(slot.id, State(json.dumps(other).encode()))


async def test_presets_of_another_bundle_are_programs(engine, add_probe, probe):
    slot = await add_probe("Level")
    assert slot.find("Program").labels == ("Default", "Answer", "Quiet")

    async def pick(name):
        type_in(slot, Program=name)
        engine.render(128)
        await engine.service.mirror()
        return engine.render(256)[-1, 0]

    assert (await pick("Quiet"), shown(slot, "Level")) == (0.125, "0.125")
    assert (await pick("Answer"), file_of(slot)) == (42, f"{probe.bundle}/answer.txt")
    type_in(slot, Level=1)
    engine.render(128)
    state = await engine.service.get_state(slot.id)
    assert str(probe.folder).encode() not in state.component
    await pick("Default")
    assert (shown(slot, "Level"), file_of(slot)) == ("0.500", None)
    copy = await add_probe(state=state)
    assert (shown(copy, "Program"), shown(copy, "Level")) == ("Answer", "1.000")


async def test_a_file_is_loaded_replaced_and_dropped(engine, add_probe, probe):
    slot = await add_probe("File")
    assert [(each.title, each.endings) for each in plugin_of(slot).files()] == [
        ("Number", (".txt",))
    ]
    assert not activation_of(slot).loads_in_background
    for path, heard in ((in_library("a.txt", "3"), 3), (in_library("b.txt", "5"), 5), (None, 0)):
        await engine.service.set_file(slot.id, FILE, path)
        assert (file_of(slot), engine.render(256)[-1, 0]) == (path, heard)
        await engine.open(block=128)
        assert activation_of(slot).loads_in_background == bool(path)
        assert engine.render(128)[-1, 0] == heard


async def test_a_file_that_the_plugin_rejects_leaves_the_old_one(engine, add_probe):
    slot = await add_probe("File")
    await engine.service.set_file(slot.id, FILE, good := in_library("a.txt", "3"))
    with pytest.raises(PlugwireError, match=r"^(?!.*cannot load).*no number in it"):
        await engine.service.set_file(slot.id, FILE, in_library("bad.txt", "words"))
    with pytest.raises(PlugwireError, match="takes no file named"):
        await engine.service.set_file(slot.id, "other", good)
    assert (file_of(slot), engine.render(256)[-1, 0]) == (good, 3)


async def test_a_state_finds_its_file_in_another_library_or_remembers_it(
    engine, add_probe, monkeypatch, tmp_path
):
    slot = await add_probe("File")
    await engine.service.set_file(slot.id, FILE, in_library("cabs/é.txt", "3"))
    engine.render(128)
    state = await engine.service.get_state(slot.id)
    shutil.move(library.folder(), tmp_path / "away")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "another machine"))

    without = await add_probe(state=state)
    assert engine.render(256)[-1, 0] == 0
    assert file_of(without) == str(library.folder() / "cabs/é.txt")
    await engine.open(block=256)
    assert await engine.service.get_state(without.id) == state

    shutil.move(tmp_path / "away", library.folder())
    await add_probe(state=state)
    assert engine.render(256)[-1, 0] == 3


async def test_what_the_plugin_changes_by_itself_is_shown(engine, add_probe):
    slot = await add_probe()
    type_in(slot, Action="Change Itself")
    engine.render(256)
    await engine.service.mirror()
    await engine.service.dispatcher.start_restarts()
    assert shown(slot, "Amount") == "7.00"
    assert engine.emitted(Restarted)[-1].report.files[0].path == "/its/own/choice"
