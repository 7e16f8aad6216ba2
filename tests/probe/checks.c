/* The rules for a process call that carries audio. */
#include <float.h>

#include "probe.h"

static bool denormals_flushed(void) {
    volatile float smallest_normal = FLT_MIN;
    volatile float half = smallest_normal / 2;
    return half == 0;
}

static void check_silence(Probe *probe, const Bus *bus, int frames) {
    for (int channel = 0; channel < bus->channels; channel++) {
        bool silent = true, flagged = bus->silence >> channel & 1;
        for (int frame = 0; silent && frame < frames; frame++)
            silent = bus->buffers[channel][frame] == 0;
        require(probe, silent || !flagged, "silence flag on a channel with sound");
        require(probe, flagged || !silent, "no silence flag on a silent channel");
    }
}

static bool check_buffers(Probe *probe, const Bus *bus, int width) {
    if (!require(probe, bus->channels == width, "bus has the wrong channel count")) return false;
    for (int channel = 0; channel < width; channel++)
        if (!require(probe, bus->buffers && bus->buffers[channel], "bus has a null buffer"))
            return false;
    return true;
}

/* A faulty inactive aux bus is reported, but does not stop the block: nothing touches it. */
static bool check_buses(Probe *probe, const Block *block, int direction) {
    int count = audio_buses(probe, direction);
    int given = block->buses[direction] ? block->bus_count[direction] : 0;
    require(probe, given == count, "process does not carry every bus");
    for (int index = 0; index < count; index++) {
        const Bus *bus = index < given ? &block->buses[direction][index] : NULL;
        bool usable = bus && check_buffers(probe, bus, probe->dsp.width[direction][index]);
        if (usable && direction == INPUT) check_silence(probe, bus, block->frames);
        if (!usable && (index == MAIN || probe->dsp.bus_on[direction][index])) return false;
    }
    return true;
}

/* Returns whether the block is safe to render. */
bool check_block(Probe *probe, const Block *block) {
    const Dsp *dsp = &probe->dsp;
    if (!require(probe, dsp->active, "process while inactive")) return false;
    require(probe, dsp->processing, "process without setProcessing");
    require(probe, dsp->bus_on[OUTPUT][MAIN], "main output was not activated");
    require(probe, block->mode == dsp->setup.mode, "process mode differs from the setup");
    require(probe, block->changes_out, "null output parameter changes");
    if (require(probe, block->context, "null process context"))
        require(probe, block->context->rate == dsp->setup.rate, "context has the wrong rate");
    require(probe, on_ui_thread(probe) || denormals_flushed(), "denormals are not flushed");
    return require(probe, block->sample_size == SAMPLE_32, "sample size differs from the setup") &&
           require(probe, block->frames > 0 && block->frames <= dsp->setup.max_frames,
                   "frame count outside maxSamplesPerBlock") &&
           check_buses(probe, block, INPUT) && check_buses(probe, block, OUTPUT);
}
