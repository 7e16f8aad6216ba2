"""The host's objects, called through their C method tables as a plug-in would."""

import math
import weakref
from ctypes import byref, c_double, c_int32, c_int64, c_uint32, c_void_p, string_at
from ctypes import create_string_buffer as buffer

import pytest

from plugwire.formats.vst3 import interfaces, objects
from plugwire.formats.vst3.context import make_context
from plugwire.formats.vst3.handler import Handler
from plugwire.formats.vst3.objects import Reference
from plugwire.formats.vst3.stream import Stream
from plugwire.formats.vst3.structs import String128, wide_bytes, wide_text
from plugwire.hosting import RestartFlags
from plugwire.system.vst3 import FAILURES, FALSE, OK


@pytest.fixture
def application(host):
    context = make_context(host.running_plugin_code)
    with Reference(context.address, interfaces.HOST_APPLICATION) as reference:
        yield reference


def create(application, interface):
    made = c_void_p()
    assert application.create_instance(interface.uid, interface.uid, made) == OK
    return Reference(made.value, interface)


def test_the_context_is_one_object_with_several_faces(application):
    name = String128()
    assert application.get_name(name) == OK
    assert wide_text(name) == "Plugwire"
    with application.query(interfaces.INTERFACE_SUPPORT) as support:
        assert support.is_supported(interfaces.MIDI_MAPPING.uid) == OK
        assert support.is_supported(bytes(16)) == FALSE
        with support.query(interfaces.UNKNOWN) as unknown:
            assert unknown.address == application.address


def test_no_run_loop_is_offered_when_none_runs(application):
    assert application.query(interfaces.RUN_LOOP) is None


def test_a_message_lives_as_long_as_its_references(application):
    message = create(application, interfaces.MESSAGE)
    attributes = Reference(message.get_attributes(), interfaces.ATTRIBUTE_LIST)
    alive = [weakref.ref(objects._living[each.address]) for each in (message, attributes)]
    assert message.get_id() is None
    message.set_id(b"hello")
    assert (message.add_ref(), message.release()) == (2, 1)
    assert string_at(message.get_id()) == b"hello"
    attributes.add_ref()
    message.close()
    assert alive[0]() is None
    assert attributes.set_int(b"still here", 1) == OK
    attributes.close()
    assert alive[1]() is None


def test_attributes_keep_their_values_and_types(application):
    whole, real, text, data, size = c_int64(), c_double(), String128(), c_void_p(), c_uint32()
    with create(application, interfaces.ATTRIBUTE_LIST) as attributes:
        attributes.set_int(b"i", -(1 << 40))
        attributes.set_float(b"f", 0.1)
        attributes.set_string(b"s", wide_bytes("Grüße", 128))
        attributes.set_binary(b"b", b"a\0b", 3)
        assert (attributes.get_int(b"i", whole), whole.value) == (OK, -(1 << 40))
        assert (attributes.get_float(b"f", real), real.value) == (OK, 0.1)
        assert (attributes.get_string(b"s", text, 256), wide_text(text)) == (OK, "Grüße")
        assert (attributes.get_string(b"s", text, 7), wide_text(text)) == (OK, "Gr")
        assert attributes.get_binary(b"b", data, size) == OK
        assert string_at(data, size.value) == b"a\0b"
        assert attributes.get_int(b"f", whole) == attributes.get_int(b"absent", whole) == FALSE
        assert attributes.get_int(b"i", None) == FAILURES.invalid_argument
        assert attributes.set_int(None, 1) == FAILURES.invalid_argument


def test_a_stream_reads_writes_and_seeks():
    stream = Stream(b"abcdef")
    count, position, target = c_int32(), c_int64(), buffer(8)
    with Reference(stream.address, interfaces.STREAM) as seen:
        assert (seen.seek(-2, 2, position), position.value) == (OK, 4)
        assert (seen.read(target, 8, count), count.value, target.value) == (OK, 2, b"ef")
        assert seen.seek(2, 1, None) == seen.write(b"z", 1, None) == OK
        assert (seen.tell(byref(position)), position.value) == (OK, 9)
        assert seen.read(None, 1, None) == seen.seek(0, 9, None) == FAILURES.invalid_argument
    assert stream.contents() == b"abcdef\0\0z"


def test_edits_reach_the_host_in_a_safe_form(host):
    handler = Handler(host)
    edits = Reference(handler.address, interfaces.COMPONENT_HANDLER)
    with edits.query(interfaces.COMPONENT_HANDLER_2) as groups:
        groups.start_group_edit()
        edits.begin_edit(7)
        edits.perform_edit(7, 1.5)
        assert edits.perform_edit(7, math.nan) == FAILURES.invalid_argument
        assert edits.perform_edit(1 << 31, 0.5) == FAILURES.invalid_argument
        edits.end_edit(7)
        groups.finish_group_edit()
        groups.set_dirty(False)
        groups.set_dirty(True)
        edits.restart_component(8 | 1 << 20)
        with edits.query(interfaces.UNIT_HANDLER) as units:
            units.notify_program_list_change(1, -1)
        handler.close()
        assert groups.set_dirty(True) == FALSE
    assert host.calls == [
        ("start_group_edit",),
        ("begin_edit", 7),
        ("perform_edit", 7, 1.0),
        ("end_edit", 7),
        ("finish_group_edit",),
        ("set_dirty",),
        ("restart", RestartFlags.LATENCY_CHANGED),
        ("restart", RestartFlags.PARAM_TITLES_CHANGED),
    ]


def test_an_exception_becomes_a_result_code(host, caplog):
    host.begin_edit = lambda param: 1 / 0
    with Reference(Handler(host).address, interfaces.COMPONENT_HANDLER) as edits:
        assert edits.begin_edit(1) == FAILURES.internal_error
    assert "ZeroDivisionError" in caplog.text
