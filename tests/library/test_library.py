"""The library's folder, its names and its uploads, with no server."""

import asyncio
import errno
import os
import shutil
import types

import pytest

from plugwire import library
from plugwire.errors import PlugwireError
from plugwire.library.file_names import safe_name
from plugwire.rig.loading.uploads import IDLE_SECONDS, MOST_UNFINISHED, Uploads
from plugwire.rig.model import Remote

UNSAFE = [
    *("../a", "/etc/a", "a/b", "a\\b", "c:a", ".", "..", ".hidden", "a.", " a", "a ", "a\0", "a\n"),
    *("a\u202egnp.wav", "a\udc80", "NUL.wav", "com1", "é" * 101, "a. ", ". .", "a.b. c ."),
]


def store(name, content):
    draft = library.Draft(name, len(content))
    try:
        draft.write(content)
        return draft.publish()
    finally:
        draft.close()


def on_disk():
    return sorted(path.name for path in library.folder().iterdir())


@pytest.mark.parametrize("name", UNSAFE, ids=ascii)
def test_an_unsafe_name_is_refused_and_has_a_safe_neighbour(name):
    with pytest.raises(PlugwireError, match="cannot name a file"):
        store(name, b"x")
    assert library.find(name) is None
    assert library.is_safe(safe_name(name))
    assert safe_name(name, 2) != safe_name(name)


def test_case_and_accents_do_not_make_another_file():
    assert store("Cafe\u0301.wav", b"one") == "Café.wav"
    assert store("CAFÉ.WAV", b"one") == "Café.wav"
    for other in (b"two", b"longer"):
        with pytest.raises(PlugwireError, match="different file named Café"):
            store("café.wav", other)
    assert on_disk() == ["Café.wav"]
    assert library.find("cafe\u0301.WAV").read_bytes() == b"one"


def test_a_link_is_not_listed_read_replaced_or_removed(tmp_path):
    (outside := tmp_path / "outside").write_bytes(b"kept")
    library.folder().mkdir(parents=True)
    (library.folder() / "a.wav").symlink_to(outside)
    (library.folder() / "b.wav").symlink_to(tmp_path / "absent")
    assert (library.listing(), library.find("a.wav")) == ([], None)
    for name in ("a.wav", "b.wav"):
        with pytest.raises(PlugwireError, match="different file"):
            store(name, b"new!")
        with pytest.raises(PlugwireError, match="no file"):
            library.remove(name)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"kept"]


def test_a_copy_gets_a_number_only_beside_a_different_file(tmp_path):
    store("a_b.wav", b"one")
    (source := tmp_path / "a:b.wav").write_bytes(b"two")
    assert library.bring_in(source) == ("a_b-2.wav", True)
    assert library.bring_in(source) == ("a_b-2.wav", False)


def test_only_a_dead_servers_draft_is_swept():
    live = library.Draft("a", 2)
    live.write(b"x")
    (library.folder() / ".incoming-0.part").write_bytes(b"x")
    library.sweep()
    assert (len(on_disk()), library.listing()) == (1, [])
    live.write(b"y")
    live.publish()
    live.close()
    assert on_disk() == ["a"]


def test_too_large_a_file_and_too_full_a_disk_are_refused_at_once(monkeypatch):
    with pytest.raises(PlugwireError, match="over 2 GB"):
        library.Draft("a", library.LARGEST_FILE + 1)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: types.SimpleNamespace(free=1000))
    with pytest.raises(PlugwireError, match="too full for a"):
        library.Draft("a", 10)
    assert on_disk() == []


def with_uploads(work):
    remote, clock = Remote("one"), [0.0]
    remotes = {"one": remote}

    async def run():
        uploads = Uploads(remotes, lambda: clock[0])
        await work(uploads, remote, remotes, clock)
        await uploads.cancel(remote, "nothing")
        left = on_disk()
        await uploads.close()
        return left

    return asyncio.run(run())


@pytest.mark.parametrize(
    "how", ["leaves", "idles", "cancels", "skips", "overruns", "fills the disk"]
)
def test_an_upload_that_ends_early_leaves_nothing(how, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    async def work(uploads, remote, remotes, clock):
        assert await uploads.receive(remote, "a", 0, 4, [b"ab"]) == ("a", 2, False)
        assert (len(on_disk()), library.listing()) == (1, [])
        monkeypatch.setattr(os, "fsync", full)
        refused = {
            "skips": (3, b"d", "offset 2"),
            "overruns": (2, b"cde", "longer than"),
            "fills the disk": (2, b"cd", "cannot store a: No space left"),
        }
        if how in refused:
            offset, data, words = refused[how]
            with pytest.raises(PlugwireError, match=words):
                await uploads.receive(remote, "a", offset, 4, [data])
        elif how == "cancels":
            assert await uploads.cancel(remote, "a")
        elif how == "leaves":
            remotes.clear()
        else:
            clock[0] = IDLE_SECONDS + 1
        uploads.tick()

    assert with_uploads(work) == []


def test_unfinished_uploads_are_limited_and_end_with_the_rig():
    async def work(uploads, remote, *_):
        for number in range(MOST_UNFINISHED):
            await uploads.receive(remote, str(number), 0, 2, [b"a"])
        with pytest.raises(PlugwireError, match="unfinished"):
            await uploads.receive(remote, "more", 0, 2, [b"a"])

    assert len(with_uploads(work)) == MOST_UNFINISHED
    assert on_disk() == []
