import struct
from contextlib import suppress

import numpy as np
import pedalboard
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plugwire.errors import PlugwireError
from plugwire.hosting import State
from plugwire.vst3.preset import decode, encode

CLASS = "00112233445566778899AABBCCDDEEFF"
WHOLE = encode(CLASS, State(b"component", b"controller"))
seeded = settings(derandomize=True, deadline=None, database=None)


@seeded
@given(st.binary(), st.binary())
def test_any_state_survives_the_round_trip(component, controller):
    state = State(component, controller)
    assert decode(encode(CLASS.lower(), state), ["F" * 32, CLASS.lower()]) == state


@seeded
@given(st.integers(0, len(WHOLE) - 1), st.binary(min_size=1, max_size=8))
def test_damage_raises_nothing_but_a_plain_error(position, noise):
    with suppress(PlugwireError):
        decode(WHOLE[:position] + noise + WHOLE[position + len(noise) :], [CLASS])


def test_every_truncation_is_refused():
    for length in range(len(WHOLE)):
        with pytest.raises(PlugwireError):
            decode(WHOLE[:length], [CLASS])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"RIFF" + WHOLE[4:], "not a VST3 preset"),
        (encode("F" * 32, State(b"x")), "another plug-in"),
        (WHOLE.replace(b"Comp", b"Prog"), "no plug-in state"),
        (WHOLE.replace(b"List", b"Lost"), "list is malformed"),
        (WHOLE[:-8] + struct.pack("<q", 1 << 40), "outside the file"),
        (WHOLE[:-8] + struct.pack("<q", -1), "outside the file"),
    ],
)
def test_a_refusal_names_its_cause(data, cause):
    with pytest.raises(PlugwireError, match=cause):
        decode(data, [CLASS])


def test_only_a_vst3_class_id_can_be_written():
    with pytest.raises(PlugwireError, match="32 hex digits"):
        encode("builtin:gain", State(b""))


def test_presets_pass_to_and_from_pedalboard(zam, zam_info, tmp_path):
    info, ours = zam_info("ZamComp"), zam("ZamComp")
    threshold = next(each.id for each in ours.parameters() if each.title == "Threshold")
    peer = pedalboard.load_plugin(info.location)

    peer.threshold_db = -20
    peer.process(np.zeros((1, 64), np.float32), 48000)
    ours.set_state(decode(peer.preset_data, [info.class_id]))
    assert ours.to_plain(threshold, ours.get_value(threshold)) == pytest.approx(-20, abs=0.1)

    peer = pedalboard.load_plugin(info.location)
    assert peer.threshold_db == 0
    path = tmp_path / "ours.vstpreset"
    path.write_bytes(encode(info.class_id, ours.get_state()))
    peer.load_preset(str(path))
    assert peer.threshold_db == pytest.approx(-20, abs=0.1)
