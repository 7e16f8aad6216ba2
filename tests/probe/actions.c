/* What the controller does to the host when the action parameter changes. */
#include <stdlib.h>

#include "probe.h"

static const double NEW_LEVEL = 0.75, NEW_OTHER = 0.25;

static Action current_action(const Probe *probe) {
    return step_of(ACTION, probe->editor.values[ACTION]);
}

static Handler *handler(Probe *probe) {
    require(probe, probe->editor.handler, "no component handler");
    return probe->editor.handler;
}

void restart(Probe *probe, int32_t flags) {
    if (handler(probe)) CALL(probe->editor.handler, restart, flags);
}

void continue_restart_loop(Probe *probe) {
    if (current_action(probe) == DO_RESTART_LOOP) restart(probe, VALUES_CHANGED | LATENCY_CHANGED);
}

static void *restart_from_thread(void *probe) {
    restart(probe, VALUES_CHANGED);
    return NULL;
}

void join_restarter(Probe *probe) {
    if (probe->editor.has_restarter) pthread_join(probe->editor.restarter, NULL);
    probe->editor.has_restarter = false;
}

static void start_restarter(Probe *probe) {
    join_restarter(probe);
    probe->editor.has_restarter =
        pthread_create(&probe->editor.restarter, NULL, restart_from_thread, probe) == 0;
}

/* Both halves change, as if a preset were loaded in the plug-in's own window. */
static void change_level_quietly(Probe *probe) {
    probe->editor.values[LEVEL] = NEW_LEVEL;
    tell_processor(probe, SET_SLOT + LEVEL, NEW_LEVEL);
}

/* Only the controller changes. Carrying the value to the processor is the host's job. */
static void perform(Probe *probe, int slot, double value) {
    probe->editor.values[slot] = value;
    if (handler(probe)) CALL(probe->editor.handler, perform_edit, slot_id(slot), value);
}

static void gesture(Probe *probe, int slot, double value) {
    if (!handler(probe)) return;
    CALL(probe->editor.handler, begin_edit, slot_id(slot));
    perform(probe, slot, value);
    CALL(probe->editor.handler, end_edit, slot_id(slot));
}

void edit_level(Probe *probe) { gesture(probe, LEVEL, NEW_LEVEL); }

void echo_level(Probe *probe) {
    if (current_action(probe) == DO_ECHO) perform(probe, OTHER, probe->editor.values[LEVEL]);
}

void arm_late_edit(Probe *probe) {
    if (current_action(probe) == DO_LATE_EDIT) probe->editor.edit_due = true;
}

static void act_through_handler2(Probe *probe, Action action) {
    Handler2 *host = query(handler(probe), IID_HANDLER2);
    if (!require(probe, host, "handler lacks IComponentHandler2")) return;
    if (action == DO_DIRTY) {
        tell_processor(probe, REVISE, 0);
        CALL(host, set_dirty, true);
    } else {
        CALL(host, start_group);
        edit_level(probe);
        gesture(probe, OTHER, NEW_OTHER);
        CALL(host, finish_group);
    }
    CALL(host, release);
}

void act(Probe *probe) {
    Editor *editor = &probe->editor;
    Action action = current_action(probe);
    trace(probe, "action %s", parameter(probe, ACTION)->labels[action]);
    tell_processor(probe, ARM_FAULT, action >= DO_CRASH_PROCESS ? action : DO_NOTHING);
    switch (action) {
    case DO_VALUES:
        change_level_quietly(probe);
        restart(probe, VALUES_CHANGED);
        break;
    case DO_TITLES:
        editor->retitled = true;
        restart(probe, TITLES_CHANGED);
        break;
    case DO_IO:
        tell_processor(probe, TOGGLE_MONO, 0);
        restart(probe, IO_CHANGED);
        break;
    case DO_BUS_TITLES:
        tell_processor(probe, RENAME_BUSES, 0);
        restart(probe, IO_TITLES_CHANGED);
        break;
    case DO_MIDI_ASSIGNMENT:
        editor->midi_swapped = true;
        restart(probe, MIDI_CHANGED);
        break;
    case DO_RELOAD:
        setenv(RELOAD_MARK, "1", true);
        restart(probe, RELOAD_COMPONENT);
        break;
    case DO_TWO_FLAGS:
        change_level_quietly(probe);
        editor->retitled = true;
        restart(probe, VALUES_CHANGED);
        restart(probe, TITLES_CHANGED);
        break;
    case DO_OTHER_THREAD:
        change_level_quietly(probe);
        start_restarter(probe);
        break;
    case DO_PASS_ON:
        restart(probe, ROUTING_CHANGED);
        break;
    case DO_RESTART_LOOP:
        continue_restart_loop(probe);
        break;
    case DO_EDIT:
        edit_level(probe);
        break;
    case DO_PERFORM_ONLY:
        perform(probe, LEVEL, NEW_LEVEL);
        break;
    case DO_RUN_LOOP_EDIT:
        editor->edit_due = true;
        break;
    case DO_UNLISTED_EDIT:
        if (probe->slots > FIXED_SLOTS) gesture(probe, FIXED_SLOTS, 1);
        break;
    case DO_GROUP_EDIT:
    case DO_DIRTY:
        act_through_handler2(probe, action);
        break;
    default:
        break;
    }
}
