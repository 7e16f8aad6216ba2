/* IEditController and IEditControllerHostEditing. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "probe.h"

static int known_slot(Probe *probe, uint32_t id) {
    int slot = find_slot(probe, id);
    require(probe, slot != NO_SLOT, "controller asked about an unknown parameter");
    return slot;
}

static int32_t count_parameters(void *self) {
    Probe *probe = ui_call(self, "getParameterCount");
    require(probe, probe->class->role == WHOLE || probe->peer, "parameters read before connect");
    return probe->editor.listed_count;
}

static void write_title(const Probe *probe, int slot, Text out) {
    const char *name = parameter(probe, slot)->title;
    if (slot == LEVEL && probe->editor.retitled) name = "Loudness";
    int extra = slot - FIXED_SLOTS;
    char title[TEXT_SIZE];
    if (extra < 0) snprintf(title, sizeof title, "%s", name);
    else if (probe->class->many) snprintf(title, sizeof title, "%s %d", name, extra);
    else
        snprintf(title, sizeof title, "%s %d|%d", name, extra / MIDI_CONTROLLERS,
                 extra % MIDI_CONTROLLERS);
    widen(out, TEXT_SIZE, title);
}

static Result get_parameter(void *self, int32_t index, ParameterInfo *info) {
    Probe *probe = ui_call(self, "getParameterInfo");
    if (!require(probe, index >= 0 && index < probe->editor.listed_count, "no such parameter"))
        return INVALID_ARGUMENT;
    int slot = probe->editor.listed[index];
    const Parameter *entry = parameter(probe, slot);
    *info = (ParameterInfo){.id = slot_id(slot),
                            .steps = entry->steps,
                            .unit = entry->unit,
                            .initial = initial_value(probe, slot),
                            .flags = entry->flags};
    write_title(probe, slot, info->title);
    write_title(probe, slot, info->short_title);
    widen(info->units, TEXT_SIZE, slot == GAIN ? "dB" : slot == ANGLE ? "deg" : "");
    return OK;
}

static Result to_text(void *self, uint32_t id, double value, Text out) {
    Probe *probe = ui_call(self, "getParamStringByValue");
    int slot = known_slot(probe, id);
    if (slot == NO_SLOT) return INVALID_ARGUMENT;
    const char *const *labels = parameter(probe, slot)->labels;
    char number[TEXT_SIZE];
    int stretch = probe->habits.late_range && slot == ANGLE && !probe->dsp.active ? 2 : 1;
    int decimals = probe->habits.six_decimals ? 6 : slot == GAIN || slot == ANGLE ? 1 : 3;
    snprintf(number, sizeof number, "%.*f", decimals, stretch * to_plain(slot, value));
    if (probe->habits.six_decimals && slot == LATENCY) {
        snprintf(number, sizeof number, "%s.000000", labels[step_of(slot, value)]);
        labels = NULL;
    }
    widen(out, TEXT_SIZE, labels ? labels[step_of(slot, value)] : number);
    return OK;
}

static Result from_text(void *self, uint32_t id, const char16_t *wide, double *value) {
    Probe *probe = ui_call(self, "getParamValueByString");
    int slot = known_slot(probe, id);
    if (slot == NO_SLOT) return INVALID_ARGUMENT;
    const Parameter *entry = parameter(probe, slot);
    char text[TEXT_SIZE], *end;
    narrow(text, wide);
    for (int step = 0; entry->labels && step <= entry->steps; step++) {
        if (strcasecmp(text, entry->labels[step])) continue;
        *value = from_plain(slot, step);
        return OK;
    }
    double plain = strtod(text, &end);
    if (entry->labels || end == text) return REFUSED;
    *value = probe->habits.naive_parser ? fmin(fmax(plain, 0), 1) : from_plain(slot, plain);
    return OK;
}

static double normalized_to_plain(void *self, uint32_t id, double value) {
    Probe *probe = ui_call(self, "normalizedParamToPlain");
    int slot = known_slot(probe, id);
    if (slot == NO_SLOT || probe->habits.normalized_plain) return value;
    double plain = to_plain(slot, value);
    return slot == GAIN && probe->habits.linear_plain ? pow(10, plain / 20) : plain;
}

static double plain_to_normalized(void *self, uint32_t id, double plain) {
    Probe *probe = ui_call(self, "plainParamToNormalized");
    int slot = known_slot(probe, id);
    if (slot == NO_SLOT || probe->habits.normalized_plain) return plain;
    return from_plain(slot, slot == GAIN && probe->habits.linear_plain ? 20 * log10(plain) : plain);
}

static double get_value(void *self, uint32_t id) {
    Probe *probe = ui_call(self, "getParamNormalized");
    int slot = known_slot(probe, id);
    if (slot == LEVEL) continue_restart_loop(probe);
    return slot == NO_SLOT ? 0 : probe->editor.values[slot];
}

static void on_new_step(Probe *probe, int slot, int step) {
    if (slot == ACTION) act(probe);
    if (slot == PROGRAM) arm_late_edit(probe);
    if (slot == PROGRAM)
        for (int target = 0; target < PROGRAM_SLOTS; target++)
            probe->editor.values[target] = program_value(step, target);
    if (slot == LATENCY) {
        /* The restart may overtake the queue, so the processor is told directly. */
        tell_processor(probe, WANT_LATENCY, step);
        restart(probe, LATENCY_CHANGED);
    }
}

static Result set_value(void *self, uint32_t id, double value) {
    Probe *probe = ui_call(self, "setParamNormalized");
    int slot = known_slot(probe, id);
    if (slot == NO_SLOT ||
        !require(probe, value >= 0 && value <= 1, "controller value outside 0..1"))
        return INVALID_ARGUMENT;
    double before = probe->editor.values[slot];
    probe->editor.values[slot] = value;
    if (slot == MANUAL && value != before)
        require(probe, probe->editor.host_edits, "manual edit without beginEditFromHost");
    if (slot == LEVEL) echo_level(probe);
    if (parameter(probe, slot)->steps && step_of(slot, value) != step_of(slot, before))
        on_new_step(probe, slot, step_of(slot, value));
    return OK;
}

static Result set_handler(void *self, Handler *handler) {
    Probe *probe = handler ? ui_call(self, "setComponentHandler") : owner(self);
    trace(probe, "setComponentHandler %d", handler != NULL);
    join_restarter(probe);
    if (handler) CALL(handler, retain);
    if (probe->editor.handler) CALL(probe->editor.handler, release);
    probe->editor.handler = handler;
    return OK;
}

static void *create_view(void *self UNUSED, const char *name UNUSED) { return NULL; }

static Result begin_host_edit(void *self, uint32_t id) {
    Probe *probe = ui_call(self, "beginEditFromHost");
    if (known_slot(probe, id) == MANUAL) probe->editor.host_edits++;
    return OK;
}

static Result end_host_edit(void *self, uint32_t id) {
    Probe *probe = ui_call(self, "endEditFromHost");
    if (known_slot(probe, id) == MANUAL &&
        require(probe, probe->editor.host_edits, "endEditFromHost without its begin"))
        probe->editor.host_edits--;
    return OK;
}

const ControllerMethods controller_methods = {
    FACET_METHODS,
    initialize,
    terminate,
    set_component_state,
    set_controller_state,
    get_controller_state,
    count_parameters,
    get_parameter,
    to_text,
    from_text,
    normalized_to_plain,
    plain_to_normalized,
    get_value,
    set_value,
    set_handler,
    create_view,
};
const HostEditingMethods host_editing_methods = {FACET_METHODS, begin_host_edit, end_host_edit};
