import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from support.server import Server


def _script(name):
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "scripts" / name)))


@pytest.fixture(scope="session")
def reference():
    return _script("reference.py")


@pytest.fixture(scope="session")
def surface():
    return _script("surface.py")


@pytest.fixture(scope="module")
def show(tmp_path_factory):
    return tmp_path_factory.mktemp("manual") / "show.plugwire"


@pytest.fixture(scope="module")
def server(show):
    """It has the slots that the manual's examples name."""
    with Server(show, "--plugin", "builtin:gain", "--plugin", "builtin:synth") as running:
        yield running
