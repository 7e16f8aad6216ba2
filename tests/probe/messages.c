/* Commands between the halves: a plain call in one object, an IMessage between two. */
#include <string.h>

#include "probe.h"

/* Every message carries all four attribute types, with values that are easy to damage. */
static const char MESSAGE_ID[] = "ProbeCommand";
static const char16_t STRING[] = u"Pr\u00f8be \U0001F3B9";
static const uint8_t BINARY[] = {0xFF, 0, 1, 0, 0x80};
static const int64_t COMMAND_BASE = -(INT64_C(1) << 62);

static void obey_as_processor(Probe *probe, Command command, double value) {
    Dsp *dsp = &probe->dsp;
    pthread_mutex_lock(&dsp->lock);
    if (command == WANT_LATENCY) dsp->latency_step = (int)value;
    if (command == RENAME_BUSES) dsp->buses_renamed = true;
    if (command == REVISE) dsp->revision++;
    if (command == ARM_FAULT) dsp->fault = (int)value;
    if (command == TOGGLE_MONO) {
        dsp->forced_mono = !dsp->forced_mono;
        reset_arrangements(probe);
    }
    if (command >= SET_SLOT) {
        dsp->tracks[command - SET_SLOT].value = value;
        allow_resend(probe);
    }
    pthread_mutex_unlock(&dsp->lock);
}

static void on_activated(Probe *probe) {
    require(probe, probe->editor.handler, "activated with no component handler");
    require(probe, probe->class->role == WHOLE || probe->editor.has_component_state,
            "activated before setComponentState");
    continue_restart_loop(probe);
}

static void send_message(Probe *probe, Command command, double value) {
    void *object = NULL;
    if (!require(probe, probe->peer, "halves are not connected") || !probe->host ||
        CALL(probe->host, create, IID_MESSAGE, IID_MESSAGE, &object) != OK || !object)
        return;
    Message *message = object;
    CALL(message, set_id, MESSAGE_ID);
    Attributes *attributes = CALL(message, get_attributes);
    if (require(probe, attributes, "message has no attributes")) {
        /* The host must copy the bytes, so spoil them before the message goes. */
        uint8_t binary[sizeof BINARY];
        memcpy(binary, BINARY, sizeof binary);
        CALL(attributes, set_int, "command", COMMAND_BASE + command);
        CALL(attributes, set_float, "value", value);
        CALL(attributes, set_string, "string", STRING);
        CALL(attributes, set_binary, "binary", binary, sizeof binary);
        memset(binary, 0, sizeof binary);
        CALL(probe->peer, notify, message);
    }
    require(probe, CALL(message, release) == 0, "message has a wrong reference count");
}

void tell_processor(Probe *probe, Command command, double value) {
    if (probe->class->role == WHOLE) obey_as_processor(probe, command, value);
    else send_message(probe, command, value);
}

void tell_controller(Probe *probe, Command command) {
    if (probe->class->role == PROCESSOR_HALF) send_message(probe, command, 0);
    else if (probe->class->role == WHOLE && command == ACTIVATED) on_activated(probe);
}

static void check_payload(Probe *probe, Attributes *attributes) {
    Text string;
    memset(string, 0xFF, sizeof string);
    require(probe,
            CALL(attributes, get_string, "string", string, sizeof string) == OK &&
                !memcmp(string, STRING, sizeof STRING),
            "string attribute is damaged");
    const void *binary = NULL;
    uint32_t size = 0;
    require(probe,
            CALL(attributes, get_binary, "binary", &binary, &size) == OK && size == sizeof BINARY &&
                !memcmp(binary, BINARY, size),
            "binary attribute is damaged");
    int64_t absent;
    require(probe, CALL(attributes, get_int, "absent", &absent) != OK, "absent attribute is found");
}

static Result notify(void *self, Message *message) {
    Probe *probe = ui_call(self, "notify");
    const char *id = message ? CALL(message, get_id) : NULL;
    if (!id || strcmp(id, MESSAGE_ID)) {
        require(probe, id && *id, "message has lost its ID");
        return REFUSED;
    }
    Attributes *attributes = CALL(message, get_attributes);
    int64_t number = 0;
    double value = 0;
    bool whole = attributes && CALL(attributes, get_int, "command", &number) == OK &&
                 CALL(attributes, get_float, "value", &value) == OK && number >= COMMAND_BASE &&
                 number < COMMAND_BASE + SET_SLOT + FIXED_SLOTS;
    if (!require(probe, whole, "number attribute is damaged")) return REFUSED;
    check_payload(probe, attributes);
    Command command = number - COMMAND_BASE;
    if (command == HELLO) trace(probe, "notify hello");
    else if (command == ACTIVATED) on_activated(probe);
    else obey_as_processor(probe, command, value);
    return OK;
}

static Result connect_peer(void *self, void *other) {
    Probe *probe = ui_call(self, "connect");
    trace(probe, "connect");
    if (!require(probe, probe->class->role != WHOLE, "single component was connected") ||
        !require(probe, other && !probe->peer, "connected twice or to null"))
        return REFUSED;
    probe->peer = other;
    CALL(probe->peer, retain);
    send_message(probe, HELLO, 0);
    return OK;
}

static Result disconnect_peer(void *self, void *other) {
    Probe *probe = ui_call(self, "disconnect");
    trace(probe, "disconnect");
    require(probe, !probe->dsp.active, "disconnect while active");
    if (!require(probe, other && other == probe->peer, "disconnect from a stranger"))
        return REFUSED;
    CALL(probe->peer, release);
    probe->peer = NULL;
    return OK;
}

const ConnectionMethods connection_methods = {FACET_METHODS, connect_peer, disconnect_peer, notify};
