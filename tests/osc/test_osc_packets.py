"""The decoder, the encoder and the backlog, with no server."""

import math
import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pythonosc.osc_packet import OscPacket

from plugwire.remote.osc.feedback import encoder
from plugwire.remote.osc.input.backlog import MOST_BYTES, Backlog, Packet
from plugwire.remote.osc.wire.decoder import DEEPEST, MalformedError, Message, decode
from support.osc import bundle, message

seeded = settings(derandomize=True, deadline=None, max_examples=100, database=None)
HEADER = b"#bundle\0" + bytes(8)

words = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=12)
tagged = st.one_of(
    st.tuples(st.just("f"), st.floats(width=32, allow_nan=False)),
    st.tuples(st.just("d"), st.floats(allow_nan=False)),
    st.tuples(st.just("i"), st.integers(-(2**31), 2**31 - 1)),
    st.tuples(st.just("h"), st.integers(-(2**53), 2**53)),
    st.tuples(st.just("s"), words),
    st.tuples(st.just("b"), st.binary(min_size=1, max_size=9)),
    st.sampled_from([("T", True), ("F", False)]),
)


@st.composite
def messages(draw):
    """Each is a packet, and what it holds."""
    address, arguments = "/" + draw(words), draw(st.lists(tagged, max_size=4))
    packet = message(address, *(a for _, a in arguments), tags=[tag for tag, _ in arguments])
    return packet, [(address, tuple(None if tag == "b" else a for tag, a in arguments), 0)]


def bundled(parts):
    return bundle(*(packet for packet, _ in parts)), [m for _, held in parts for m in held]


packets = st.recursive(messages(), lambda p: st.lists(p, max_size=3).map(bundled), max_leaves=6)


@seeded
@given(packets)
def test_reads_what_python_osc_writes(case):
    assert decode(case[0].dgram) == case[1]


@seeded
@given(packets, st.randoms(use_true_random=False))
def test_a_damaged_packet_is_read_or_refused_and_nothing_else(case, random):
    for _ in range(10):
        data = bytearray(case[0].dgram)
        data[random.randrange(len(data))] = random.choice(b"\0\4\xfc\xff,/bdfs#")
        try:
            found = decode(bytes(data[: random.choice([len(data), random.randrange(len(data))])]))
        except MalformedError as error:
            assert "\n" not in str(error)
        else:
            assert all(isinstance(a, float | str | None) for m in found for a in m.arguments)


@pytest.mark.parametrize(
    "packet",
    [
        b"",
        b"/abc",
        b"/a\0\0,f\0\0",
        b"/a\0\0,d\0\0" + bytes(4),
        b"/a\0\0,f\0\0" + bytes(8),
        b"/a\0\0,?f\0" + bytes(4),
        b"/a\0\0,tb\0",
        b"/a\0\0\x3f\0\0\0",
        b"#bundle\0",
        HEADER + struct.pack(">i", -4),
        HEADER + struct.pack(">i", 0),
        HEADER + struct.pack(">i", 8) + b"/a\0\0",
        message("/" + "a" * 1024).dgram,
        message("/a", *[True] * 65).dgram,
    ],
    ids=lambda packet: packet[:24].hex(),
)
def test_refuses(packet):
    with pytest.raises(MalformedError):
        decode(packet)


def test_bundles_nest_only_so_deep():
    packet = message("/a")
    for _ in range(DEEPEST):
        packet = bundle(packet)
    assert decode(packet.dgram) == [Message("/a", ())]
    with pytest.raises(MalformedError, match="nest"):
        decode(bundle(packet).dgram)


def test_reads_bare_addresses_symbols_chars_and_latin_1():
    assert decode(b"/a\0\0") == [Message("/a", ())]
    packet = b"/a\0\0,Sci\0\0\0\0\xe9\0\0\0\0\0\0x\0\0\0\7"
    assert decode(packet) == [Message("/a", ("\ufffd", None, 7.0))]


@seeded
@given(st.lists(st.floats() | st.text() | st.just("é\ud800" * 999), max_size=60))
def test_any_feedback_is_readable_and_fits(values):
    datagrams = list(encoder.datagrams(encoder.message("/a", value) for value in values))
    assert all(len(datagram) <= encoder.DATAGRAM_BYTES for datagram in datagrams)
    read = [m.message.params[0] for d in datagrams for m in OscPacket(d).messages]
    assert list(map(type, read)) == list(map(type, values))
    assert all(isinstance(value, str) or math.isfinite(value) for value in read)


def packet_of(address, value):
    return Packet(("127.0.0.1", 1), [Message(address, (value,))], 1024)


def test_a_full_backlog_keeps_the_last_value_of_each_address_in_order():
    backlog = Backlog()
    sent = [("/z", 1), ("/other", 5), *(("/plain", n) for n in range(2000)), ("/z", 0)]
    assert all(backlog.add(packet_of(*item)) for item in sent)
    kept = [(p.messages[0].address, *p.messages[0].arguments) for p in backlog.take(9999)]
    assert len(kept) * 1024 <= MOST_BYTES
    assert kept[:2] + kept[-2:] == sent[:2] + sent[-2:]


def test_a_backlog_that_cannot_merge_says_so_and_stays_bounded():
    backlog = Backlog()
    lost = [n for n in range(2000) if not backlog.add(packet_of(f"/{n}", 0))]
    assert lost
    assert len(backlog.take(9999)) * 1024 <= MOST_BYTES
