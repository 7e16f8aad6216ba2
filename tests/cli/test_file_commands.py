"""`import` and `export`, on a rig file and beside a running server."""

import json
import resource
import shutil
import zipfile
from pathlib import Path

import pytest

from support.server import Server, wait_until

LANES = "time,slot,param,value\n0.0,gain,gain,0.75\n2.5,gain,gain,0.5\n"
PLAIN = "Fade\nParam;Time;Plain\ngain;2,5;-24\ngain;0;-6\n"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("rig") / "show.plugwire"
    with Server(path, "--plugin", "builtin:gain") as server:
        server.client().set_lane("gain", "gain", [(1, 1)])
    return path


@pytest.fixture
def rig(saved, own_folder):
    return Path(shutil.copy(saved, "."))


def contents():
    return {path: path.read_bytes() for path in Path().iterdir()}


def test_what_is_imported_is_exported(in_process, rig):
    Path("in.csv").write_text(PLAIN, "utf-16")
    assert in_process("import", rig, "in.csv") == (0, "Imported 1 lane, 2 points.\n", "")
    for name in ("out.csv", "out.JSON", "n" * 244 + ".dawproject"):
        assert in_process("export", rig, "--output", name) == (0, "", "")
    assert Path("out.csv").read_text() == LANES
    assert [row["value"] for row in json.loads(Path("out.JSON").read_text())] == [0.75, 0.5]
    with zipfile.ZipFile(name) as archive:
        assert archive.read("project.xml").count(b"<RealPoint ") == 2
        assert sum(entry.endswith(".vstpreset") for entry in archive.namelist()) == 1


@pytest.mark.parametrize(
    ("command", "hint"),
    [
        ("import show.plugwire bad.csv", "bad.csv, line 4"),
        ("import show.plugwire absent.csv", "cannot read absent.csv"),
        ("import bad.csv", "RIG and FILE"),
        ("export absent.plugwire --output out.csv", "absent.plugwire"),
        ("export show.plugwire --output out.txt", ".dawproject"),
        ("export show.plugwire --output link.csv", "another name"),
    ],
)
def test_a_mistake_changes_no_file(in_process, rig, command, hint):
    Path("bad.csv").write_text(f"{LANES}3,gain,pam,0\n")
    Path("link.csv").symlink_to(rig)
    before = contents()
    status, printed, errors = in_process(*command.split())
    assert (status in (1, 2), printed, errors.count("\n")) == (True, "", 1)
    assert hint in errors
    assert contents() == before


def test_an_export_that_cannot_finish_spares_the_earlier_one(plugwire, rig):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))

    Path("out.csv").write_text("earlier")
    before, env = contents(), {"PYTHONDONTWRITEBYTECODE": 1}
    result = plugwire("export", rig, "--output", "out.csv", env=env, preexec_fn=limit)
    assert result.stderr.startswith("plugwire: cannot write out.csv")
    assert contents() == before


def test_a_served_rig_is_imported_into_by_url_and_exports_as_ever(in_process, serve, rig):
    server = serve(rig)
    Path("in.csv").write_text(PLAIN)
    assert "`plugwire import --url URL in.csv`" in in_process("import", rig, "in.csv").stderr
    assert in_process("import", "--url", server.url, "in.csv").returncode == 0
    assert server.client().rig().history.undo == "Import"

    def exported():
        assert in_process("export", rig, "--output", "out.csv") == (0, "", "")
        return Path("out.csv").read_text()

    wait_until(lambda: exported() == LANES)
