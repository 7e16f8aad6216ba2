"""`make survey`, on a few plug-ins."""

import json
import subprocess
import sys

import numpy as np
import pytest


@pytest.fixture(autouse=True)
def checkout_on_path(pytestconfig, monkeypatch):
    monkeypatch.syspath_prepend(pytestconfig.rootpath)


def test_two_plugins_go_through_every_pass_and_are_not_tried_again(pytestconfig, tmp_path):
    file = tmp_path / "results.json"
    command = [sys.executable, "-m", "survey", "--results", file, "^Zam(Comp|EQ2)$"]
    options = {"cwd": pytestconfig.rootpath, "capture_output": True, "text": True, "check": True}
    table = subprocess.run(command, **options).stdout
    passed = dict.fromkeys(
        ("scan", "load", "render", "reopen", "reload", "peer", "cut", "replay"), ""
    )
    found = {result["name"]: result["faults"] for result in json.loads(file.read_text())}
    assert found == {"ZamComp": passed, "ZamEQ2": passed}
    assert table.count("2 of 2 (100.0%)") == len(passed)
    resumed = subprocess.run(command, **options)
    assert (resumed.stdout, resumed.stderr) == (table, "Surveying 0 plug-ins\n")


def test_the_measures_tell_a_change_of_level_from_one_of_phase():
    from survey import sound

    signal = sound.signal()
    assert sound.residue(signal, signal) == -np.inf
    assert round(sound.residue(signal, 0.9 * signal)) == -20
    assert round(sound.level_gap(signal, signal / 2)) == 6
    assert sound.level_gap(signal, -signal) == 0
    assert sound.residue(signal, signal * np.nan) == np.inf


def test_an_exception_is_counted_and_stays_text():
    from survey.results import Result, markdown

    results = [Result("a", "A|<b>", "lv2", faults={"load": "it *broke*"})]
    results.append(Result("b", "B", "lv2", faults={"load": ""}))
    assert "1 of 2 (50.0%)" in markdown(results)
    assert r"| load | A\|\<b> | LV2 | it \*broke\* |" in markdown(results)
