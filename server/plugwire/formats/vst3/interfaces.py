"""VST3's interfaces: their IDs, and their methods in table order.

A method is (result type, *argument types), without the leading `this`. None holds the place of a
method that Plugwire never calls, and unused methods at the end of a plug-in's table are left out.
"""

import ctypes
from ctypes import POINTER, c_char_p, c_double, c_int16, c_int32, c_int64, c_uint32, c_void_p
from ctypes import c_uint8 as c_flag
from typing import Any

from plugwire.system.vst3 import uid_bytes
from plugwire.system.vst3_loading import function_type

Signature = tuple[Any, ...]


class Interface:
    """One VST3 interface: its ID, and the place and signature of each method."""

    def __init__(self, uid: str, base: "Interface | None", **methods: Signature | None) -> None:
        self.uid = uid_bytes(uid)
        self.methods: dict[str, Signature | None] = (base.methods if base else {}) | methods
        self.slots = {name: slot for slot, name in enumerate(self.methods)}

    def prototype(self, method: str) -> Any:
        signature = self.methods[method]
        assert signature is not None
        return function_type(signature[0], c_void_p, *signature[1:])


def _result(*arguments: Any) -> Signature:
    return (c_int32, *arguments)


_COUNT = (c_int32,)

UNKNOWN = Interface(
    "0000000000000000C000000000000046",
    None,
    query_interface=_result(c_void_p, POINTER(c_void_p)),
    add_ref=(c_uint32,),
    release=(c_uint32,),
)

# What plug-ins implement.

FACTORY = Interface(
    "7A4D811C52114A1FAED9D2EE0B43BF9F",
    UNKNOWN,
    get_factory_info=_result(c_void_p),
    count_classes=_COUNT,
    get_class_info=_result(c_int32, c_void_p),
    create_instance=_result(c_char_p, c_char_p, POINTER(c_void_p)),
)
FACTORY_2 = Interface(
    "0007B650F24B4C0BA464EDB9F00B2ABB", FACTORY, get_class_info_2=_result(c_int32, c_void_p)
)
FACTORY_3 = Interface(
    "4555A2ABC1234E579B12291036878931",
    FACTORY_2,
    get_class_info_wide=_result(c_int32, c_void_p),
    set_host_context=_result(c_void_p),
)
COMPATIBILITY = Interface("4AFD4B6A35D7C240A5C31414FB7D15E6", UNKNOWN, get_json=_result(c_void_p))
PLUGIN_BASE = Interface(
    "22888DDB156E45AE8358B34808190625", UNKNOWN, initialize=_result(c_void_p), terminate=_result()
)
COMPONENT = Interface(
    "E831FF31F2D54301928EBBEE25697802",
    PLUGIN_BASE,
    get_controller_class_id=_result(c_void_p),
    set_io_mode=None,
    get_bus_count=(c_int32, c_int32, c_int32),
    get_bus_info=_result(c_int32, c_int32, c_int32, c_void_p),
    get_routing_info=None,
    activate_bus=_result(c_int32, c_int32, c_int32, c_flag),
    set_active=_result(c_flag),
    set_state=_result(c_void_p),
    get_state=_result(c_void_p),
)
PROCESSOR = Interface(
    "42043F99B7DA453CA569E79D9AAEC33D",
    UNKNOWN,
    set_bus_arrangements=_result(c_void_p, c_int32, c_void_p, c_int32),
    get_bus_arrangement=_result(c_int32, c_int32, c_void_p),
    can_process_sample_size=_result(c_int32),
    get_latency=(c_uint32,),
    setup_processing=_result(c_void_p),
    set_processing=_result(c_flag),
    process=_result(c_void_p),
    get_tail=(c_uint32,),
)
CONTEXT_REQUIREMENTS = Interface(
    "2A654303EF764E3D95B5FE83730EF6D0", UNKNOWN, get_requirements=(c_uint32,)
)
CONTROLLER = Interface(
    "DCD7BBE37742448DA874AACC979C759E",
    PLUGIN_BASE,
    set_component_state=_result(c_void_p),
    set_state=_result(c_void_p),
    get_state=_result(c_void_p),
    get_parameter_count=_COUNT,
    get_parameter_info=_result(c_int32, c_void_p),
    to_text=_result(c_uint32, c_double, c_void_p),
    from_text=_result(c_uint32, c_void_p, c_void_p),
    to_plain=(c_double, c_uint32, c_double),
    from_plain=(c_double, c_uint32, c_double),
    get_value=(c_double, c_uint32),
    set_value=_result(c_uint32, c_double),
    set_component_handler=_result(c_void_p),
)
CONNECTION_POINT = Interface(
    "70A4156F6E6E4026989148BFAA60D8D1",
    UNKNOWN,
    connect=_result(c_void_p),
    disconnect=_result(c_void_p),
)
UNIT_INFO = Interface(
    "3D4BD6B5913A4FD2A886E768A5EB92C1",
    UNKNOWN,
    get_unit_count=_COUNT,
    get_unit_info=_result(c_int32, c_void_p),
    get_program_list_count=_COUNT,
    get_program_list_info=_result(c_int32, c_void_p),
    get_program_name=_result(c_int32, c_int32, c_void_p),
)
MIDI_MAPPING = Interface(
    "DF0FF9F749B74669B63AB7327ADBF5E5",
    UNKNOWN,
    get_assignment=_result(c_int32, c_int16, c_int16, c_void_p),
)
REMAP = Interface(
    "2B88021E6286B646B49DF76A5663061C",
    UNKNOWN,
    get_compatible_id=_result(c_char_p, c_uint32, c_void_p),
)
HOST_EDITING = Interface(
    "C127120870594098B9DD34B36BB0195E", UNKNOWN, begin=_result(c_uint32), end=_result(c_uint32)
)
EVENT_HANDLER = Interface("561E65C913A0496F813A2C35654D7983", UNKNOWN, on_readable=(None, c_int32))
TIMER_HANDLER = Interface("10BDD94F41424774821FAD8FECA72CA9", UNKNOWN, on_timer=(None,))

