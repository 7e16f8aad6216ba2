/* From MIDI controllers, and from an older plug-in's IDs, to this one's parameters. */
#include "probe.h"

static Result get_midi_assignment(void *self, int32_t bus, int16_t channel, int16_t controller,
                                  uint32_t *id) {
    Probe *probe = ui_call(self, "getMidiControllerAssignment");
    bool valid = bus == 0 && channel >= 0 && channel < MIDI_CHANNELS && controller >= 0 &&
                 controller < MIDI_CONTROLLERS;
    if (!require(probe, valid, "MIDI controller out of range")) return REFUSED;
    if (probe->editor.midi_swapped && (controller == 1 || controller == 2))
        controller = 3 - controller;
    *id = slot_id(FIXED_SLOTS + channel * MIDI_CONTROLLERS + controller);
    return OK;
}

/* Whether this class takes over the first version of that one. */
static bool replaces(const Probe *probe, const uint8_t *old_class) {
    static const uint8_t first[16] = CLASS_ID(PROBE_CLASS), split[16] = CLASS_ID(SPLIT_CLASS);
    if (PROBE_SUCCESSOR) return same_id(old_class, first);
    return same_id(old_class, probe->class->role == CONTROLLER_HALF ? split : probe->class->id);
}

static Result get_compatible_id(void *self, const uint8_t *old_class, uint32_t old, uint32_t *id) {
    Probe *probe = ui_call(self, "getCompatibleParamID");
    if (!replaces(probe, old_class)) return REFUSED;
    for (int slot = 0; slot < probe->slots; slot++) {
        uint32_t former = slot < FIXED_SLOTS ? first_version_id(slot) : slot_id(slot);
        if (former != old || !has_slot(probe, slot)) continue;
        if (slot == BYPASS && probe->habits.unmapped_bypass) continue;
        *id = slot_id(slot);
        return OK;
    }
    return REFUSED;
}

static Result write_compatibility(void *self, Stream *stream) {
    static const char json[] =
        "[{\"New\": \"506C75677769726550726F620000000B\","
        " \"Old\": [\"506C75677769726550726F6200000001\"]}]";
    trace(owner(self), "getCompatibilityJSON");
    int32_t done;
    return CALL(stream, write, json, sizeof json - 1, &done);
}

const MidiMappingMethods midi_mapping_methods = {FACET_METHODS, get_midi_assignment};
const RemapMethods remap_methods = {FACET_METHODS, get_compatible_id};
const CompatibilityMethods compatibility_methods = {FACET_METHODS, write_compatibility};
