/* What the effects share. It is in a folder of its own because cffi cannot read function bodies. */
#pragma once
#include <math.h>

#include "../effects.h"

#define NEPERS_PER_DB (M_LN10 / 20)
#define INAUDIBLE 1e-12
#define ABSURD 1e12

static inline double lesser(double a, double b) { return a < b ? a : b; }
static inline double greater(double a, double b) { return a > b ? a : b; }
static inline double from_db(double db) { return exp(db * NEPERS_PER_DB); }
static inline double to_db(double factor) { return log(factor) / NEPERS_PER_DB; }
static inline double flushed(double value) { return fabs(value) < INAUDIBLE ? 0 : value; }

/* Exact at both ends. */
static inline double blend(double from, double to, double share) {
    return from * (1 - share) + to * share;
}

static inline double toward(double value, double target, double step) {
    return value < target ? lesser(value + step, target) : greater(value - step, target);
}

/* The share of the way that a one-pole smoother goes in a frame. */
static inline double smoothing(const fx_io *io, double milliseconds) {
    return -expm1(-1000 / (milliseconds * io->rate));
}

/* Whether to work out again what depends on a control. */
static inline bool changed(const fx_io *io, int control, int32_t frame) {
    return frame == 0 || io->controls[control][frame] != io->controls[control][frame - 1];
}

/* One NaN or infinity would stay in a recursion for ever, so it reads as silence. */
static inline double sample_at(const fx_bus *bus, int32_t channel, int32_t frame) {
    double sample = bus->samples[channel * bus->stride + frame];
    return fabs(sample) < ABSURD ? sample : 0;
}

static inline double key_peak(const fx_io *io, int32_t frame) {
    double peak = 0;
    for (int32_t c = 0; c < io->channels; c++)
        peak = greater(peak, fabs(sample_at(&io->key, c, frame)));
    return peak;
}

static inline void emit(fx_io *io, int32_t channel, int32_t frame, double wet, double dry) {
    io->output.samples[channel * io->output.stride + frame] =
        (float)blend(flushed(wet), dry, io->bypass[frame]);
}
