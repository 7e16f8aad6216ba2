/* Writes the chosen signal, delayed by the latency, and the meter. */
#include <math.h>

#include "probe.h"

uint32_t tail_frames(const Probe *probe) {
    static const uint32_t tails[] = {0, 4800, UINT32_MAX};
    return tails[step_of(TAIL, probe->dsp.tracks[TAIL].value)];
}

/* An inactive bus is silent whatever its buffers hold, so a missing activateBus shows. */
static float input(const Probe *probe, const Block *block, int index, int channel, int frame) {
    if (!probe->dsp.bus_on[INPUT][index]) return 0;
    const Bus *bus = &block->buses[INPUT][index];
    return bus->buffers[channel % bus->channels][frame];
}

/* A field that the host did not mark as valid reads as zero. */
static double transport(const Context *context, Signal signal, bool second, int frame) {
    if (!context) return 0;
    uint32_t state = context->state;
    int elapsed = state & PLAYING ? frame : 0;
    double tempo = state & TEMPO_VALID ? context->tempo : 0;
    if (signal == SIGNAL_POSITION) {
        if (!second) return context->position + elapsed;
        double beats = elapsed * tempo / 60 / context->rate;
        return state & MUSIC_VALID ? context->quarter_notes + beats : 0;
    }
    if (signal == SIGNAL_TEMPO) {
        if (!second) return tempo;
        return state & METRE_VALID ? context->numerator * 100 + context->denominator : 0;
    }
    if (!second) return state & (PLAYING | CYCLING | RECORDING);
    return state & BAR_VALID ? context->bar : 0;
}

static double sample(const Probe *probe, const Block *block, int channel, int frame) {
    double dry = input(probe, block, MAIN, channel, frame), level = curve(probe, LEVEL)[frame];
    if (step_of(BYPASS, curve(probe, BYPASS)[frame])) return dry;
    bool second = channel % 2;
    if (probe->habits.whole_blocks && block->frames < probe->dsp.setup.max_frames) return -1;
    if (probe->habits.background && second) return (probe->dsp.active_frames + frame) / 0x1p20;
    if (probe->loader.stage != LOAD_NOTHING && probe->loader.stage != LOAD_DONE) return dry;
    Signal signal = step_of(SIGNAL, curve(probe, SIGNAL)[frame]);
    switch (signal) {
    case SIGNAL_CURVES:
        return second ? curve(probe, OTHER)[frame] : level;
    case SIGNAL_STEPS:
        return second ? level : curve(probe, STEPS)[frame];
    case SIGNAL_THROUGH:
        return dry * level * 2;
    case SIGNAL_THROUGH_CURVE:
        return second ? level : dry;
    case SIGNAL_SIDE_CHAIN:
        return input(probe, block, AUX, channel, frame);
    case SIGNAL_NAN:
        return NAN;
    case SIGNAL_NOTES:
        return curve(probe, second ? EXTRAS_CURVE : NOTES_CURVE)[frame];
    case SIGNAL_GAIN:
        return curve(probe, second ? ANGLE : GAIN)[frame];
    case SIGNAL_MANUAL:
        return second ? probe->dsp.revision : curve(probe, MANUAL)[frame];
    default:
        return transport(block->context, signal, second, frame);
    }
}

static void delay(Dsp *dsp, float samples[MAX_CHANNELS]) {
    if (!dsp->latency) return;
    for (int channel = 0; channel < MAX_CHANNELS; channel++) {
        float delayed = dsp->delay[dsp->delay_at][channel];
        dsp->delay[dsp->delay_at][channel] = samples[channel];
        samples[channel] = delayed;
    }
    dsp->delay_at = (dsp->delay_at + 1) % dsp->latency;
}

static void send_output(Probe *probe, Changes *changes, int slot, double value) {
    Track *track = &probe->dsp.tracks[slot];
    if (!changes || track->value == value) return;
    uint32_t id = slot_id(slot);
    int32_t index;
    Queue *queue = CALL(changes, add, &id, &index);
    bool sent = queue && CALL(queue, add, 0, value, &index) == OK;
    if (require(probe, sent, "output queue is refused")) track->value = value;
}

static uint64_t all_channels(const Bus *bus) { return (UINT64_C(1) << bus->channels) - 1; }

/* Counts flagged silence in Through, and returns whether the tail ended before this block. */
static bool tail_is_over(Probe *probe, const Block *block) {
    Dsp *dsp = &probe->dsp;
    const Bus *in = block->buses[INPUT];
    bool silent = audio_buses(probe, INPUT) && (in->silence & all_channels(in)) == all_channels(in);
    for (int frame = 0; silent && frame < block->frames; frame++)
        silent = step_of(SIGNAL, curve(probe, SIGNAL)[frame]) == SIGNAL_THROUGH;
    int64_t before = dsp->silent_frames, tail = tail_frames(probe);
    dsp->silent_frames = silent ? before + block->frames : 0;
    return silent && tail != UINT32_MAX && before >= tail + dsp->latency;
}

void render(Probe *probe, Block *block) {
    Bus *outputs = block->buses[OUTPUT];
    int width = outputs[MAIN].channels, written = probe->dsp.bus_on[OUTPUT][AUX] ? 2 : 1;
    bool silent = tail_is_over(probe, block);
    double peak = 0;
    for (int frame = 0; frame < block->frames; frame++) {
        /* Read the whole frame first: the host may process in place. */
        float samples[MAX_CHANNELS] = {0};
        for (int channel = 0; channel < width; channel++)
            samples[channel] = sample(probe, block, channel, frame);
        delay(&probe->dsp, samples);
        peak = fmax(peak, fabs(samples[0]));
        for (int index = 0; index < written; index++)
            for (int channel = 0; channel < outputs[index].channels; channel++)
                outputs[index].buffers[channel][frame] =
                    index == MAIN ? samples[channel] : -samples[channel % width];
    }
    for (int index = 0; index < written; index++)
        outputs[index].silence = silent ? all_channels(&outputs[index]) : 0;
    send_output(probe, block->changes_out, METER, fmin(peak, 1));
    send_output(probe, block->changes_out, HIDDEN, fmin(peak, 1));
}
