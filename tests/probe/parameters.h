/* Parameters live in slots, which are the same in every variant; their IDs are not. */
#pragma once
#include "abi.h"

#ifndef PROBE_VERSION
#define PROBE_VERSION 1
#endif
#ifndef PROBE_SUCCESSOR
#define PROBE_SUCCESSOR 0
#endif

typedef struct Probe Probe;

/* Slots from FIXED_SLOTS on are the extras: MIDI controllers, or the bulk of Probe Many. */
enum {
    LEVEL,
    OTHER,
    STEPS,
    GAIN,
    ANGLE,
    METER,
    HIDDEN,
    MANUAL,
    BYPASS,
    PROGRAM,
    SIGNAL,
    LATENCY,
    TAIL,
    ACTION,
    ADDED,
    FIXED_SLOTS,
    NO_SLOT = -1,
};
enum { ROOT_UNIT, CURVES_UNIT, SHAPE_UNIT, TESTING_UNIT };

typedef enum {
    SIGNAL_CURVES,
    SIGNAL_STEPS,
    SIGNAL_THROUGH,
    SIGNAL_THROUGH_CURVE,
    SIGNAL_SIDE_CHAIN,
    SIGNAL_POSITION,
    SIGNAL_TEMPO,
    SIGNAL_TRANSPORT,
    SIGNAL_NAN,
    SIGNAL_NOTES,
    SIGNAL_GAIN,
    SIGNAL_MANUAL,
    SIGNALS,
} Signal;

typedef enum {
    DO_NOTHING,
    DO_VALUES,
    DO_TITLES,
    DO_IO,
    DO_BUS_TITLES,
    DO_MIDI_ASSIGNMENT,
    DO_RELOAD,
    DO_PASS_ON,
    DO_TWO_FLAGS,
    DO_OTHER_THREAD,
    DO_RESTART_LOOP,
    DO_EDIT,
    DO_PERFORM_ONLY,
    DO_GROUP_EDIT,
    DO_DIRTY,
    DO_ECHO,
    DO_RUN_LOOP_EDIT,
    DO_LATE_EDIT,
    DO_UNLISTED_EDIT,
    DO_CRASH_PROCESS,
    DO_HANG_PROCESS,
    DO_CRASH_STATE,
    DO_HANG_STATE,
    ACTIONS,
} Action;

typedef struct {
    const char *title;
    int32_t flags, unit;
    double initial;
    int32_t steps;
    const char *const *labels;
} Parameter;

/* A program sets the first slots: level, other and steps. */
enum { PROGRAMS = 3, PROGRAM_SLOTS = 3 };
double program_value(int program, int slot);

const Parameter *parameter(const Probe *, int slot);
int count_slots(const Probe *);
bool has_slot(const Probe *, int slot);
double initial_value(const Probe *, int slot);
uint32_t first_version_id(int slot);
uint32_t slot_id(int slot);
int find_slot(const Probe *, uint32_t id);
int step_of(int slot, double value);
int steps_in_version(int version);
double to_plain(int slot, double value);
double from_plain(int slot, double plain);
