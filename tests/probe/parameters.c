/* The table of parameters, their IDs and their plain values. */
#include <math.h>
#include <stdlib.h>

#include "probe.h"

enum { FIRST_EXTRA_ID = 1000, SUCCESSOR_ID_BASE = 100, DEFAULT_MANY = 2000 };
enum { CHOICE = CAN_AUTOMATE | IS_LIST, STEP_COUNT = PROBE_VERSION == 1 ? 3 : 4 };
static const double FLOOR_DB = -60, RANGE_DB = 80;

static const char *const step_labels[] = {"One", "Two", "Three", "Four", "Five"};
static const char *const bypass_labels[] = {"Off", "On"};
static const char *const program_labels[PROGRAMS] = {"Init", "Quiet", "Loud"};
static const char *const latency_labels[] = {"0", "64", "480", "5000"};
static const char *const tail_labels[] = {"None", "4800", "Infinite"};
static const char *const signal_labels[SIGNALS] = {
    "Curves",     "Steps",    "Through", "Through Plus Curve",
    "Side Chain", "Position", "Tempo",   "Transport",
    "NaN",        "Notes",    "Gain",    "Manual",
};
static const char *const action_labels[ACTIONS] = {
    "None",          "Values",          "Titles",        "IO",
    "Bus Titles",    "MIDI Assignment", "Reload",        "Pass On",
    "Two Flags",     "Other Thread",    "Restart Loop",  "Edit",
    "Perform Only",  "Group Edit",      "Dirty",         "Echo",
    "Run Loop Edit", "Late Edit",       "Unlisted Edit", "Crash Process",
    "Hang Process",  "Crash State",     "Hang State",
};

#define LABELS(labels) COUNT(labels) - 1, labels
static const Parameter fixed[FIXED_SLOTS] = {
    [LEVEL] = {"Level", CAN_AUTOMATE, CURVES_UNIT, 0.5, 0, NULL},
    [OTHER] = {"Other", CAN_AUTOMATE, CURVES_UNIT, 0, 0, NULL},
    [STEPS] = {"Steps", CHOICE, CURVES_UNIT, 0, STEP_COUNT, step_labels},
    [GAIN] = {"Gain", CAN_AUTOMATE, SHAPE_UNIT, 0.5625, 0, NULL},
    [ANGLE] = {"Angle", CAN_AUTOMATE | WRAP_AROUND, SHAPE_UNIT, 0, 0, NULL},
    [METER] = {"Meter", READ_ONLY, ROOT_UNIT, 0, 0, NULL},
    [HIDDEN] = {"Hidden", READ_ONLY | IS_HIDDEN, ROOT_UNIT, 0, 0, NULL},
    [MANUAL] = {"Manual", 0, ROOT_UNIT, 0, 0, NULL},
    [BYPASS] = {"Bypass", CAN_AUTOMATE | IS_BYPASS, ROOT_UNIT, 0, LABELS(bypass_labels)},
    [PROGRAM] = {"Program", IS_LIST | IS_PROGRAM, ROOT_UNIT, 0, LABELS(program_labels)},
    [SIGNAL] = {"Signal", CHOICE, TESTING_UNIT, 0, LABELS(signal_labels)},
    [LATENCY] = {"Latency", CHOICE, TESTING_UNIT, 0, LABELS(latency_labels)},
    [TAIL] = {"Tail", CHOICE, TESTING_UNIT, 0, LABELS(tail_labels)},
    [ACTION] = {"Action", CHOICE, TESTING_UNIT, 0, LABELS(action_labels)},
    [ADDED] = {"Added", CAN_AUTOMATE, ROOT_UNIT, 0, 0, NULL},
};

const Parameter *parameter(const Probe *probe, int slot) {
    static const Parameter controller = {.title = "MIDI CC"};
    static const Parameter extra = {.title = "Extra", .flags = CAN_AUTOMATE};
    static const Parameter automatable = {.title = "MIDI CC", .flags = CAN_AUTOMATE};
    if (slot < FIXED_SLOTS) return &fixed[slot];
    if (probe->habits.automatable_controllers && !probe->class->many) return &automatable;
    return probe->class->many ? &extra : &controller;
}

double program_value(int program, int slot) {
    static const double values[PROGRAMS][PROGRAM_SLOTS] = {
        {0.5, 0, 0}, {0.125, 0.25, 1.0 / STEP_COUNT}, {0.875, 0.75, 2.0 / STEP_COUNT}};
    return values[program][slot];
}

bool has_slot(const Probe *probe, int slot) {
    if (slot == BYPASS) return !probe->class->no_bypass;
    return slot != ANGLE || PROBE_VERSION == 1;
}

int count_slots(const Probe *probe) {
    if (probe->class->layout == INSTRUMENT) return FIXED_SLOTS + MIDI_CHANNELS * MIDI_CONTROLLERS;
    if (!probe->class->many) return FIXED_SLOTS;
    const char *wanted = getenv("PROBE_PARAMETERS");
    int extras = wanted ? atoi(wanted) : DEFAULT_MANY;
    for (int slot = 0; slot < ADDED; slot++) extras -= has_slot(probe, slot);
    return FIXED_SLOTS + (extras > 0 ? extras : 0);
}

double initial_value(const Probe *probe, int slot) {
    if (slot == SIGNAL && probe->class->layout == INSTRUMENT) return from_plain(slot, SIGNAL_NOTES);
    return parameter(probe, slot)->initial;
}

uint32_t first_version_id(int slot) { return slot == OTHER ? INT32_MAX : slot; }

uint32_t slot_id(int slot) {
    if (slot >= FIXED_SLOTS) return FIRST_EXTRA_ID + slot - FIXED_SLOTS;
    if (PROBE_SUCCESSOR) return SUCCESSOR_ID_BASE + slot;
    if (PROBE_VERSION == 2 && slot <= OTHER) return first_version_id(slot == LEVEL ? OTHER : LEVEL);
    return first_version_id(slot);
}

int find_slot(const Probe *probe, uint32_t id) {
    uint32_t extra = id - FIRST_EXTRA_ID;
    if (extra < (uint32_t)(probe->slots - FIXED_SLOTS)) return FIXED_SLOTS + extra;
    for (int slot = 0; slot < FIXED_SLOTS; slot++)
        if (slot_id(slot) == id && has_slot(probe, slot)) return slot;
    return NO_SLOT;
}

int steps_in_version(int version) { return version == 1 ? 3 : 4; }

int step_of(int slot, double value) {
    int steps = fixed[slot].steps;
    return value >= 1 ? steps : value > 0 ? (int)(value * (steps + 1)) : 0;
}

double to_plain(int slot, double value) {
    if (slot == GAIN) return FLOOR_DB + RANGE_DB * sqrt(value);
    if (slot == ANGLE) return 360 * value;
    return slot < FIXED_SLOTS && fixed[slot].steps ? step_of(slot, value) : value;
}

double from_plain(int slot, double plain) {
    double value = plain;
    if (slot == GAIN) value = pow(fmax(plain - FLOOR_DB, 0) / RANGE_DB, 2);
    else if (slot == ANGLE) value = plain / 360;
    else if (slot < FIXED_SLOTS && fixed[slot].steps) value = round(plain) / fixed[slot].steps;
    return fmin(fmax(value, 0), 1);
}
