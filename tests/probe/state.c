/* The component's state (a header, then a double for each saved slot) and the controller's. */
#include <stdlib.h>
#include <string.h>

#include "probe.h"

typedef struct {
    char magic[4];
    int32_t version, revision, slots;
} Header;
typedef struct {
    char magic[4];
    int32_t selected_unit;
} ControllerState;

static bool write_all(Probe *probe, Stream *stream, const void *bytes, int32_t size) {
    int32_t done = 0;
    return require(probe, stream && CALL(stream, write, bytes, size, &done) == OK && done == size,
                   "state stream refuses a write");
}

static bool read_all(Stream *stream, void *bytes, int32_t size) {
    int32_t done = 0;
    return stream && CALL(stream, read, bytes, size, &done) == OK && done == size;
}

static int saved_slots(const Probe *probe) {
    return probe->class->many ? probe->slots : FIXED_SLOTS;
}

static bool is_saved(const Probe *probe, int slot) {
    return slot != ACTION && has_slot(probe, slot) && !(parameter(probe, slot)->flags & READ_ONLY);
}

/* Returns header->slots values for the caller to free, or null for a state it cannot read. */
static double *read_state(Probe *probe, Stream *stream, Header *header) {
    bool known = read_all(stream, header, sizeof *header) && !memcmp(header->magic, "PRBE", 4);
    if (!require(probe, known, "component state is foreign or not rewound")) return NULL;
    if (header->version > PROBE_VERSION || header->slots < FIXED_SLOTS) return NULL;
    if (header->slots > saved_slots(probe)) header->slots = saved_slots(probe);
    double *values = calloc(header->slots, sizeof *values);
    if (!values || !require(probe, read_all(stream, values, header->slots * sizeof *values),
                            "component state is truncated")) {
        free(values);
        return NULL;
    }
    values[STEPS] = from_plain(STEPS, values[STEPS] * steps_in_version(header->version));
    return values;
}

Result get_processor_state(void *self, Stream *stream) {
    Probe *probe = ui_call(self, "getState");
    Dsp *dsp = &probe->dsp;
    trace(probe, "getState");
    if (dsp->fault == DO_CRASH_STATE) crash();
    if (dsp->fault == DO_HANG_STATE) hang();
    Header header = {{'P', 'R', 'B', 'E'}, PROBE_VERSION, dsp->revision, saved_slots(probe)};
    double *values = calloc(header.slots, sizeof *values);
    if (!values) return REFUSED;
    pthread_mutex_lock(&dsp->lock);
    for (int slot = 0; slot < header.slots; slot++)
        if (is_saved(probe, slot)) values[slot] = dsp->tracks[slot].value;
    values[LATENCY] = from_plain(LATENCY, dsp->latency_step);
    pthread_mutex_unlock(&dsp->lock);
    bool written = write_all(probe, stream, &header, sizeof header) &&
                   write_all(probe, stream, values, header.slots * sizeof *values);
    free(values);
    return written ? OK : REFUSED;
}

Result set_processor_state(void *self, Stream *stream) {
    Probe *probe = ui_call(self, "setState");
    Dsp *dsp = &probe->dsp;
    trace(probe, "setState");
    if (probe->habits.eager_state && !dsp->setup.rate) crash();
    Header header;
    double *values = read_state(probe, stream, &header);
    if (!values) return REFUSED;
    pthread_mutex_lock(&dsp->lock);
    for (int slot = 0; slot < header.slots; slot++) {
        if (is_saved(probe, slot)) dsp->tracks[slot].value = values[slot];
        dsp->tracks[slot].idle = false;
    }
    dsp->latency_step = step_of(LATENCY, values[LATENCY]);
    dsp->revision = header.revision;
    allow_resend(probe);
    pthread_mutex_unlock(&dsp->lock);
    free(values);
    if (probe->habits.background && uses_run_loop(probe)) start_loading(probe);
    return OK;
}

Result set_component_state(void *self, Stream *stream) {
    Probe *probe = ui_call(self, "setComponentState");
    Editor *editor = &probe->editor;
    trace(probe, "setComponentState");
    Header header;
    double *values = read_state(probe, stream, &header);
    if (!values) return REFUSED;
    bool remaps = header.version < PROBE_VERSION || getenv("PROBE_ALWAYS_REMAP");
    int32_t flags = remaps ? ID_MAPPING_CHANGED : 0;
    if (step_of(LATENCY, values[LATENCY]) != step_of(LATENCY, editor->values[LATENCY]))
        flags |= LATENCY_CHANGED;
    for (int slot = 0; slot < header.slots; slot++)
        if (is_saved(probe, slot)) editor->values[slot] = values[slot];
    editor->has_component_state = true;
    arm_late_edit(probe);
    free(values);
    if (flags) restart(probe, flags);
    return OK;
}

Result get_controller_state(void *self, Stream *stream) {
    Probe *probe = ui_call(self, "getControllerState");
    trace(probe, "getControllerState");
    ControllerState state = {{'P', 'R', 'B', 'C'}, probe->editor.selected_unit};
    return write_all(probe, stream, &state, sizeof state) ? OK : REFUSED;
}

Result set_controller_state(void *self, Stream *stream) {
    Probe *probe = ui_call(self, "setControllerState");
    trace(probe, "setControllerState");
    require(probe, probe->editor.has_component_state, "controller state before setComponentState");
    ControllerState state;
    bool known = read_all(stream, &state, sizeof state) && !memcmp(state.magic, "PRBC", 4);
    if (!require(probe, known, "controller state is foreign or not rewound")) return REFUSED;
    probe->editor.selected_unit = state.selected_unit;
    return OK;
}
