import struct
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plugwire.errors import PlugwireError
from plugwire.formats.vst3.preset import decode, encode
from plugwire.hosting import State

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
