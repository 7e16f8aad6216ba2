"""A mistake gets one line that helps, and costs no file."""

from pathlib import Path

import pytest

GAIN = "render --plugin builtin:gain"
SERVE = "serve --port 0 --osc-port 0 --oscquery-port 0"


@pytest.mark.parametrize(
    ("command", "hint"),
    [
        ("serv", "plugwire --help"),
        ("serve --rat 48000", "--rate"),
        ("serve --glide nan", "--glide"),
        ("serve --plugin a=builtin:gain --plugin a=ZamComp", "two slots"),
        (f"{SERVE} --device nowhere", "virtual"),
        (f"{SERVE} --device virtual --input song.wav --capture song.wav", "another name"),
        ("inspect ZamCmp", "nearest: ZamComp"),
        (GAIN, "--output"),
        ("render --output out.wav", "--plugin"),
        (f"{GAIN} --output out.wav", "--seconds"),
        (f"{GAIN} --input song.wav --output ./song.wav", "another name"),
        (f"{GAIN} --input song.wav --output out.txt", ".wav"),
        (f"{GAIN} --input song.wav --output absent/out.wav", "no folder absent"),
        (f"{GAIN} --input song.wav --output {'n' * 300}.wav", "too long"),
        (f"{GAIN} --input lanes.csv --output out.wav", "cannot read lanes.csv"),
        (f"{GAIN} --automation absent.csv --output out.wav", "cannot read absent.csv"),
        (f"{GAIN} --automation lanes.csv --output out.wav", "'gian'; nearest: gain"),
    ],
)
def test_a_mistake_is_one_line(in_process, song, command, hint):
    song()
    Path("lanes.csv").write_text("time,param,value\n1,gian,0.5\n")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = in_process(*command.split())
    (line,) = result.stderr.splitlines()
    assert line.startswith("plugwire: ")
    assert hint in line
    assert result.returncode in (1, 2)
    assert result.stdout == ""
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
