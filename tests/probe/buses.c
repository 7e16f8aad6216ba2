/* Buses and the negotiation of their arrangements. */
#include <stdio.h>

#include "probe.h"

static bool mono_only(const Probe *probe) {
    return probe->class->layout == MONO_ONLY || probe->dsp.forced_mono;
}

void reset_arrangements(Probe *probe) {
    uint64_t (*arrangement)[2] = probe->dsp.arrangement;
    arrangement[INPUT][MAIN] = mono_only(probe) || probe->class->layout == WIDENER ? MONO : STEREO;
    arrangement[OUTPUT][MAIN] = mono_only(probe) ? MONO : STEREO;
    arrangement[INPUT][AUX] = arrangement[OUTPUT][AUX] = STEREO;
}

int audio_buses(const Probe *probe, int direction) {
    if (probe->class->layout == INSTRUMENT) return direction == OUTPUT;
    return probe->class->layout == ANY_WIDTH ? 2 : 1;
}

static int buses(const Probe *probe, int media, int direction) {
    if (direction != INPUT && direction != OUTPUT) return 0;
    if (media == AUDIO) return audio_buses(probe, direction);
    return media == EVENTS && direction == INPUT && probe->class->layout == INSTRUMENT;
}

static bool check_bus(Probe *probe, int media, int direction, int index) {
    return require(probe, index >= 0 && index < buses(probe, media, direction), "no such bus");
}

int32_t count_buses(void *self, int32_t media, int32_t direction) {
    return buses(ui_call(self, "getBusCount"), media, direction);
}

Result get_bus(void *self, int32_t media, int32_t direction, int32_t index, BusInfo *info) {
    static const char *const names[2][2] = {{"Input", "Side Chain"}, {"Output", "Aux Output"}};
    Probe *probe = ui_call(self, "getBusInfo");
    if (!check_bus(probe, media, direction, index)) return INVALID_ARGUMENT;
    int width = __builtin_popcountll(probe->dsp.arrangement[direction][index]);
    *info = (BusInfo){.media = media,
                      .direction = direction,
                      .type = index,
                      .channels = media == AUDIO ? width : MIDI_CHANNELS,
                      .flags = index == MAIN};
    char name[TEXT_SIZE];
    snprintf(name, sizeof name, "%s%s", probe->dsp.buses_renamed ? "Renamed " : "",
             media == AUDIO ? names[direction][index] : "Notes");
    widen(info->name, TEXT_SIZE, name);
    return OK;
}

Result activate_bus(void *self, int32_t media, int32_t direction, int32_t index, uint8_t on) {
    Probe *probe = ui_call(self, "activateBus");
    trace(probe, "activateBus %s %s %d %d", media == AUDIO ? "audio" : "event",
          direction == INPUT ? "in" : "out", index, !!on);
    if (!require(probe, !probe->dsp.active, "activateBus while active")) return REFUSED;
    if (!check_bus(probe, media, direction, index)) return INVALID_ARGUMENT;
    *(media == AUDIO ? &probe->dsp.bus_on[direction][index] : &probe->dsp.events_on) = on;
    return OK;
}

static bool width_fits(uint64_t arrangement) {
    return arrangement && __builtin_popcountll(arrangement) <= MAX_CHANNELS;
}

static bool accepts(const Probe *probe, uint64_t *const wanted[2], int direction, int index) {
    int width = __builtin_popcountll(wanted[direction][index]);
    if (!width_fits(wanted[direction][index])) return false;
    if (index == AUX) return true;
    if (probe->class->layout == ANY_WIDTH && !mono_only(probe))
        return width == __builtin_popcountll(wanted[!direction][MAIN]);
    return width == __builtin_popcountll(probe->dsp.arrangement[direction][MAIN]);
}

Result set_arrangements(void *self, uint64_t *in, int32_t ins, uint64_t *out, int32_t outs) {
    Probe *probe = ui_call(self, "setBusArrangements");
    bool complete = ins == audio_buses(probe, INPUT) && outs == audio_buses(probe, OUTPUT);
    if (!require(probe, !probe->dsp.active, "setBusArrangements while active") ||
        !require(probe, complete, "setBusArrangements does not name every bus"))
        return REFUSED;
    trace(probe, "setBusArrangements in=%d out=%d", ins ? __builtin_popcountll(in[MAIN]) : 0,
          __builtin_popcountll(out[MAIN]));
    uint64_t *const wanted[2] = {in, out};
    Result result = OK;
    for (int direction = INPUT; direction <= OUTPUT; direction++)
        for (int index = 0; index < audio_buses(probe, direction); index++) {
            if (accepts(probe, wanted, direction, index))
                probe->dsp.arrangement[direction][index] = wanted[direction][index];
            else result = REFUSED;
        }
    return result;
}

Result get_arrangement(void *self, int32_t direction, int32_t index, uint64_t *arrangement) {
    Probe *probe = ui_call(self, "getBusArrangement");
    if (!check_bus(probe, AUDIO, direction, index)) return INVALID_ARGUMENT;
    *arrangement = probe->dsp.arrangement[direction][index];
    return OK;
}
