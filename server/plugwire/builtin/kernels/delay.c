/* A feedback delay that fades between two taps when its time changes, so the pitch never bends. */
#include "inline/effect.h"

enum { DIVISION, FEEDBACK, TONE, PING_PONG, MIX };

static int32_t wanted_time(const fx_delay *delay, double division) {
    double frames = delay->division_beats[(int)division] * delay->beat_frames;
    return (int32_t)(greater(1, lesser(frames, delay->length - 1)) + 0.5);
}

/* A fade always runs to its end; a newer time waits for it. */
static void follow_time(fx_delay *delay, int32_t wanted) {
    if (delay->time == delay->next_time) delay->next_time = wanted;
    if (delay->time == delay->next_time) return;
    delay->fade += delay->fade_step;
    if (delay->fade >= 1 || !delay->ringing) {
        delay->time = delay->next_time;
        delay->fade = 0;
    }
}

static float *tap(const fx_delay *delay, int32_t time, int32_t channels) {
    int64_t frame = delay->head - time;
    return delay->line + (frame < 0 ? frame + delay->length : frame) * channels;
}

bool fx_delay_run(fx_delay *delay, fx_io *io, int32_t frames) {
    int32_t channels = io->channels;
    double tone = 0, *echoes = delay->tone;
    for (int32_t n = 0; n < frames; n++) {
        if (changed(io, TONE, n)) tone = -expm1(-2 * M_PI * io->controls[TONE][n] / io->rate);
        double feedback = io->controls[FEEDBACK][n] / 100, mix = io->controls[MIX][n] / 100;
        double step = delay->ringing ? io->fade_step : 1;
        delay->ping_pong = toward(delay->ping_pong, io->controls[PING_PONG][n], step);
        follow_time(delay, wanted_time(delay, io->controls[DIVISION][n]));

        const float *old = tap(delay, delay->time, channels);
        const float *next = tap(delay, delay->next_time, channels);
        double mono = 0;
        for (int32_t c = 0; c < channels; c++) {
            double heard = blend(old[c], next[c], delay->fade);
            echoes[c] = flushed(echoes[c] + tone * (heard - echoes[c]));
            mono += sample_at(&io->input, c, n) / channels;
        }
        float *head = tap(delay, 0, channels);
        if (delay->ringing) delay->ringing--;
        for (int32_t c = 0; c < channels; c++) {
            double dry = sample_at(&io->input, c, n), straight = dry + feedback * echoes[c];
            double crossed = c ? feedback * echoes[c - 1] : mono + feedback * echoes[channels - 1];
            head[c] = (float)flushed(blend(straight, crossed, delay->ping_pong));
            if (head[c] != 0 || echoes[c] != 0) delay->ringing = delay->length;
            emit(io, c, n, blend(dry, echoes[c], mix), dry);
        }
        if (++delay->head == delay->length) delay->head = 0;
    }
    return !delay->ringing;
}
