"""Any way of putting messages on a cable reads back the same."""

from hypothesis import given, settings
from hypothesis import strategies as st

from plugwire.remote.midi.parser import Kind, Message, Parser

seeded = settings(derandomize=True, deadline=None, max_examples=100)
seven_bits = st.integers(0, 127)
messages = st.tuples(st.sampled_from(Kind), st.integers(0, 15), seven_bits, seven_bits)
system_messages = st.one_of(
    st.sampled_from([b"\xf1\x23", b"\xf2\x01\x02", b"\xf3\x05", b"\xf6", b"\xf0\x01\x02"]),
    st.lists(seven_bits).map(lambda data: bytes([0xF0, *data, 0xF7])),
)


def test_running_status_outlasts_a_clock_but_not_sysex():
    assert Parser().feed(
        bytes.fromhex("3c 91 3c f8 40 3e 00 f0 7e f7 3c 40 c2 05 06 e0 7f 40")
    ) == [
        Message(Kind.NOTE_ON, 1, 60, 64),
        Message(Kind.NOTE_ON, 1, 62, 0),
        Message(Kind.PROGRAM, 2, 0, 5),
        Message(Kind.PROGRAM, 2, 0, 6),
        Message(Kind.BEND, 0, 0, 8192 + 127),
    ]


@seeded
@given(st.lists(messages | system_messages), st.randoms(use_true_random=False))
def test_messages_survive_running_status_clocks_sysex_and_any_cuts(sent, random):
    cable, expected, running = bytearray(), [], None
    for item in sent:
        if isinstance(item, bytes):
            cable += item
            running = None
            continue
        kind, channel, first, second = item
        if running != kind | channel or random.random() < 0.3:
            cable.append(running := kind | channel)
        if kind in (0xC0, 0xD0):
            cable.append(first)
            expected.append((kind, channel, 0, first))
        else:
            cable += bytes([first, second])
            bend = (0, first + 128 * second)
            expected.append((kind, channel, *(bend if kind == 0xE0 else (first, second))))
    for _ in range(random.randint(0, 8)):
        cable.insert(random.randint(0, len(cable)), random.randint(0xF8, 0xFF))
    parser, read = Parser(), []
    while cable:
        cut = random.randint(1, 7)
        read += parser.feed(bytes(cable[:cut]))
        del cable[:cut]
    assert read == expected


@seeded
@given(st.binary(max_size=200))
def test_noise_gives_only_valid_messages_and_does_not_spoil_the_next(noise):
    parser = Parser()
    for kind, channel, number, value in parser.feed(noise):
        assert channel < 16 and number < 128 and value < (16384 if kind is Kind.BEND else 128)
    assert parser.feed(b"\xb3\x4a\x7f") == [Message(Kind.CONTROLLER, 3, 74, 127)]
