/* Habits of real plug-ins, which PROBE_HABITS chooses, and the loading in the background. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "probe.h"

enum { POLL_MICROSECONDS = 1000, READ_MICROSECONDS = 20000 };

Habits read_habits(void) {
    const char *names = getenv("PROBE_HABITS");
    if (!names) names = "";
    return (Habits){
        .idle_flush = strstr(names, "idle-flush"),
        .background = strstr(names, "background"),
        .whole_blocks = strstr(names, "whole-blocks"),
        .log_controllers = strstr(names, "log-controllers"),
        .automatable_controllers = strstr(names, "automatable-controllers"),
        .eager_state = strstr(names, "eager-state"),
        .normalized_plain = strstr(names, "normalized-plain"),
        .linear_plain = strstr(names, "linear-plain"),
        .naive_parser = strstr(names, "naive-parser"),
        .six_decimals = strstr(names, "six-decimals"),
        .unmapped_bypass = strstr(names, "unmapped-bypass"),
        .late_range = strstr(names, "late-range"),
        .swapped_version = strstr(names, "swapped-version"),
    };
}

bool advance_loading(Probe *probe, Loading from) {
    int expected = from;
    return atomic_compare_exchange_strong(&probe->loader.stage, &expected, from + 1);
}

static void *read_file(void *argument) {
    Probe *probe = argument;
    while (probe->loader.stage == LOAD_WANTED) usleep(POLL_MICROSECONDS);
    usleep(READ_MICROSECONDS);
    advance_loading(probe, LOAD_ASKED);
    return NULL;
}

void stop_loading(Probe *probe) {
    Loader *loader = &probe->loader;
    loader->stage = LOAD_NOTHING;
    if (loader->has_thread) pthread_join(loader->thread, NULL);
    loader->has_thread = false;
}

void start_loading(Probe *probe) {
    stop_loading(probe);
    probe->loader.stage = LOAD_WANTED;
    probe->loader.has_thread = !pthread_create(&probe->loader.thread, NULL, read_file, probe);
}
