/* A state-variable filter with trapezoidal integrators, whose state stays valid as it is swept. */
#include "inline/effect.h"

enum { MODE, CUTOFF, RESONANCE, DRIVE };
enum { LOW, BAND, HIGH, OUTPUTS };

static const double MODE_WEIGHTS[][OUTPUTS] = {{1, 0, 0}, {0, 0, 1}, {0, 1, 0}, {1, 0, 1}};
static const double HIGHEST_CUTOFF = 0.49; /* Of the rate. */
static const double Q_RANGE = 16;

/* A straight line at a drive of 1. Half of the drive, in dB, is taken off again. */
static double saturate(double x, double drive) {
    return drive == 1 ? x : x * sqrt(drive / (1 + (drive * drive - 1) * x * x));
}

bool fx_filter_run(fx_filter *filter, fx_io *io, int32_t frames) {
    double g = 0, damping = 0, drive = 1, *weights = filter->weights;
    bool resting = true;
    for (int32_t n = 0; n < frames; n++) {
        if (changed(io, CUTOFF, n))
            g = tan(M_PI * lesser(io->controls[CUTOFF][n] / io->rate, HIGHEST_CUTOFF));
        if (changed(io, RESONANCE, n))
            damping = M_SQRT2 * exp(-log(Q_RANGE) * io->controls[RESONANCE][n] / 100);
        if (changed(io, DRIVE, n)) drive = from_db(io->controls[DRIVE][n]);
        const double *targets = MODE_WEIGHTS[(int)io->controls[MODE][n]];
        resting = true;
        for (int i = 0; i < OUTPUTS; i++) {
            weights[i] = toward(weights[i], targets[i], filter->started ? io->fade_step : 1);
            resting &= weights[i] == targets[i];
        }
        filter->started = true;
        double scale = 1 / (1 + g * (g + damping));
        for (int32_t c = 0; c < io->channels; c++) {
            double *state = filter->integrators + 2 * c, dry = sample_at(&io->input, c, n);
            double high = (saturate(dry, drive) - (damping + g) * state[0] - state[1]) * scale;
            double band = state[0] + g * high, low = state[1] + g * band;
            state[0] = band + g * high;
            state[1] = low + g * band;
            /* Both or neither: to flush one alone could leave the other stuck. */
            if (fabs(state[0]) + fabs(state[1]) < INAUDIBLE) state[0] = state[1] = 0;
            else resting = false;
            double wet = weights[LOW] * low + weights[BAND] * damping * band + weights[HIGH] * high;
            emit(io, c, n, wet, dry);
        }
    }
    return resting;
}
