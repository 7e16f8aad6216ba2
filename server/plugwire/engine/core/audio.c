/* Plain loops over samples, written so that the compiler vectorizes them. */
#include "internal.h"

void pw_add(float *restrict to, const float *restrict from, int32_t frames) {
    for (int32_t i = 0; i < frames; i++) to[i] += from[i];
}

/* One channel feeds all, all average into one, and otherwise they go by number. */
void pw_fit(pw_audio to, pw_audio from, int32_t stride, int32_t frames) {
    for (int32_t c = 0; c < to.channels; c++) {
        float *channel = to.samples + c * stride;
        int32_t source = from.channels == 1 ? 0 : c;
        if (source >= from.channels) memset(channel, 0, frames * sizeof(float));
        else memcpy(channel, from.samples + source * stride, frames * sizeof(float));
    }
    if (to.channels != 1 || from.channels < 2) return;
    for (int32_t c = 1; c < from.channels; c++)
        pw_add(to.samples, from.samples + c * stride, frames);
    float share = 1.0f / (float)from.channels;
    for (int32_t i = 0; i < frames; i++) to.samples[i] *= share;
}

/* The largest magnitude, as bits: these sort as floats do, with infinity and NaN on top. */
uint32_t pw_peak_bits(const float *samples, int32_t frames) {
    int32_t peak = 0;
    for (int32_t i = 0; i < frames; i++) {
        int32_t bits;
        memcpy(&bits, &samples[i], sizeof bits);
        bits &= INT32_MAX;
        peak = MAX(peak, bits);
    }
    return (uint32_t)peak;
}

float pw_ease(float level) { return level * level * (3 - 2 * level); }

/* Moves `level` up or down, and mixes from `audio` to `over` by it. With no `over`, from
 * silence to `audio`. */
void pw_fade(pw_engine *engine, float *level, bool up, pw_audio audio, const float *over,
             int32_t frames) {
    float step = (up ? 1.0f : -1.0f) / (float)engine->fade_frames, now = *level;
    for (int32_t i = 0; i < frames; i++) {
        now = up ? MIN(now + step, 1.0f) : MAX(now + step, 0.0f);
        float share = pw_ease(MAX(now, 0.0f));
        for (int32_t c = 0, at = i; c < audio.channels; c++, at += engine->max_block) {
            if (over) audio.samples[at] = audio.samples[at] * (1 - share) + over[at] * share;
            else audio.samples[at] *= share;
        }
    }
    *level = now;
    engine->fading = true;
}

/* Fades `audio` in or out, and then leaves it whole or silent. */
void pw_gate(pw_engine *engine, float *level, bool open, pw_audio audio, int32_t frames) {
    if (*level != (float)open) pw_fade(engine, level, open, audio, NULL, frames);
    else if (!open) pw_fit(audio, PW_SILENCE, engine->max_block, frames);
}

static inline void weave(float *restrict to, const float *restrict from, int32_t channels,
                         int32_t stride, int32_t frames) {
    for (ptrdiff_t i = 0; i < frames; i++)
        for (ptrdiff_t c = 0; c < channels; c++) to[i * channels + c] = from[c * stride + i];
}

static inline void unweave(float *restrict to, const float *restrict from, int32_t channels,
                           int32_t stride, int32_t frames) {
    for (ptrdiff_t c = 0; c < channels; c++)
        for (ptrdiff_t i = 0; i < frames; i++) to[c * stride + i] = from[i * channels + c];
}

/* The usual widths are spelled out, since only a constant one is vectorized. */
void pw_interleave(float *to, pw_audio from, int32_t stride, int32_t frames) {
    if (from.channels == 1) weave(to, from.samples, 1, stride, frames);
    else if (from.channels == 2) weave(to, from.samples, 2, stride, frames);
    else weave(to, from.samples, from.channels, stride, frames);
}

void pw_deinterleave(pw_audio to, const float *from, int32_t stride, int32_t frames) {
    if (to.channels == 1) unweave(to.samples, from, 1, stride, frames);
    else if (to.channels == 2) unweave(to.samples, from, 2, stride, frames);
    else unweave(to.samples, from, to.channels, stride, frames);
}
