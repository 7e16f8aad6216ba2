"""pyproject.toml and the lock file, against the source."""

import ast
import json
import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text())
FOLDERS = SETTINGS["tool"]["setuptools"]["package-dir"]
DISTRIBUTIONS = {"jack": "JACK-Client", "pythonosc": "python-osc", "rtmidi": "python-rtmidi"}
# Each module that runs, with its package.
MODULES = {
    path: ".".join([top, *path.parent.relative_to(ROOT / folder).parts])
    for top, folder in FOLDERS.items()
    for path in (ROOT / folder).rglob("*.py")
    if not (path.name == "build.py" and any(path.parent.glob("*.c")))
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_every_package_is_listed():
    assert set(MODULES.values()) == set(SETTINGS["tool"]["setuptools"]["packages"])


def test_the_dependencies_are_exactly_what_is_imported():
    project = SETTINGS["project"]
    declared = [*project["dependencies"], *project["optional-dependencies"]["midi"]]
    foreign = {name for path in MODULES for name in imports(path)}
    # pydantic pins its own core.
    foreign -= {*sys.stdlib_module_names, *FOLDERS, "pydantic_core"}
    # The extension modules import cffi.
    used = {DISTRIBUTIONS.get(name, name) for name in foreign} | {"cffi"}
    assert used == {Requirement(line).name for line in declared}


def test_the_client_loads_neither_numpy_nor_portaudio():
    script = "from plugwire_client import *; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "plugwire_client" in loaded
    assert not {"numpy", "sounddevice", "cffi", "_cffi_backend", "plugwire"} & set(loaded)


def test_the_lock_file_suits_any_registry():
    packages = json.loads((ROOT / "package-lock.json").read_text())["packages"]
    assert [name for name, entry in packages.items() if "resolved" in entry] == []
