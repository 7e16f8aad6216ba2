/* A look-ahead limiter. The deepest cut that the window needs is held and then averaged over the
 * same window, so the gain ramps down and arrives just as the peak leaves the delay line. */
#include "inline/effect.h"

enum { GAIN, CEILING, RELEASE };

static const double FULL_CUT = 0x1p40;
static const double NO_CUT = 1e-7;
static const double ROUNDING_ROOM = 1 - 0x1p-23; /* A float must not round up past the ceiling. */

static fx_limiter_dip *dip(const fx_limiter *limiter, int32_t index) {
    index += limiter->first_dip;
    return limiter->dips + (index < limiter->length ? index : index - limiter->length);
}

static double lowest_in_window(fx_limiter *limiter, double allowed) {
    if (limiter->dip_count && dip(limiter, 0)->time == limiter->time - limiter->length) {
        if (++limiter->first_dip == limiter->length) limiter->first_dip = 0;
        limiter->dip_count--;
    }
    while (limiter->dip_count && dip(limiter, limiter->dip_count - 1)->allowed >= allowed)
        limiter->dip_count--;
    *dip(limiter, limiter->dip_count++) = (fx_limiter_dip){allowed, limiter->time++};
    return dip(limiter, 0)->allowed;
}

bool fx_limiter_run(fx_limiter *limiter, fx_io *io, int32_t frames) {
    double gain = 1, ceiling = 1, release = 0, deepest = 0;
    int32_t channels = io->channels;
    for (int32_t n = 0; n < frames; n++) {
        if (changed(io, GAIN, n)) gain = from_db(io->controls[GAIN][n]);
        if (changed(io, CEILING, n)) ceiling = from_db(io->controls[CEILING][n]) * ROUNDING_ROOM;
        if (changed(io, RELEASE, n)) release = smoothing(io, io->controls[RELEASE][n]);
        double peak = key_peak(io, n) * gain, allowed = peak > ceiling ? ceiling / peak : 1;
        double wanted = 1 - lowest_in_window(limiter, allowed);
        double released = limiter->cut + release * (wanted - limiter->cut);
        limiter->cut = greater(wanted, released < NO_CUT ? 0 : released);
        if (peak > 0) limiter->ringing = limiter->length;
        else if (limiter->ringing) limiter->ringing--;

        fx_limiter_frame newest = {gain, allowed, (int64_t)(limiter->cut * FULL_CUT)};
        limiter->cut_sum += newest.cut - limiter->frames[limiter->head].cut;
        limiter->frames[limiter->head] = newest;
        for (int32_t c = 0; c < channels; c++)
            limiter->line[limiter->head * channels + c] = (float)sample_at(&io->input, c, n);
        if (++limiter->head == limiter->length) limiter->head = 0;

        const fx_limiter_frame *oldest = limiter->frames + limiter->head;
        double cut = (double)limiter->cut_sum / (FULL_CUT * limiter->length);
        double factor = oldest->gain * lesser(1 - cut, oldest->allowed);
        deepest = greater(deepest, cut * (1 - io->bypass[n]));
        for (int32_t c = 0; c < channels; c++) {
            double dry = limiter->line[limiter->head * channels + c];
            emit(io, c, n, dry * factor, dry);
        }
    }
    io->meter = -to_db(greater(1 - deepest, INAUDIBLE));
    return !limiter->ringing && !limiter->cut_sum;
}
