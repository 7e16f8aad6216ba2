/* A feed-forward peak compressor. It smooths in decibels, and gives all channels one gain. */
#include "inline/effect.h"

enum { THRESHOLD, RATIO, KNEE, ATTACK, RELEASE, MAKEUP };

static const double NO_REDUCTION = 1e-6; /* In dB. */

static double wanted_reduction(const fx_io *io, int32_t n) {
    double peak = key_peak(io, n);
    if (peak == 0) return 0;
    double over = to_db(peak) - io->controls[THRESHOLD][n], knee = io->controls[KNEE][n];
    double slope = 1 - 1 / io->controls[RATIO][n], into_knee = over + knee / 2;
    if (into_knee <= 0) return 0;
    return slope * (into_knee < knee ? into_knee * into_knee / (2 * knee) : over);
}

bool fx_compressor_run(fx_compressor *compressor, fx_io *io, int32_t frames) {
    double attack = 0, release = 0, held = compressor->held, reduction = compressor->reduction;
    io->meter = 0;
    for (int32_t n = 0; n < frames; n++) {
        if (changed(io, ATTACK, n)) attack = smoothing(io, io->controls[ATTACK][n]);
        if (changed(io, RELEASE, n)) release = smoothing(io, io->controls[RELEASE][n]);
        /* Peaks are held before the attack smooths them, so a wave's troughs do not count. */
        double wanted = wanted_reduction(io, n);
        held = greater(wanted, held + release * (wanted - held));
        reduction += attack * (held - reduction);
        if (held + reduction < NO_REDUCTION) held = reduction = 0;
        io->meter = greater(io->meter, reduction * (1 - io->bypass[n]));
        double gain = from_db(io->controls[MAKEUP][n] - reduction);
        for (int32_t c = 0; c < io->channels; c++) {
            double dry = sample_at(&io->input, c, n);
            emit(io, c, n, dry * gain, dry);
        }
    }
    compressor->held = held;
    compressor->reduction = reduction;
    return reduction == 0;
}
