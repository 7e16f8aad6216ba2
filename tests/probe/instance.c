/* An instance's memory, reference count and interfaces. */
#include <stdlib.h>
#include <string.h>

#include "probe.h"

atomic_int live_instances, live_processor_halves;

static const struct {
    const uint8_t *iid;
    const void *methods;
} interfaces[FACETS] = {
    [AS_COMPONENT] = {IID_COMPONENT, &component_methods},
    [AS_PROCESSOR] = {IID_PROCESSOR, &processor_methods},
    [AS_REQUIREMENTS] = {IID_REQUIREMENTS, &requirements_methods},
    [AS_CONTROLLER] = {IID_CONTROLLER, &controller_methods},
    [AS_CONNECTION] = {IID_CONNECTION, &connection_methods},
    [AS_HOST_EDITING] = {IID_HOST_EDITING, &host_editing_methods},
    [AS_MIDI_MAPPING] = {IID_MIDI_MAPPING, &midi_mapping_methods},
    [AS_UNITS] = {IID_UNITS, &units_methods},
    [AS_REMAP] = {IID_REMAP, &remap_methods},
    [AS_COMPATIBILITY] = {IID_COMPATIBILITY, &compatibility_methods},
    [AS_TIMER] = {IID_TIMER_HANDLER, &timer_methods},
    [AS_FD_HANDLER] = {IID_FD_HANDLER, &fd_handler_methods},
};

static bool offers(const Probe *probe, int facet) {
    Role role = probe->class->role;
    switch (facet) {
    case AS_COMPONENT:
    case AS_PROCESSOR:
    case AS_REQUIREMENTS:
        return has_processor(probe);
    case AS_CONNECTION:
        return role == PROCESSOR_HALF || has_controller(probe);
    case AS_MIDI_MAPPING:
        return probe->class->layout == INSTRUMENT;
    case AS_REMAP:
        return has_controller(probe) && (PROBE_VERSION > 1 || PROBE_SUCCESSOR);
    case AS_COMPATIBILITY:
        return role == COMPATIBILITY_LIST;
    case AS_TIMER:
    case AS_FD_HANDLER:
        return uses_run_loop(probe);
    default:
        return has_controller(probe);
    }
}

static bool answers_to(int facet, const uint8_t *iid) {
    if (same_id(iid, IID_PLUGIN_BASE)) return facet == AS_COMPONENT || facet == AS_CONTROLLER;
    return same_id(iid, IID_UNKNOWN) || same_id(iid, interfaces[facet].iid);
}

Result facet_query(void *self, const uint8_t *iid, void **object) {
    Probe *probe = owner(self);
    for (int facet = 0; facet < FACETS; facet++) {
        if (!offers(probe, facet) || !answers_to(facet, iid)) continue;
        facet_retain(self);
        *object = &probe->facets[facet];
        return OK;
    }
    *object = NULL;
    return NO_INTERFACE;
}

uint32_t facet_retain(void *self) { return ++owner(self)->references; }

uint32_t facet_release(void *self) {
    Probe *probe = owner(self);
    uint32_t left = --probe->references;
    if (left) return left;
    require(probe, !probe->initialized, "released without terminate");
    join_restarter(probe);
    if (probe->editor.handler) CALL(probe->editor.handler, release);
    pthread_mutex_destroy(&probe->dsp.lock);
    free(probe->dsp.tracks);
    free(probe->dsp.curves);
    free(probe->editor.values);
    free(probe->editor.listed);
    free(probe->log);
    live_processor_halves -= probe->class->role == PROCESSOR_HALF;
    free(probe);
    live_instances--;
    return 0;
}

static void *allocate(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (!memory) abort();
    return memory;
}

static void create_parameters(Probe *probe) {
    Editor *editor = &probe->editor;
    bool reloaded = has_controller(probe) && getenv(RELOAD_MARK);
    if (reloaded) unsetenv(RELOAD_MARK);
    probe->slots = count_slots(probe);
    probe->dsp.tracks = allocate(probe->slots, sizeof(Track));
    editor->values = allocate(probe->slots, sizeof(double));
    editor->listed = allocate(probe->slots, sizeof(int));
    for (int slot = 0; slot < probe->slots; slot++) {
        probe->dsp.tracks[slot].value = editor->values[slot] = initial_value(probe, slot);
        if (slot == ADDED ? reloaded : has_slot(probe, slot))
            editor->listed[editor->listed_count++] = slot;
    }
}

Result create_instance(const Class *class, const uint8_t *iid, void **object) {
    Probe *probe = allocate(1, sizeof *probe);
    live_instances++;
    live_processor_halves += class->role == PROCESSOR_HALF;
    probe->class = class;
    probe->references = 1;
    probe->habits = read_habits();
    const char *log = getenv("PROBE_LOG");
    probe->log = log ? strdup(log) : NULL;
    for (int facet = 0; facet < FACETS; facet++)
        probe->facets[facet] = (Facet){interfaces[facet].methods, probe};
    pthread_mutex_init(&probe->dsp.lock, NULL);
    create_parameters(probe);
    reset_arrangements(probe);
    Result result = facet_query(probe->facets, iid, object);
    facet_release(probe->facets);
    return result;
}
