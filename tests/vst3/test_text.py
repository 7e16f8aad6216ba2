"""Text and plain values, on plug-ins whose parsers and scales disagree with what they show."""

import math

import pytest

from plugwire.formats import typed
from plugwire.formats.scales import Scale, scale_of
from plugwire.formats.text import range_text, tidy, with_units
from plugwire.hosting import ParameterInfo
from support import probe

NORMALIZED = Scale(lambda value: value, lambda plain: plain)


def delay(value):
    return str(int(value * value * 682))


def level(value):
    return f"{20 * math.log10(2 * value):.2f}" if value else "oo"


def cutoff(value):
    hertz = 20 * 1000**value
    return "Off" if not value else f"{hertz:.0f} Hz" if hertz < 1000 else f"{hertz / 1000:.2f} kHz"


def vee(value):
    return f"{abs(200 * value - 100):.0f}"


def naive(text):
    try:
        return min(max(float(text.split()[0]), 0), 1)
    except (ValueError, IndexError):
        return 0.0


@pytest.mark.parametrize("parse", [naive, lambda text: None])
@pytest.mark.parametrize(
    ("show", "units", "text", "shown"),
    [
        (delay, "ms", "250 ms", "250"),
        (delay, "ms", "0.25s", "250"),
        (delay, "ms", "1", "1"),
        (delay, "ms", "2000 ms", None),
        (delay, "ms", "250 Hz", None),
        (delay, "ms", "1e999", None),
        (level, "dB", "-6 dB", "-6.00"),
        (level, "dB", "\N{MINUS SIGN}6db", "-6.00"),
        (level, "dB", "-inf", "oo"),
        (level, "dB", "loud", None),
        (cutoff, "", "1500 Hz", "1.50 kHz"),
        (cutoff, "", "0.3k", "300 Hz"),
        (cutoff, "", "off", "Off"),
        (vee, "%", "40%", "40"),
    ],
)
def test_text_is_searched_when_the_parser_fails(show, units, text, shown, parse):
    value = typed.read(text, ParameterInfo(0, "", units), parse, show)
    assert (None if value is None else show(value)) == shown


@pytest.mark.parametrize(
    ("show", "units", "ends", "plain", "shown"),
    [
        (delay, "ms", (0, 682), 250, "250"),
        (level, "dB", (-math.inf, 6.02), -6, "-6.00"),
        (cutoff, "", (20, 20000), 1500, "1.50 kHz"),
        (vee, "%", (0, 1), 0.25, "50"),
    ],
)
def test_plain_values_follow_a_text_that_only_rises_or_falls(show, units, ends, plain, shown):
    scale = scale_of(ParameterInfo(0, "", units), NORMALIZED, show)
    assert (scale.to_plain(0), scale.to_plain(1)) == ends
    assert show(scale.from_plain(plain)) == shown
    assert scale.to_plain(scale.from_plain(plain)) == plain


@pytest.mark.parametrize("habits", ["", "normalized-plain", "linear-plain", "naive-parser"])
async def test_decibels_are_decibels(start, monkeypatch, habits):
    monkeypatch.setenv("PROBE_HABITS", habits)
    plugin = start()
    ends = [plugin.to_plain(probe.GAIN, end) for end in (0, 1)]
    assert ends == pytest.approx([-60, 20])
    assert plugin.from_plain(probe.GAIN, -20) == pytest.approx(0.25, abs=1e-5)
    assert plugin.from_text(probe.GAIN, "-20 dB") == pytest.approx(0.25, abs=1e-5)
    assert plugin.from_text(probe.GAIN, "30 dB") == (None if habits == "naive-parser" else 1)


@pytest.mark.parametrize(
    ("text", "tidied"),
    [
        ("5.000000", "5"),
        ("150.699997", "150.7"),
        ("-0.000000", "0"),
        ("0.001250", "0.00125"),
        ("384000.000000 Hz", "384000 Hz"),
        ("6.00", "6.00"),
        ("1.000000e-09", "1.000000e-09"),
    ],
)
def test_numbers_are_written_as_people_would(text, tidied):
    assert tidy(text) == tidied


def test_units_go_only_on_bare_numbers():
    texts = ["-6", "-inf", "Off", "1.5 kHz", "1/4"]
    assert [with_units(text, "Hz") for text in texts] == ["-6 Hz", "-inf Hz", *texts[2:]]
    assert range_text("-inf", "60.00", "dB") == "-inf to 60.00 dB"
    assert range_text("20", "Off", "Hz") == "20 Hz to Off"
