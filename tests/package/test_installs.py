"""Plugwire as others get it: built from a copy of the tree, and run far from the checkout."""

import os
import subprocess
import sys
import sysconfig
import venv
from contextlib import closing
from http.client import HTTPConnection
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
import soundfile
from packaging.requirements import Requirement

from plugwire.remote.rpc.files import LARGEST_FILE
from support.server import environment, wait_until

ROOT = Path(__file__).parents[2]
PACKAGES = ["plugwire", "plugwire_client", "plugwire_schemas", "plugwire_web"]
# The build tools are those of the tests, so nothing is downloaded.
OFFLINE = ["--no-build-isolation", "--no-deps", "--no-index", "--no-cache-dir"]
APART = {"PYTHONPATH": None}

pytestmark = pytest.mark.timeout(300)


def attempt(*command, env=APART, **options):
    # Inside a git hook, these would point git at the checkout's own index.
    git = dict.fromkeys(name for name in os.environ if name.startswith("GIT_"))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.run([*map(str, command)], env=environment(git | env), **pipes, **options)


def succeed(*command, **options):
    done = attempt(*command, **options)
    assert done.returncode == 0, done.stdout
    return done.stdout


def compiler(path, script):
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The tree as it stands, less what git ignores."""
    folder = tmp_path_factory.mktemp("repository")
    succeed("git", "init", "--bare", folder)
    git = ["git", f"--git-dir={folder}", f"--work-tree={ROOT}"]
    author = ["-c", "user.name=Test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=no"]
    succeed(*git, "add", "--all", cwd=ROOT)
    succeed(*git, *author, "commit", "--no-verify", "--message=Test", cwd=ROOT)
    return folder


@pytest.fixture(scope="module")
def clone(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    succeed("git", "clone", repository, folder)
    return folder


@pytest.fixture(scope="module")
def sdist(clone):
    build = "from setuptools import build_meta; build_meta.build_sdist('dist')"
    succeed(sys.executable, "-c", build, cwd=clone)
    (archive,) = clone.glob("dist/*.tar.gz")
    return archive


def lend_dependencies(distribution, site):
    """Links in what it declares, and so on down. Anything else cannot be imported."""
    for requirement in map(Requirement, distribution.requires or []):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            needed = metadata.distribution(requirement.name)
            for name in {file.parts[0] for file in needed.files} - {"..", "__pycache__"}:
                if not (site / name).exists():
                    (site / name).symlink_to(needed.locate_file(name))
            lend_dependencies(needed, site)


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, repository, sdist, tmp_path_factory):
    """A new virtual environment with Plugwire in it."""
    folder = tmp_path_factory.mktemp(request.param)
    source = f"git+{repository.as_uri()}"
    if request.param == "wheel":
        succeed(sys.executable, "-m", "pip", "wheel", *OFFLINE, sdist, cwd=folder)
        (source,) = folder.glob("plugwire-*-cp311-abi3-*.whl")
    venv.create(folder, symlinks=True)
    install = [folder / "bin/python", "-m", "pip", "install", "--ignore-installed", *OFFLINE]
    # The wheel is compiled as for a release. Optimizing once more would only cost time.
    quick = compiler(folder / "quick", 'exec cc "$@" -O0 -g0 -fno-lto')
    env = {"PYTHONPATH": sysconfig.get_path("purelib"), "CC": quick}
    succeed(*install, "--no-compile", source, env=env, cwd=folder)
    (record,) = folder.glob("lib/*/site-packages/plugwire-*.dist-info")
    lend_dependencies(metadata.Distribution.at(record), record.parent)
    return folder


@pytest.fixture
def play(installed, serve, tmp_path):
    """Starts the installed server, with its output captured."""
    options = {"command": installed / "bin/plugwire", "env": APART, "cwd": tmp_path}
    return lambda *args: serve(*args, "--capture", "heard.wav", **options)


def await_peak(folder, low, high):
    def heard():
        audio = soundfile.read(folder / "heard.wav", start=-4800)[0]
        return len(audio) == 4800 and low < np.abs(audio).max() < high

    wait_until(heard)


def test_it_imports_its_own_typed_and_licensed_packages(installed):
    script = f"for name in {PACKAGES}: print(__import__(name).__path__[0])"
    found = succeed(installed / "bin/python", "-c", script, cwd=installed).splitlines()
    (site,) = installed.glob("lib/*/site-packages")
    assert [Path(path).resolve() for path in found] == [site.resolve() / p for p in PACKAGES]
    assert all((site / package / "py.typed").exists() for package in PACKAGES[:3])
    (licence,) = site.glob("plugwire-*.dist-info/licenses/LICENSE")
    assert licence.read_text().startswith("MIT License")


def test_the_demo_sounds_and_the_whole_console_is_served(play, clone, tmp_path):
    server = play()
    server.client().play()
    await_peak(tmp_path, 0.02, 1)
    web = clone / "web"
    files = [p for p in web.rglob("*") if p.is_file() and p.suffix != ".py"]
    pages = {"/": web / "index.html"} | {f"/{p.relative_to(web)}": p for p in files}
    for path, file in pages.items():
        with closing(HTTPConnection("127.0.0.1", server.port)) as connection:
            connection.request("GET", path)
            content = file.read_bytes().replace(b"{largest_file}", b"%d" % LARGEST_FILE)
            assert connection.getresponse().read() == content, path
    assert server.stop() == 0


def test_a_real_plugin_is_found_and_compresses(play, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    soundfile.write(tmp_path / "song.wav", 0.5 * np.sin(np.arange(48000) * np.pi / 24), 48000)
    server = play("--plugin", "ZamComp", "--input", "song.wav")
    await_peak(tmp_path, 0.48, 0.52)
    server.client().set("zamcomp", "threshold", 0.4)
    await_peak(tmp_path, 0.001, 0.05)
    assert server.stop() == 0


@pytest.mark.parametrize("installed", ["wheel"], indirect=True)
def test_the_smoke_test_of_released_wheels_passes(installed):
    succeed(installed / "bin/python", ROOT / "scripts/smoke.py", cwd=installed)


@pytest.mark.parametrize("lacking", ["compiler", "headers"])
def test_a_build_says_what_to_install(sdist, tmp_path, lacking):
    succeed("tar", "xf", sdist, cwd=tmp_path)
    (source,) = tmp_path.iterdir()
    cc = tmp_path / "cc"
    if lacking == "headers":
        # The real one, told of no folder with headers.
        drop = 'for word; do shift; case $word in -I*) ;; *) set -- "$@" "$word";; esac; done'
        compiler(cc, f'{drop}\nexec cc "$@"')
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    done = attempt(sys.executable, "-c", build, env={"CC": cc}, cwd=source)
    assert done.returncode != 0
    cure = {"compiler": "gcc libc6-dev", "headers": "python3-dev"}[lacking]
    assert f"`sudo apt install {cure}`" in done.stdout.splitlines()[-1]
    assert "Traceback" not in done.stdout
