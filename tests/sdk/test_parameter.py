import numpy as np
import pytest

from plugwire.errors import PlugwireError
from plugwire.hosting import flag_names
from plugwire.sdk import Parameter, Processor

GAIN = Parameter(-60, 12, 0, units="dB")
CUTOFF = Parameter(20, 20000, 1000, units="Hz", log=True)
SHAPE = Parameter.choice(["Sine", "Saw", "Square"])


@pytest.mark.parametrize(
    ("parameter", "text", "shown"),
    [
        (GAIN, "-6 dB", "-6.00"),
        (GAIN, " \N{MINUS SIGN}6db", "-6.00"),
        (GAIN, "-inf", "-60.00"),
        (GAIN, "-0.0001", "0.00"),
        (CUTOFF, "1.5 kHz", "1500"),
        (CUTOFF, "0", "20.00"),
        (SHAPE, "SAW", "Saw"),
        (Parameter(np.float32(0), np.int64(8), np.int64(1)), "2", "2.000"),
        (Parameter.switch(), "yes", "On"),
        (Parameter(-12, 12, steps=24), "7", "7"),
        (Parameter(format="{:.0%}".format, parse=lambda t: float(t[:-1]) / 100), "40%", "40%"),
    ],
)
def test_text_goes_both_ways(parameter, text, shown):
    assert parameter.to_text(parameter.from_text(text)) == shown


@pytest.mark.parametrize("text", ["", "loud", "nan", "6 Hz", "1,5", "9" * 1000])
def test_nonsense_is_not_a_value(text):
    assert GAIN.from_text(text) is None
    assert SHAPE.from_text(text) is None


def test_scales_follow_their_formulas():
    assert CUTOFF.to_plain(1 / 3) == pytest.approx(200)
    assert GAIN.to_plain(GAIN.from_plain(0)) == 0
    assert [SHAPE.to_plain(value) for value in (0, 0.33, 0.34, 0.66, 0.67, 1)] == [0, 0, 1, 1, 2, 2]


def test_a_derived_id_never_changes():
    class P(Processor):
        gain = Parameter()

    assert (P.gain.id, P.gain.title) == (0x50952D00, "Gain")


@pytest.mark.parametrize(
    ("parameter", "flags"),
    [
        (Parameter(wrap=True), ["can_automate", "is_wrap_around"]),
        (Parameter(automate=False), []),
        (Parameter(hidden=True), ["is_read_only", "is_hidden"]),
        (Parameter.bypass(), ["can_automate", "is_bypass"]),
        (Parameter.program({"A": {}, "B": {}}), ["is_list", "is_program_change"]),
    ],
)
def test_flags_agree_with_vst3(parameter, flags):
    assert flag_names(parameter._flags) == flags


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (lambda: {"a": Parameter(1, 0)}, "below the maximum"),
        (lambda: {"a": Parameter(0, 1, 2)}, "outside the range"),
        (lambda: {"a": Parameter("Gain")}, "finite numbers"),
        (lambda: {"a": Parameter(format="%.1f")}, "are functions"),
        (lambda: {"a": Parameter(log=True)}, "above 0"),
        (lambda: {"a": Parameter(0, 4, 1.5, steps=4)}, "between two steps"),
        (lambda: {"a": Parameter(id=2**31)}, "2147483647"),
        (lambda: {"a": Parameter(midi=130)}, "pitch bend"),
        (lambda: {"a": Parameter.choice("ab")}, "two or more labels"),
        (lambda: {"a": (Parameter(),)}, "remove the comma"),
        (lambda: {"a": Parameter(id=1), "b": Parameter(id=1)}, "a and b share"),
        (lambda: dict.fromkeys("ab", Parameter()), "their own Parameter"),
        (lambda: {"a": Parameter.bypass(), "b": Parameter.bypass()}, "only one"),
        (lambda: {"tail": Parameter()}, "rename"),
        (lambda: {"replaces": "old"}, "tuple"),
        (lambda: {"latency": -1}, "samples"),
        (lambda: {"output_channels": 0}, "output channel"),
        (lambda: {"remap": {1: 2}}, "remap is written"),
        (lambda: {"cut": Parameter(), "p": Parameter.program({"A": {"cot": 1}, "B": {}})}, "cut"),
        (lambda: {"a": Parameter(), "p": Parameter.program({"A": {"a": 2}, "B": {}})}, "cannot"),
        (lambda: {"a": Parameter(), "p": Parameter.program({"A": {"a": None}, "B": {}})}, "None"),
    ],
)
def test_a_mistaken_declaration_is_explained(body, message):
    with pytest.raises(PlugwireError, match=message):
        type("P", (Processor,), body())