# What the host implements.

STREAM = Interface(
    "C3BF6EA2309947529B6BF9901EE33E9B",
    UNKNOWN,
    read=_result(c_void_p, c_int32, POINTER(c_int32)),
    write=_result(c_void_p, c_int32, POINTER(c_int32)),
    seek=_result(c_int64, c_int32, POINTER(c_int64)),
    tell=_result(POINTER(c_int64)),
)
HOST_APPLICATION = Interface(
    "58E595CCDB2D49698B6AAF8C36A664E5",
    UNKNOWN,
    get_name=_result(c_void_p),
    create_instance=_result(c_void_p, c_void_p, POINTER(c_void_p)),
)
INTERFACE_SUPPORT = Interface(
    "4FB58B9E9EAA4E0FAB361C1CCCB56FEA", UNKNOWN, is_supported=_result(c_void_p)
)
MESSAGE = Interface(
    "936F033BC6C047DBBB0882F813C1E613",
    UNKNOWN,
    get_id=(c_void_p,),
    set_id=(None, c_char_p),
    get_attributes=(c_void_p,),
)
ATTRIBUTE_LIST = Interface(
    "1E5F0AEBCC7F4533A254401138AD5EE4",
    UNKNOWN,
    set_int=_result(c_char_p, c_int64),
    get_int=_result(c_char_p, POINTER(c_int64)),
    set_float=_result(c_char_p, c_double),
    get_float=_result(c_char_p, POINTER(c_double)),
    set_string=_result(c_char_p, c_void_p),
    get_string=_result(c_char_p, c_void_p, c_uint32),
    set_binary=_result(c_char_p, c_void_p, c_uint32),
    get_binary=_result(c_char_p, POINTER(c_void_p), POINTER(c_uint32)),
)
COMPONENT_HANDLER = Interface(
    "93A0BEA30BD045DB8E890B0CC1E46AC6",
    UNKNOWN,
    begin_edit=_result(c_uint32),
    perform_edit=_result(c_uint32, c_double),
    end_edit=_result(c_uint32),
    restart_component=_result(c_int32),
)
COMPONENT_HANDLER_2 = Interface(
    "F040B4B3A36045ECABCDC045B4D5A2CC",
    UNKNOWN,
    set_dirty=_result(c_flag),
    request_open_editor=_result(c_void_p),
    start_group_edit=_result(),
    finish_group_edit=_result(),
)
UNIT_HANDLER = Interface(
    "4B5147F84654486B8DAB30BA163A3C56",
    UNKNOWN,
    notify_unit_selection=_result(c_int32),
    notify_program_list_change=_result(c_int32, c_int32),
)
RUN_LOOP = Interface(
    "18C3536697764F1A9C5B83857A871389",
    UNKNOWN,
    register_event_handler=_result(c_void_p, c_int32),
    unregister_event_handler=_result(c_void_p),
    register_timer=_result(c_void_p, ctypes.c_uint64),
    unregister_timer=_result(c_void_p),
)
