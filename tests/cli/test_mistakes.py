"""A mistake gets one line that helps, and costs no file."""

from pathlib import Path

import pytest
import soundfile
import typer

from plugwire.cli.app import app

GAIN = "render --plugin builtin:gain"
SERVE = "serve --port 0 --osc-port 0 --oscquery-port 0"


@pytest.mark.parametrize(
    ("command", "hint"),
    [
        ("serv", "plugwire --help"),
        ("serve --rat 48000", "--rate"),
        ("serve --glide nan", "--glide"),
        ("serve --plugin a=builtin:gain --plugin a=ZamComp", "two slots"),
        (f"{SERVE} --no-connect --device USB", "name none"),
        (f"{SERVE} --input song.wav --input-device USB", "would not be heard"),
        (f"{SERVE} --device virtual --input song.wav --capture song.wav", "another name"),
        (f"{SERVE} --input song.wav --input device", "twice, as 'song.wav' and 'device'"),
        (f"{GAIN} --input song.wav --output a.wav --output=b.wav", "'--output': it is given twice"),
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


def test_no_flag_of_any_command_drops_a_value_in_silence(capsys):
    Path("1").mkdir()
    Path("2").mkdir()
    needed = {"inspect": ["x"], "set": ["a", "b", "1"], "import": ["a", "b"]}
    needed |= {name: ["rig"] for name in ("export", "layout")}
    values = {"--rate": (8000, 9000), "--block": (16, 32), "--bits": (16, 24)}
    values |= {"--glide": (0, 0.1), "--thinning": (0, 0.1)}
    refused, warned = set(), set()
    for name, command in typer.main.get_command(app).commands.items():
        flags = [p for p in command.params if p.param_type_name == "option" and not p.is_flag]
        required = [f"{flag.opts[0]}=1" for flag in flags if flag.required]
        for flag in (each.opts[0] for each in flags if not each.multiple):
            twice = [f"{flag}={value}" for value in values.get(flag, (1, 2))]
            try:
                command.make_context(name, [*needed.get(name, ()), *required, *twice])
            except typer.BadParameter as error:
                assert "given twice" in str(error)
                refused.add(f"{name} {flag}")
            else:
                assert f"{flag} is given twice" in capsys.readouterr().err
                warned.add(f"{name} {flag}")
    assert {"serve --input", "serve --capture", "render --automation", "export --output"} <= refused
    assert {"serve --port", "serve --device", "render --rate", "set --url"} <= warned


def test_the_same_value_twice_is_no_mistake(in_process):
    flags = "--seconds 1 --seconds 1.0 --output out.wav --output ./out.wav --plugin b=builtin:gain"
    assert in_process(*f"{GAIN} {flags}".split()) == (0, "", "")
    assert soundfile.info("out.wav").frames == 48000
